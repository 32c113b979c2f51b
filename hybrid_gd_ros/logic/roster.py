"""Who the timer has heard, and which agent process speaks for each robot."""

import math
from dataclasses import dataclass

from hybrid_gd_ros.logic.messages import SILENCE, Block, Heartbeat, recent
from hybrid_gd_ros.phrases import listed
from hybrid_gd_ros.scenario.model import Scenario


@dataclass
class Seat:
    """One robot, as the timer knows it."""

    beat: Heartbeat | None = None
    life: int = 0
    heard: float = -math.inf
    block: Block | None = None
    answered: float = -math.inf  # when that block came
    twin: float = -math.inf  # when a second agent of this name was last heard
    stranger: float = -math.inf  # when an agent of this name with another scenario was
    follower: str = ""  # what its follower last said is wrong
    followers: tuple[str, ...] = ()  # the last two follower processes, in the order heard
    twin_follower: float = -math.inf  # when two were last heard by turns


class Roster:
    """The seats of a team. The first agent keeps its seat until it falls silent."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.seats = [Seat() for _ in scenario.team.names]

    def on_heartbeat(self, robot: int, beat: Heartbeat, now: float) -> None:
        """Seat an agent, unless the seat is taken or the scenario differs."""
        seat = self.seats[robot]
        foreign = beat.scenario != self._scenario.fingerprint
        if beat.role == "follower":
            seat.follower = "its follower has another scenario" if foreign else beat.problem
            if beat.boot in seat.followers[:-1]:
                seat.twin_follower = now
            if beat.boot not in seat.followers[-1:]:
                seat.followers = (*seat.followers[-1:], beat.boot)
            return
        newcomer = not seat.beat or seat.beat.boot != beat.boot
        if foreign:
            seat.stranger = now
        elif newcomer and recent(seat.heard, now):
            seat.twin = now
        else:
            if newcomer:
                seat.life, seat.twin, seat.stranger = seat.life + 1, -math.inf, -math.inf
            seat.beat, seat.heard = beat, now

    def free_team(self, now: float) -> list[Heartbeat]:
        """Return every robot's heartbeat, once all are up and none follows a living timer."""
        beats = [seat.beat for seat in self.seats if seat.beat and recent(seat.heard, now)]
        whole = len(beats) == len(self.seats) and all(beat.timer_silent for beat in beats)
        return beats if whole else []

    def unanswered(self, timeout: float, now: float) -> list[int]:
        """Return the robots that have answered no trigger for `timeout` [s]."""
        return [
            robot
            for robot, seat in enumerate(self.seats)
            if not recent(seat.answered, now, timeout)
        ]

    def obstacles(self, now: float, excused: set[int]) -> list[str]:
        """Say who is missing or cannot move."""
        missing, causes, effects = [], [], []
        for robot, name in enumerate(self._scenario.team.names):
            seat = self.seats[robot]
            if robot in excused:
                continue
            if not seat.beat or not recent(seat.heard, now):
                if recent(seat.stranger, now):
                    causes.append(f"{name} has another scenario")
                else:
                    missing.append(name)
            elif seat.follower:
                causes.append(f"{name}: {seat.follower}")
            elif not seat.beat.ready:
                effects.append(f"{name}: {seat.beat.problem}")
            elif not recent(seat.answered, now, SILENCE + self._scenario.schedule.tau_max):
                effects.append(f"{name} answers no trigger")
        if missing:
            causes.insert(0, f"missing {listed(missing)}")
        return causes or effects

    def twins(self, now: float) -> list[str]:
        """Say which names two agents, or two followers, claim."""
        return [
            f"a second {role} claims {name}"
            for name, seat in zip(self._scenario.team.names, self.seats, strict=True)
            for role, heard in (("agent", seat.twin), ("follower", seat.twin_follower))
            if recent(heard, now)
        ]
