"""Who must sit a round out, whom the team goes on without, and how stale each block is."""

import math
from collections.abc import Collection, Mapping

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.logic.messages import HEARTBEAT, Block, Heartbeat, Run, recent
from hybrid_gd_ros.logic.step.intent import placed_in
from hybrid_gd_ros.logic.step.snapshot import UNKNOWN
from hybrid_gd_ros.logic.step.stages.safety import GRACE
from hybrid_gd_ros.logic.timer.roster import Member, Roster
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.scenario.scenario import Scenario

CARRIED = 4  # [steps] by which a resting robot may have been moved before its block follows
UNHEARD = 2  # [steps] that a robot may have taken after the last trigger that the others heard


class LostRobots:
    """Judges the robots by their answers to triggers. `number` is that of the next round."""

    def __init__(self, scenario: Scenario, roster: Roster) -> None:
        self._scenario = scenario
        self._members = roster.members
        self._timeout = scenario.peer_timeout
        self._keep_apart = bool(scenario.limits.radius)

    def absent(self, number: int, now: float) -> dict[int, tuple[float, ...]]:
        """Return the robots to go on without, each with its last block.

        One that was never heard is never among them. Where bodies keep apart, neither is one
        whose place is in doubt.
        """
        if not (self._timeout and number):
            return {}
        silent = {
            robot: member
            for robot, member in enumerate(self._members)
            if not recent(member.accounted, now, self._timeout)
        }
        span = max(self._timeout, 2 * HEARTBEAT)
        hears_any = any(recent(member.heard, now, span) for member in self._members)
        if len(silent) == len(self._members) or not hears_any:  # it is the timer that is cut off
            return {}
        return {
            robot: tuple(member.block.x.tolist())
            for robot, member in silent.items()
            if member.block and not (self._keep_apart and _strayed(member))
        }

    def benched(self, number: int) -> tuple[int, ...]:
        """Return the robots that must stand still, which bounds where a lost one can be."""
        if not (self._timeout and self._keep_apart):
            return ()
        return tuple(
            robot
            for robot, member in enumerate(self._members)
            if not member.block or max(member.block.round, member.excused_round) < number - GRACE
        )

    def quiet_steps(self, absent: Collection[int]) -> tuple[tuple[int, int], ...]:
        """Return the absent robots that were quiet when they were lost, and for how many rounds."""
        members = ((robot, self._members[robot]) for robot in absent if self._keep_apart)
        return tuple(
            (robot, member.excused_round - member.block.round)
            for robot, member in members
            if member.block and member.excused_round > member.block.round
        )

    def idle(self, number: int, absent: Collection[int]) -> list[int]:
        """Return the robots that are present, and sat their last round out or were not heard."""
        members = enumerate(self._members)
        return [robot for robot, member in members if robot not in absent and _idle(member, number)]

    def may_go_on_without(self, beats: Mapping[int, Heartbeat], *, alone: bool) -> bool:
        """Tell whether a new timer may take a run up with only the agents that sent these.

        Unless it is `alone`, another timer may lead the rest, out of its hearing. Then it leaves
        out only robots that the team was already going on without.
        """
        missing = set(range(len(self._members))) - beats.keys()
        lost = {robot for beat in beats.values() for robot in beat.absent}
        placed = {robot for beat in beats.values() for robot in beat.places}
        if not (self._timeout and any(beat.run and beat.round for beat in beats.values())):
            return False
        return missing <= lost or (alone and (missing <= lost | placed or not self._keep_apart))

    def stand_in(self, beats: Mapping[int, Heartbeat], run: Run, decisions: Decisions) -> None:
        """Give each robot that sent no heartbeat the last block that the others remember of it."""
        team = self._scenario.team
        schedule = self._scenario.schedule
        newest_last = sorted(beats.values(), key=lambda beat: beat.round)
        lost = {robot: x for beat in newest_last for robot, x in beat.absent.items()}
        places = {robot: at for beat in newest_last for robot, at in beat.places.items()}
        for robot in set(range(len(team))) - beats.keys():
            member = self._members[robot]
            x = team.start[team.block(robot)]
            if len(lost.get(robot, ())) == len(x):
                x = np.array(lost[robot])
                member.excused_round = dict(decisions.quiet_steps).get(robot, 0)
            elif robot in places and len(x) == 2:
                x = as_pairs(places[robot])[0]
                quiet = schedule.longest(robot) / schedule.tau_min if robot in schedule.own else 0
                member.excused_round = UNHEARD + math.ceil(quiet)
            member.block = Block(run, 0, 0, 0, False, x, intent=placed_in(decisions.frame, x))

    def ages(self, number: int) -> Array:
        """Return how many steps each robot may have taken since its last block."""
        return np.array([_age(member, number) for member in self._members])


def _strayed(member: Member) -> bool:
    return bool(member.beat and member.beat.strayed)


def _idle(member: Member, number: int) -> bool:
    block = member.block
    if not block or max(block.round, member.excused_round) < number - GRACE:
        return True
    return bool(block.account and block.account.mark >= Mark.WAITED)


def _age(member: Member, number: int) -> int:
    if not member.block or _strayed(member):
        return UNKNOWN
    return max(number - member.block.round, 0) + (0 if member.block.running else CARRIED)
