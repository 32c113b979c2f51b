"""How far the team frame moves in a round."""

import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.geometry.polygon import least_separation
from hybrid_gd_ros.problem.decisions import TeamFrame
from hybrid_gd_ros.problem.limits import Limits

CRUISE = 0.5  # [m/s] of the outermost robot, where no limit is set
PACE = 0.85  # of the longest step, so that a robot that has sat out can catch up
CRAWL = 0.03  # clearances a round, for a shape with no gap to spare
KEEPS_UP = 1.2  # steps by which a robot lags when the frame begins to slow
LEFT_BEHIND = 2.4  # and when the frame stands


def frame_steps(limits: Limits, points: Array, *periods: float, speed: float = 0.0) -> list[float]:
    """Return how far [m] the frame may carry robots at these complex points, in each period [s].

    A robot may close only half of its spare gap to the one ahead, so a tight shape goes slowly.
    A `speed` [m/s] is that which an order asks for.
    """
    steps = [CRUISE * tau if limits.unbounded else PACE * limits.reach(tau) for tau in periods]
    if speed:
        most = [math.inf if limits.unbounded else step for step in steps]
        steps = [min(step, speed * tau) for step, tau in zip(most, periods, strict=True)]
    if not limits.radius:
        return steps
    spare = least_separation(as_pairs(points), as_pairs(points), limits.insets)
    return [min(step, max(PACE * spare / 2, CRAWL * limits.clearance)) for step in steps]


def advance(
    frame: TeamFrame, end: TeamFrame, points: Array, behind: float, steps: list[float]
) -> tuple[TeamFrame, float]:
    """Move a frame towards another, as fast as its outermost point can follow.

    Args:
        frame: Where it is.
        end: Where it is to go.
        points: The robots in the team frame, as complex numbers.
        behind: How far [m] the last robot was from its point when it was last heard. One that
            keeps up is a step behind, since the timer hears of a round only in the next.
        steps: What `frame_steps` allows in this round, and in the longest.

    Returns:
        The frame, and the share of its step that it did not need.
    """
    step, longest = steps
    pace = min((LEFT_BEHIND - behind / longest) / (LEFT_BEHIND - KEEPS_UP), 1)
    if pace < 0.01:
        return frame, 0.0
    step *= pace
    arms = frame.turn * (points - frame.pivot)
    way = float(np.abs(end.centre - frame.centre + 1j * frame.turn_to(end) * arms).max())
    return frame.towards(end, step / max(way, step)), max(1 - way / step, 0)
