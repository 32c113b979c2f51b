"""Who takes which slot of a shape."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array

Ways = Callable[[Array, Array, Array], Array]  # of some robots, from their starts to each end [m]
NO_WAY = 1e5  # [m]; stands in for an infinite length


class Slots(NamedTuple):
    """Robots that may exchange their points in a term, and those points as written, one a row."""

    robots: Array
    points: Array


def straight_ways(starts: Array, ends: Array) -> Array:
    """Return the distance from each start to each end."""
    return np.linalg.norm(starts[:, None] - ends, axis=2)


def match(*lengths: Array) -> Array:
    """Give each row of these square matrices a column, so that the sum of squares is least."""
    from scipy.optimize import linear_sum_assignment

    return linear_sum_assignment(sum(np.where(np.isinf(w), NO_WAY, w) ** 2 for w in lengths))[1]


def assign(
    terms: Sequence[Slots], blocks: Array, kinds: Array, ways: Ways | None = None
) -> tuple[int, ...]:
    """Return, for each robot, the robot whose written slot it takes in every term.

    The sum of the squared ways is least. For straight ways, that choice is the same wherever a
    shape stands. Robots exchange only with those of their kind that are in the same terms.

    Args:
        terms: The slots of each term that assigns.
        blocks: Where each robot stands, one a row.
        kinds: A number for each robot, or NaN for one that must keep its own slot.
        ways: How to measure, where the ways are not straight.
    """
    rows = [dict(zip(term.robots.tolist(), term.points, strict=True)) for term in terms]
    groups: dict[tuple[tuple[int, ...], float], list[int]] = {}
    for robot in np.flatnonzero(~np.isnan(kinds)).tolist():
        if held := tuple(k for k, row in enumerate(rows) if robot in row):
            groups.setdefault((held, kinds[robot]), []).append(robot)
    slots = np.arange(len(blocks))
    for (held, _), members in groups.items():
        robots = np.array(members)
        lengths = []
        for k in held:
            ends = np.array([rows[k][robot] for robot in members])
            starts = blocks[robots, : ends.shape[1]]
            lengths.append(ways(robots, starts, ends) if ways else straight_ways(starts, ends))
        slots[robots] = robots[match(*lengths)]
    return tuple(slots.tolist())
