"""Shortest ways for a disc. One point is a complex number, and many are an (n, 2) array [m]."""

import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.frame import FloorFrame
from hybrid_gd_ros.geometry.floor.medial_route import MedialRoute
from hybrid_gd_ros.geometry.floor.roadmap import Roadmap
from hybrid_gd_ros.geometry.floor.rough_lengths import rough_lengths
from hybrid_gd_ros.geometry.floor.route import Route
from hybrid_gd_ros.geometry.floor.walls import TOUCH
from hybrid_gd_ros.geometry.plane import as_complex

KEPT_ROUTES = 256  # more than a live team has robots
NEARBY = 2.0  # times the span of some points, within which the ways between them are sought first


class Router:
    """Finds ways that keep `inset` [m] from every wall.

    As in `Floor.in_sight`, either end of a way may be nearer to a wall than that.
    """

    def __init__(self, roadmap: Roadmap, frame: FloorFrame) -> None:
        self.roadmap = roadmap
        self._frame = frame
        self.inset = roadmap.inset
        self._space = roadmap.space
        self._routes: dict[complex, Route] = {}

    def route(self, place: complex) -> Route:
        """Return the ways to a place. Those that were asked for last are kept."""
        kind = MedialRoute if self.roadmap.medial else Route
        route = self._routes.pop(place, None) or kind(self.roadmap, self._frame, place)
        self._routes[place] = route
        if len(self._routes) > KEPT_ROUTES:
            del self._routes[next(iter(self._routes))]
        return route

    def way(self, here: complex, place: complex) -> tuple[complex, float]:
        """Return a point to head for, and the length [m] of the way. See `Route.follow`."""
        start, end = self._frame.inward(here), self._frame.inward(place)
        if place not in self._routes and self._space.in_sight(start, end, self.inset):
            return place, abs(place - here)  # a place that moves needs no search while in sight
        return self.route(place).follow(here)

    def reaches(self, here: complex, place: complex) -> bool:
        """Tell whether there is any way. Within one region, that takes no search."""
        return self.region(here) == self.region(place) != -1 or self.way(here, place)[1] < math.inf

    def lengths(self, starts: Array, ends: Array, *, rough: bool = False) -> Array:
        """Return the length [m] of the way from each start to each end; infinity for none.

        It takes one search for each point of the shorter list. `rough` saves most of the rest
        of the time, and may overrate a long, straight way by a few per cent. On a medial axis
        it takes one search in all, and overrates most ways by about a third.
        """
        if len(starts) < len(ends):
            return self.lengths(ends, starts, rough=rough).T
        roadmap = self.roadmap
        froms, tos = (self._frame.inward(as_complex(points)) for points in (starts, ends))
        if rough and roadmap.medial:
            return rough_lengths(roadmap, froms, tos)
        if not (rough or roadmap.medial):
            limit = NEARBY * np.abs(froms[:, None] - tos).max(initial=0) + roadmap.reach
            found = self._lengths(froms, tos, limit, rough=False)
            if (found <= limit).all():
                return found
        return self._lengths(froms, tos, math.inf, rough=rough)

    def _lengths(self, froms: Array, tos: Array, limit: float, *, rough: bool) -> Array:
        """Return the same in the floor's own frame. Ways over `limit` [m] may be overrated."""
        roadmap = self.roadmap
        found = np.full((len(froms), len(tos)), math.inf)
        costs = np.array([roadmap.search(*roadmap.links(end), limit) for end in tos.tolist()])
        free = self._space.wall_depth(froms) > -TOUCH
        for row in np.flatnonzero(free) if len(tos) else ():
            nodes, first = roadmap.links(froms[row])
            found[row] = (costs[:, nodes] + first).min(axis=1, initial=math.inf)
            straight = np.abs(tos - froms[row])
            near = straight < (roadmap.reach if rough or roadmap.medial else math.inf)
            tried = np.flatnonzero(roadmap.may_be_straight(found[row], straight) & near)
            seen = tried[roadmap.sees(froms[row], tos[tried])]
            found[row, seen] = straight[seen]
        return found

    def region(self, point: complex) -> int:
        """Return a label that is the same for the points that a way joins; −1 for none."""
        here = self._frame.inward(point)
        nodes = self.roadmap.links(here)[0]
        free = self._space.contains(np.array([here]))[0]
        return int(self.roadmap.regions[nodes[0]]) if free and len(nodes) else -1

    def likely_regions(self, points: Array) -> Array:
        """Return the region of each point's nearest node. Beside a thin wall it may be wrong."""
        return self.roadmap.regions[self.roadmap.nearest(self._frame.inward(as_complex(points)))]

    @property
    def main_region(self) -> int:
        """The region that has the most nodes."""
        return int(np.bincount(self.roadmap.regions, minlength=1).argmax())
