"""Who the timer has heard, and which agent process speaks for each robot."""

import math
from dataclasses import dataclass

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.logic.messages import OTHER_VERSION, SILENCE, Block, Heartbeat, recent
from hybrid_gd_ros.logic.step.snapshot import UNKNOWN
from hybrid_gd_ros.scenario.model import Scenario

CARRIED = 4  # steps by which a resting robot may have been moved before its block follows


@dataclass
class Member:
    """One robot, as the timer knows it."""

    beat: Heartbeat | None = None
    incarnation: int = 0
    heard: float = -math.inf
    block: Block | None = None
    answered: float = -math.inf  # when that block came
    duplicate: float = -math.inf  # when a second agent of this name was last heard
    mismatch: float = -math.inf  # when an agent of this name that does not fit was
    foreign: str = ""  # what that agent has: another scenario, or another version
    follower: str = ""  # what its follower last said is wrong
    warning: str = ""  # and what it last warned of
    followers: tuple[str, ...] = ()  # the last two follower processes, in the order heard
    duplicate_follower: float = -math.inf  # when two were last heard by turns


class Roster:
    """The members of a team. The first agent of a name counts until it falls silent."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.members = [Member() for _ in scenario.team.names]

    def on_heartbeat(self, robot: int, beat: Heartbeat, now: float) -> None:
        """Admit an agent, unless another has its name or the scenario differs."""
        member = self.members[robot]
        foreign = "another scenario" * (beat.scenario != self._scenario.fingerprint)
        if beat.rules != self._scenario.source.rules:
            foreign = OTHER_VERSION
        if beat.role == "follower":
            member.follower = f"its follower has {foreign}" if foreign else beat.problem
            member.warning = beat.warning
            if beat.instance in member.followers[:-1]:
                member.duplicate_follower = now
            if beat.instance not in member.followers[-1:]:
                member.followers = (*member.followers[-1:], beat.instance)
            return
        newcomer = not member.beat or member.beat.instance != beat.instance
        if foreign:
            member.mismatch, member.foreign = now, foreign
        elif newcomer and recent(member.heard, now):
            member.duplicate = now
        else:
            if newcomer:
                member.incarnation, member.duplicate, member.mismatch = (
                    member.incarnation + 1,
                    -math.inf,
                    -math.inf,
                )
            member.beat, member.heard = beat, now

    def free_team(self, now: float) -> list[Heartbeat]:
        """Return every robot's heartbeat, once all are up and none follows a living timer."""
        beats = [
            member.beat for member in self.members if member.beat and recent(member.heard, now)
        ]
        whole = len(beats) == len(self.members) and all(beat.timer_silent for beat in beats)
        return beats if whole else []

    def unanswered(self, timeout: float, now: float) -> list[int]:
        """Return the robots that have answered no trigger for `timeout` [s]."""
        return [
            robot
            for robot, member in enumerate(self.members)
            if not recent(member.answered, now, timeout)
        ]

    def ages(self, number: int) -> Array:
        """Return how many steps each robot may have taken since its last block, by this round."""
        return np.array(
            [
                UNKNOWN
                if not member.block or (member.beat and member.beat.strayed)
                else max(number - member.block.round, 0) + CARRIED * (not member.block.running)
                for member in self.members
            ]
        )

    def obstacles(self, now: float, excused: set[int]) -> list[str]:
        """Say who is missing or cannot move."""
        missing, causes, effects = [], [], []
        for robot, name in enumerate(self._scenario.team.names):
            member = self.members[robot]
            if robot in excused:
                continue
            if not member.beat or not recent(member.heard, now):
                if recent(member.mismatch, now):
                    causes.append(f"{name} has {member.foreign}")
                else:
                    missing.append(name)
            elif member.follower:
                causes.append(f"{name}: {member.follower}")
            elif not member.beat.ready:
                effects.append(f"{name}: {member.beat.problem}")
            elif not recent(member.answered, now, SILENCE + self._scenario.schedule.tau_max):
                effects.append(f"{name} answers no trigger")
        if missing:
            causes.insert(0, f"missing {listed(missing)}")
        return causes or effects

    def warnings(self) -> list[str]:
        """Say what each follower warns of."""
        named = zip(self._scenario.team.names, self.members, strict=True)
        return [f"{name}: {member.warning}" for name, member in named if member.warning]

    def duplicates(self, now: float) -> list[str]:
        """Say which names two agents, or two followers, claim."""
        return [
            f"a second {role} claims {name}"
            for name, member in zip(self._scenario.team.names, self.members, strict=True)
            for role, heard in (
                ("agent", member.duplicate),
                ("follower", member.duplicate_follower),
            )
            if recent(heard, now)
        ]
