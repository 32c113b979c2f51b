"""The free space in a floor's own frame. All points are complex."""

import copy
import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor import boundary
from hybrid_gd_ros.geometry.floor.discs import Discs
from hybrid_gd_ros.geometry.floor.grid import Grid
from hybrid_gd_ros.geometry.floor.walls import TOUCH, Walls

MANY_WALLS = 10_000  # segments; among more, it pays to try the nearest first
GLANCE = 3.0  # [m] within which walls count as the nearest


class Space:
    """What is free in a grid, inside a workspace and outside all obstacles, and its walls."""

    def __init__(self, grid: Grid | None, obstacles: list[Array], workspace: "Array | None"):
        rings = [ring[::-1] for ring in obstacles] + ([] if workspace is None else [workspace])
        none = np.empty((0, 2), complex)
        self.grid = grid
        self._drawn = np.concatenate([none, *map(boundary.ring_edges, rings)])
        self._winding = int(workspace is not None)
        edges = grid.edges if grid else none
        self.walls = Walls(boundary.overlay(edges, self._drawn, self.contains) if rings else edges)
        self.discs = Discs()

    def among(self, discs: Discs) -> "Space":
        """Return this space with temporary obstacles in it. The two share their walls."""
        space = copy.copy(self)
        space.discs = discs
        return space

    def contains(self, points: Array) -> Array:
        """Tell which points are free of the lasting walls."""
        free = self.grid.contains(points) if self.grid else np.ones(len(points), bool)
        if len(self._drawn):
            free &= boundary.winding(self._drawn, points) == self._winding
        return free

    def depth(self, points: Array) -> Array:
        """Return how far [m] each point is from the nearest wall or disc; negative inside one."""
        depths = self.wall_depth(points)
        return np.minimum(depths, self.discs.depth(points)) if self.discs else depths

    def wall_depth(self, points: Array, exact_within: float = math.inf) -> Array:
        """Return the same for the lasting walls alone. See also `Walls.distance`."""
        return np.where(self.contains(points), 1, -1) * self.walls.distance(points, exact_within)

    def near(self, here: complex, within: float) -> tuple[Array, Array]:
        """Return the direction and the distance [m] to each segment and disc within a distance."""
        directions, distances = self.walls.near(here, within)
        if not self.discs:
            return directions, distances
        to_discs, gaps = self.discs.near(here, within)
        return np.append(directions, to_discs), np.append(distances, gaps)

    def in_sight(self, a: complex, b: complex, inset: float) -> bool:
        """Tell whether the straight way is free, and keeps the inset [m] as well as its ends do."""
        if self.discs and self.discs.in_the_way(a, np.array([b]), inset).any():
            return False
        far_among_many = abs(b - a) > 2 * GLANCE and len(self.walls.edges) > MANY_WALLS
        if far_among_many and not self.walls.around(a, GLANCE).in_sight(a, np.array([b]), inset)[0]:
            return False
        if not self.walls.between(a, b, inset + TOUCH).in_sight(a, np.array([b]), inset)[0]:
            return False
        middle = np.array([(a + b) / 2])  # the whole way may lie within one wall
        return bool(self.contains(middle)[0] or self.walls.distance(middle)[0] < TOUCH)
