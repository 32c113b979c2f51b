"""Who takes which slot of a shape."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array

Ways = Callable[[Array, Array], Array]  # from each of some points to each of others [m]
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
    terms: Sequence[Slots], blocks: Array, fixed: Array, ways: Ways = straight_ways
) -> tuple[int, ...]:
    """Return, for each robot, the robot whose written slot it takes in every term.

    The sum of the squared ways is least. For straight ways, that choice is the same wherever a
    shape stands. Robots exchange only with those that are in the same terms.

    Args:
        terms: The slots of each term that assigns.
        blocks: Where each robot stands, one a row.
        fixed: Whether each robot must keep its own slot.
        ways: How to measure.
    """
    slots, groups = np.arange(len(blocks)), dict[tuple[int, ...], list[int]]()
    rows = [dict(zip(term.robots.tolist(), term.points, strict=True)) for term in terms]
    for robot in np.flatnonzero(~fixed).tolist():
        groups.setdefault(tuple(k for k, row in enumerate(rows) if robot in row), []).append(robot)
    groups.pop((), None)
    for held, robots in groups.items():
        ends = [np.array([rows[k][robot] for robot in robots]) for k in held]
        lengths = [ways(blocks[robots, : end.shape[1]], end) for end in ends]
        slots[robots] = np.array(robots)[match(*lengths)]
    return tuple(slots.tolist())
