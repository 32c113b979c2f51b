"""Who must sit a round out, whom the team goes on without, and how stale each block is."""

from collections.abc import Collection

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.logic.messages import HEARTBEAT, recent
from hybrid_gd_ros.logic.step.snapshot import UNKNOWN
from hybrid_gd_ros.logic.step.stages.safety import GRACE
from hybrid_gd_ros.logic.timer.roster import Member, Roster
from hybrid_gd_ros.scenario.scenario import Scenario

CARRIED = 4  # [steps] by which a resting robot may have been moved before its block follows


class LostRobots:
    """Judges the robots by their answers to triggers. `number` is that of the next round."""

    def __init__(self, scenario: Scenario, roster: Roster) -> None:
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

    def ages(self, number: int) -> Array:
        """Return how many steps each robot may have taken since its last block."""
        return np.array([_age(member, number) for member in self._members])


def _strayed(member: Member) -> bool:
    return bool(member.beat and member.beat.strayed)


def _age(member: Member, number: int) -> int:
    if not member.block or _strayed(member):
        return UNKNOWN
    return max(number - member.block.round, 0) + (0 if member.block.running else CARRIED)
