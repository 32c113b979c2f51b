"""How far a shape has still to go, judged by the route of its most central robot."""

import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.shape.fit import Fit
from hybrid_gd_ros.geometry.shape.poses import ShapePoses, Waypoint

CELL = 2  # [steps]; the route is followed from one point of each cell, and extrapolated within it
FOLLOW = 3000  # [look-ups] that take as long as following it once


class Guide:
    """No way of the shape is shorter than this robot's, so it steers the search."""

    def __init__(self, fit: Fit, goal: Waypoint) -> None:
        robot = int(np.abs(fit.arms).argmin())
        self._fit = fit
        self._arm = fit.arms[robot : robot + 1]
        place = complex(self.points(ShapePoses.of(goal))[0])
        self.route = fit.floor.router(float(fit.insets[robot])).route(place)
        self._known: dict[complex, tuple[complex, complex, float]] = {}  # point, course, way

    def points(self, poses: ShapePoses) -> Array:
        """Return where the robot stands in each pose."""
        return poses.place(self._arm)[:, 0]

    def ways(self, poses: ShapePoses) -> Array:
        """Return about how far [m] it has to go from each pose; infinity if it has no way."""
        points = self.points(poses)
        cells = np.round((points - self.route.place) / (CELL * self._fit.step)).tolist()
        for cell, point in zip(cells, points.tolist(), strict=True):
            if cell not in self._known or self._known[cell][2] == math.inf:
                self._known[cell] = self._follow(point)
        known = np.array([self._known[cell] for cell in cells], complex).reshape(-1, 3)
        origins, courses, ways = known.T
        ways = ways.real - ((points - origins) * courses.conj()).real
        return np.maximum(ways, np.abs(self.route.place - points))

    def _follow(self, point: complex) -> tuple[complex, complex, float]:
        self._fit.work += FOLLOW
        ahead, way = self.route.follow(point)
        return point, (ahead - point) / (abs(ahead - point) or 1), way
