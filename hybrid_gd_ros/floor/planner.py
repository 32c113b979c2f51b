"""Shortest ways for a disc. One point is a complex number, and many are an (n, 2) array [m]."""

import math

import numpy as np

from hybrid_gd_ros.floor.frame import Frame
from hybrid_gd_ros.floor.roadmap import Roadmap, in_ticks
from hybrid_gd_ros.floor.route import Route, may_be_straight
from hybrid_gd_ros.floor.space import Space
from hybrid_gd_ros.floor.walls import TOUCH
from hybrid_gd_ros.maths import polygon
from hybrid_gd_ros.maths.arrays import Array
from hybrid_gd_ros.maths.plane import as_complex, as_pairs

KEPT_ROUTES = 256  # more than a live team has robots
SLIDES = 6  # starts from which the nearest free point is sought
SLIDE_STEPS = 12


class Planner:
    """Finds ways that keep `inset` [m] from every wall.

    As in `Floor.in_sight`, either end of a way may be nearer to a wall than that.
    """

    def __init__(self, space: Space, frame: Frame, inset: float) -> None:
        self.inset, self._space, self._frame = inset, space, frame
        self.roadmap = Roadmap(space, inset)
        self._routes: dict[complex, Route] = {}

    def route(self, place: complex) -> Route:
        """Return the ways to a place. Those that were asked for last are kept."""
        route = self._routes.pop(place, None) or Route(self.roadmap, self._frame, place)
        self._routes[place] = route
        if len(self._routes) > KEPT_ROUTES:
            del self._routes[next(iter(self._routes))]
        return route

    def lengths(self, starts: Array, ends: Array) -> Array:
        """Return the length [m] of the way from each start to each end; infinity for none.

        It takes one search for each point of the shorter list.
        """
        if len(starts) < len(ends):
            return self.lengths(ends, starts).T
        roadmap, found = self.roadmap, np.full((len(starts), len(ends)), math.inf)
        froms, tos = (self._frame.inward(as_complex(points)) for points in (starts, ends))
        costs = np.array([roadmap.search(*roadmap.links(end)) for end in tos.tolist()])
        free = self._space.depth(froms) > -TOUCH
        for row in np.flatnonzero(free) if len(tos) else ():
            nodes, first = roadmap.links(froms[row])
            found[row] = (costs[:, nodes] + first).min(axis=1, initial=math.inf)
            straight = np.abs(tos - froms[row])
            tried = np.flatnonzero(may_be_straight(found[row], straight))
            seen = tried[roadmap.sees(froms[row], tos[tried])]
            found[row, seen] = straight[seen]
        return found

    def nearest_free(self, point: complex, reachable_from: complex) -> complex:
        """Return the point nearest to `point` where the disc fits and to which it has a way.

        That is the very same number where it will do, and `reachable_from` where nothing will.
        """
        roadmap, space = self.roadmap, self._space
        wanted, start = self._frame.inward(point), self._frame.inward(reachable_from)
        reached = np.isin(roadmap.regions, roadmap.regions[roadmap.links(start)[0]])
        depths = space.depth(np.array([wanted, start]))
        if depths[0] >= self.inset and (
            reached[roadmap.links(wanted)[0]].any() or space.in_sight(start, wanted, self.inset)
        ):
            return point
        options = np.append(roadmap.points[reached], [start] * int(depths[1] > self.inset - TOUCH))
        found = []
        while len(options) and len(found) < SLIDES:
            nearest = options[in_ticks(np.abs(options - wanted)).argmin()]
            found.append(self._slide(complex(nearest), wanted))
            options = options[np.abs(options - nearest) > 0.47 * roadmap.spacing]
        if not found:
            return reachable_from
        return self._frame.outward(found[in_ticks(np.abs(np.array(found) - wanted)).argmin()])

    def _slide(self, here: complex, wanted: complex) -> complex:
        """Move a disc towards a point, along the walls that it meets, until it gets no nearer."""
        for _ in range(SLIDE_STEPS):
            move = wanted - here
            move *= min(1, self.roadmap.spacing * 2 / max(abs(move), TOUCH))
            directions, distances = self._space.walls.near(here, abs(move) + self.inset + TOUCH)
            room = np.maximum(distances - self.inset - TOUCH, 0)
            move = complex(*polygon.project(as_pairs(move)[0], as_pairs(directions), room))
            here += move
            if abs(move) < TOUCH:
                break
        return here
