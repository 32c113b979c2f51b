"""Who the timer has heard, and which agent process speaks for each robot."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.logic.messages import OTHER_VERSION, SILENCE, Block, Heartbeat, recent
from hybrid_gd_ros.logic.orders.values import FARTHEST_GOAL
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.rounds import team_state
from hybrid_gd_ros.scenario.scenario import Scenario

ANSWER_ROUNDS = 5  # that a robot's last block may be behind the team's, while it counts as up


@dataclass
class Member:
    """One robot, as the timer knows it."""

    beat: Heartbeat | None = None
    incarnation: int = 0
    heard: float = -math.inf
    block: Block | None = None
    answered: float = -math.inf  # when that block came
    excused: float = -math.inf  # when it was last told to be quiet, with no block owing
    excused_round: int = -1
    duplicate: float = -math.inf  # when a second agent of this name was last heard
    mismatch: float = -math.inf  # when an agent of this name that does not fit was
    foreign: str = ""  # what that agent has: another scenario, or another version
    follower: str = ""  # what its follower last said is wrong
    warning: str = ""  # and what it last warned of
    followers: tuple[str, ...] = ()  # the last two follower processes, in the order heard
    duplicate_follower: float = -math.inf  # when two were last heard by turns

    @property
    def accounted(self) -> float:
        """When it last did all that a trigger asked of it."""
        return max(self.answered, self.excused)

    def body_gap(self, now: float) -> float:
        """Return how far [m] its body is from its block. That is infinite if either is unknown."""
        if not (self.beat and self.beat.body and self.block and recent(self.heard, now)):
            return math.inf
        return math.dist(self.beat.body, self.block.x)


class Roster:
    """The members of a team. The first agent of a name counts until it falls silent."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.members = [Member() for _ in scenario.team.names]
        self.quiet: Collection[int] = ()  # whose own timers excuse them from the round under way
        self.spares: Collection[int] = scenario.mission.spares  # that have not been joined
        self._newest = 0  # the latest round of any block

    def on_heartbeat(self, robot: int, beat: Heartbeat, now: float) -> None:
        """Admit an agent, unless another has its name or the scenario differs."""
        member = self.members[robot]
        foreign = "" if beat.scenario == self._scenario.fingerprint else "another scenario"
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
            member.mismatch = now
            member.foreign = foreign
        elif newcomer and recent(member.heard, now):
            member.duplicate = now
        else:
            if newcomer:
                member.incarnation += 1
                member.duplicate = member.mismatch = -math.inf
            member.beat = beat
            member.heard = now

    def free_agents(self, now: float) -> dict[int, Heartbeat]:
        """Return the heartbeat of each robot that is up, unless one follows a living timer."""
        members = enumerate(self.members)
        beats = {robot: m.beat for robot, m in members if m.beat and recent(m.heard, now)}
        return beats if all(beat.timer_silent for beat in beats.values()) else {}

    def is_wild(self, robot: int, block: Block) -> bool:
        """Tell whether a robot with a speed limit has leapt so far that no plan could hold it."""
        last = self.members[robot].block
        team = self._scenario.team
        limits = self._scenario.limits
        if not last or limits.unbounded or not limits.confine:
            return False
        known = last.x, team.start[team.block(robot)]
        return all(math.dist(block.x, x) > FARTHEST_GOAL for x in known)

    def on_block(self, robot: int, block: Block, now: float) -> None:
        """Take a robot's answer to a trigger."""
        member = self.members[robot]
        member.heard = member.answered = now
        self._newest = max(self._newest, block.round)
        if not member.block or block.round >= member.block.round:
            member.block = block

    def forget_blocks(self) -> None:
        """Forget every answer, since the run is no longer this timer's."""
        self._newest = 0
        for member in self.members:
            member.block = None
            member.answered = -math.inf
            member.excused = -math.inf
            member.excused_round = -1

    def excuse(self, robot: int, number: int, now: float) -> None:
        """Note that a robot owes no block in this round, so that it is not taken for lost."""
        member = self.members[robot]
        member.excused = now
        member.excused_round = number

    def in_doubt(self, unlocated: Collection[int], now: float) -> list[int]:
        """Return the robots that send no heartbeat, or whose followers must check their poses."""
        return [
            robot
            for robot, member in enumerate(self.members)
            if not recent(member.heard, now) or (member.followers and robot in unlocated)
        ]

    def heard(self) -> TeamState:
        """Return the last state that was heard of each robot."""
        state = team_state(self._scenario, [member.block for member in self.members])
        state.quiet = self.quiet
        return state

    @property
    def all_heard(self) -> bool:
        """Whether every robot but the spares has sent a block."""
        return all(
            member.block or robot in self.spares for robot, member in enumerate(self.members)
        )

    def is_up(self, robot: int) -> bool:
        """Tell whether a robot answers triggers, and nothing keeps it from moving."""
        member = self.members[robot]
        answers = member.block and member.block.round >= self._newest - ANSWER_ROUNDS
        heard = recent(member.heard, max(other.heard for other in self.members))
        return bool(answers and heard and member.beat and member.beat.ready and not member.follower)

    def incarnations(self) -> dict[int, int]:
        """Return how many agents each robot has had, where it has had several."""
        counts = enumerate(member.incarnation for member in self.members)
        return {robot: count for robot, count in counts if count > 1}

    def hindrances(self, now: float, excused: set[int]) -> list[str]:
        """Say who is missing or cannot move."""
        missing = []
        causes = []
        effects = []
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
            elif not recent(member.accounted, now, SILENCE + self._scenario.schedule.tau_max):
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
