"""Which robots' ways touch, and which robots would meet where there is no room to pass."""

from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.geometry.planning.clearance import Clearance
from hybrid_gd_ros.geometry.planning.lines import at_distances, length_of, subdivided
from hybrid_gd_ros.geometry.planning.work import Work

TOUCHING = 1.4  # [clearances] between two ways, within which the robots disturb each other
ROOM_TO_PASS = 2.2  # [clearances] from wall to wall; two robots abreast fill 2
SAME_WAY = 0.3  # cosine of the angle between two robots' courses, above which one just follows


class Meeting(NamedTuple):
    """Two robots, and where they would meet."""

    first: int
    second: int
    point: complex


def touching(lines: list[Array], insets: Array) -> Work[Array]:
    """Tell whether each two robots' lines touch, as a matrix. An empty line touches none."""
    from scipy.spatial import cKDTree

    cell = insets.mean()
    grain = cell / 4  # [m]; a plan passes some points many times, and each need count only once
    spots = []
    for line in lines:
        fine = subdivided(line, cell) if len(line) else line
        spots.append(np.unique(np.round(fine / grain)) * grain)
        yield 10 + len(fine) / 20
    owners = np.repeat(np.arange(len(lines)), [*map(len, spots)])
    points = np.concatenate(spots)
    tree = cKDTree(as_pairs(points), balanced_tree=False)
    found = np.zeros((len(lines), len(lines)), bool)
    for robot, own in enumerate(spots):
        if not len(own):
            continue
        reach = TOUCHING * (insets[robot] + insets.max())
        near = cKDTree(as_pairs(own)).sparse_distance_matrix(tree, reach, output_type="ndarray")
        others = owners[near["j"]]
        found[robot, others[near["v"] < TOUCHING * (insets[robot] + insets[others])]] = True
        yield 10 + len(near) / 100
    np.fill_diagonal(found, False)
    return found


def narrow_meetings(
    clearance: Clearance, routes: list[Array], insets: Array
) -> Work[list[Meeting]]:
    """Return the first such meeting of each pair, if all drove their routes at one speed."""
    step = insets.min() / 2
    distances = np.arange(0, max(map(length_of, routes)) + 2 * step, step)
    points = np.array([at_distances(route, distances) for route in routes])
    courses = np.diff(points) / step
    points = points[:, :-1]
    found = []
    for first in range(len(routes) - 1):
        later = slice(first + 1, None)
        clearances = insets[first] + insets[later]
        near = np.abs(points[later] - points[first]) < clearances[:, None]
        near &= (courses[later] * courses[first].conj()).real < SAME_WAY
        others, when = np.nonzero(near)
        yield 5 + near.size / 300 + 2 * len(when)
        if not len(when):
            continue
        middles = points[first, when]
        widths = clearance.width(middles, 2 * ROOM_TO_PASS * clearances.max())
        narrow = np.flatnonzero(widths < ROOM_TO_PASS * clearances[others])
        for k in narrow[np.unique(others[narrow], return_index=True)[1]]:
            found.append(Meeting(first, first + 1 + int(others[k]), complex(middles[k])))
    return found
