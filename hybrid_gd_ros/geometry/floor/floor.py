"""The free space that a map, obstacles and a workspace leave."""

import cmath
import copy
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor import boundary
from hybrid_gd_ros.geometry.floor.discs import Disc, Discs
from hybrid_gd_ros.geometry.floor.frame import FloorFrame
from hybrid_gd_ros.geometry.floor.grid import Grid
from hybrid_gd_ros.geometry.floor.roadmap import Roadmap
from hybrid_gd_ros.geometry.floor.router import Router
from hybrid_gd_ros.geometry.floor.space import Space
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs


class Floor:
    """Walls in the shared frame. One point is a complex number, and many are an (n, 2) array [m].

    Args:
        grid: A map. Everything outside it is wall.
        obstacles: Polygons to stay out of, anticlockwise.
        workspace: A polygon to stay in, anticlockwise.
        always_shortest: Whether to find the shortest routes even on a map full of specks.
    """

    def __init__(
        self,
        grid: Grid | None = None,
        obstacles: Sequence[Array] = (),
        workspace: "Array | None" = None,
        *,
        always_shortest: bool = False,
    ) -> None:
        self._always_shortest = always_shortest
        self.grid = grid
        self.obstacles = tuple(obstacles)
        self.workspace = workspace
        if grid:
            self.frame = FloorFrame(grid.origin, cmath.rect(1, grid.yaw))
        else:
            drawn = obstacles if workspace is None else [workspace]
            self.frame = FloorFrame(complex(*drawn[0][0]) if drawn else 0j, 1)
        self.space = Space(
            grid,
            [self.frame.inward(as_complex(obstacle)) for obstacle in obstacles],
            None if workspace is None else self.frame.inward(as_complex(workspace)),
        )
        self._routers: dict[float, Router] = {}
        self.discs: tuple[Disc, ...] = ()
        self.lasting = self  # the same floor with no discs

    def among(self, discs: tuple[Disc, ...]) -> "Floor":
        """Return this floor with these temporary obstacles on it, and no others."""
        floor = copy.copy(self.lasting)
        floor.discs = discs
        floor.space = self.space.among(Discs(discs, self.frame))
        floor._routers = {}
        return floor if discs else self.lasting

    @property
    def bounded(self) -> bool:
        """Whether the free space ends, as it does unless there are only obstacles."""
        return self.grid is not None or self.workspace is not None

    @cached_property
    def segments(self) -> Array:
        """The edge of the free space as (n, 2, 2): starts and ends, the free side on the left."""
        return as_pairs(self.frame.outward(self.space.walls.edges)).reshape(-1, 2, 2)

    @cached_property
    def solids(self) -> Array:
        """The `segments` that a simulated body can see and touch: all but a keepout mask's."""
        if self.grid and self.grid.unmasked:
            return Floor(self.grid.unmasked, self.obstacles, self.workspace).segments
        return self.segments

    @cached_property
    def bounds(self) -> Array:
        """The box round all walls: [[least x, least y], [most x, most y]]."""
        return np.array([self.segments.min(axis=(0, 1)), self.segments.max(axis=(0, 1))])

    @property
    def box(self) -> Array:
        """The corners of the rectangle round all walls that is turned as the map is."""
        ends = as_pairs(self.space.walls.start)
        (left, bottom) = ends.min(axis=0)
        (right, top) = ends.max(axis=0)
        corners = np.array([left, right, right, left]) + 1j * np.array([bottom, bottom, top, top])
        return as_pairs(self.frame.outward(corners))

    @cached_property
    def outlines(self) -> list[Array]:
        """Rings of corners, each closed from its last to its first, for an even-odd fill.

        They enclose the free space of a bounded floor, and the obstacles of any other.
        The free side is on their left.
        """
        corners, sizes = boundary.ring_corners(self.space.walls.edges)
        return np.split(as_pairs(self.frame.outward(corners)), np.cumsum(sizes))[:-1]

    def depth(self, points: Array) -> Array:
        """Return how far [m] each point is from the nearest wall; negative inside one."""
        return self.space.depth(self.frame.inward(as_complex(points)))

    def near(self, here: complex, within: float) -> tuple[Array, Array]:
        """Return the unit vector (k, 2) and distance (k,) to each segment within a distance [m]."""
        directions, distances = self.space.near(self.frame.inward(here), within)
        return as_pairs(directions * self.frame.turn), distances

    def in_sight(self, a: complex, b: complex, inset: float) -> bool:
        """Tell whether the straight way keeps `inset` [m] from every wall.

        An end may be nearer to a wall than that, if the way leads away from it or along it.
        """
        return self.space.in_sight(self.frame.inward(a), self.frame.inward(b), inset)

    def router(self, inset: float) -> Router:
        """Return the router for a disc of this radius [m]. The first call builds its roadmap."""
        if inset not in self._routers:
            if self.discs:
                roadmap = self.lasting.router(inset).roadmap.among(self.space)
            else:
                roadmap = Roadmap(self.space, inset, always_shortest=self._always_shortest)
            self._routers[inset] = Router(roadmap, self.frame)
        return self._routers[inset]

    def blockers(
        self, here: complex, place: complex, inset: float, spare: float = 0.0
    ) -> list[Disc]:
        """Return the discs within `spare` [m] of blocking the way that is shortest without them."""
        corners = self.frame.inward(self.lasting.router(inset).route(place).corners(here))
        discs = self.space.discs
        met = discs.in_the_way(corners[:-1], corners[1:], inset + spare).any(axis=0)
        met |= (np.abs(corners[1:, None] - discs.centres) < discs.radii + inset + spare).any(axis=0)
        return [self.discs[k] for k in np.flatnonzero(met)]
