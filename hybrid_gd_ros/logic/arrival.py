"""The two judges of arrival: one for blocks, and one for bodies.

The timer, the monitor, `analyze` and `replay` all ask these, so that they agree.
"""

import math

from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.scenario.scenario import Scenario

NEARER = 0.002  # [m] that count as moving, and not as noise
SETTLING = 1.5  # [s] in which a body that comes no nearer has stopped; it may turn on the spot


def blocks_have_arrived(scenario: Scenario, decisions: Decisions, error: float) -> bool:
    """Tell whether blocks that are at most `error` [m] from the minimiser have ended a stage."""
    waits = decisions.waited < scenario.mission.stage(decisions.stage).wait
    travels = any(group.goal for group in decisions.groups)
    return not (travels or waits) and error <= scenario.stop.near


def body_has_arrived(gap: float, still: float, margin: float) -> bool:
    """Tell whether a body is at its block. A follower leaves a small error alone.

    Args:
        gap: How far [m] the body is from its block.
        still: How long [s] it has come no nearer.
        margin: The scenario's [m].
    """
    return gap <= NEARER or (gap <= margin / 2 and still >= SETTLING)


class Approach:
    """Watches bodies come to blocks that no longer move."""

    def __init__(self, margin: float) -> None:
        self._margin = margin
        self._nearest: dict[int, tuple[float, float]] = {}  # when each body was, and how near [m]

    def has_arrived(self, robot: int, gap: float, now: float) -> bool:
        """Take how far [m] a body is from its block at a time [s], and judge it."""
        since, least = self._nearest.get(robot, (now, math.inf))
        if gap < least - NEARER or gap > self._margin / 2:
            since = now
            self._nearest[robot] = now, gap
        return body_has_arrived(gap, now - since, self._margin)
