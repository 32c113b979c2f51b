"""How far a shape has still to go, judged by the route of its most central robot."""

import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.floor import Floor
from hybrid_gd_ros.geometry.planning.work import Work
from hybrid_gd_ros.geometry.shape.fit import Fit
from hybrid_gd_ros.geometry.shape.poses import ShapePoses, Waypoint

CELL = 2  # [steps]; the route is followed from one point of each cell, and extrapolated within it
FOLLOW_STEPS = 50  # the price of following it once
NODE_STEPS = 0.06  # that of finding it, for each node of the roadmap


def search_steps(floor: Floor, inset: float) -> float:
    """Return the price of finding the ways to one place, for a robot of this inset [m]."""
    return NODE_STEPS * len(floor.router(inset).roadmap.points)


class Guide:
    """No way of the shape is shorter than this robot's, so it steers the search."""

    def __init__(self, fit: Fit, goal: Waypoint) -> None:
        robot = int(np.abs(fit.arms).argmin())
        self._fit = fit
        self._arm = fit.arms[robot : robot + 1]
        place = complex(self.points(ShapePoses.of(goal))[0])
        inset = float(fit.insets[robot])
        self.route = fit.floor.router(inset).route(place)
        fit.steps += search_steps(fit.floor, inset)
        self._known: dict[complex, tuple[complex, complex, float]] = {}  # point, course, way

    def points(self, poses: ShapePoses) -> Array:
        """Return where the robot stands in each pose."""
        return poses.place(self._arm)[:, 0]

    def ways(self, poses: ShapePoses) -> Work[Array]:
        """Return about how far [m] it has to go from each pose; infinity if it has no way."""
        points = self.points(poses)
        cells = self._cells(points)
        for cell, point in zip(cells, points.tolist(), strict=True):
            if cell not in self._known or self._known[cell][2] == math.inf:
                self._known[cell] = self._follow(point)
                yield self._fit.bill()
        known = np.array([self._known[cell] for cell in cells], complex).reshape(-1, 3)
        origins, courses, ways = known.T
        ways = ways.real - ((points - origins) * courses.conj()).real
        return np.maximum(ways, np.abs(self.route.place - points))

    def course(self, pose: Waypoint) -> complex:
        """Return the direction in which it would set out from a pose whose way is known."""
        return self._known[self._cells(self.points(ShapePoses.of(pose)))[0]][1]

    def _cells(self, points: Array) -> list[complex]:
        return np.round((points - self.route.place) / (CELL * self._fit.step)).tolist()

    def _follow(self, point: complex) -> tuple[complex, complex, float]:
        self._fit.steps += FOLLOW_STEPS
        ahead, way = self.route.follow(point)
        return point, (ahead - point) / (abs(ahead - point) or 1), way
