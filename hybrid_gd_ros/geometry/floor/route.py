"""The shortest ways from everywhere to one place."""

import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.frame import FloorFrame
from hybrid_gd_ros.geometry.floor.roadmap import Roadmap

LOOK_AHEAD = 2.0  # [m] past the first node, for a point in sight that cuts the way short
PAST_NODE = 0.005 * 1.7 ** np.arange(10)  # [m]; where such points are tried, besides at the nodes


class Route:
    """Leads a disc to a place. It keeps no memory of a robot, so any may ask at any time."""

    def __init__(self, roadmap: Roadmap, frame: FloorFrame, place: complex) -> None:
        self.place = place
        self._roadmap = roadmap
        self._frame = frame
        self._end = frame.inward(place)
        self._costs = roadmap.search(*roadmap.links(self._end))
        self._onward: dict[int, int | None] = {}

    def follow(self, here: complex) -> tuple[complex, float]:
        """Return a point in sight along the shortest way, and the length [m] of the whole way.

        The point is the place itself once that is in sight. Round a corner it may be only
        millimetres ahead, so take a direction from it, not a speed. Where there is no way,
        the result is `here` and infinity.
        """
        start = self._frame.inward(here)
        node, length = self._first_node(start)
        if self._is_straight(start, length):
            return self.place, abs(self._end - start)
        if node is None:
            return here, math.inf
        waypoint, past = self._furthest_in_sight(start, node)
        return self._frame.outward(waypoint), float(
            abs(waypoint - start) + self._costs[node] - past
        )

    def corners(self, here: complex) -> Array:
        """Return the whole way as complex points, from `here` to the place; empty for none."""
        roadmap = self._roadmap
        start = self._frame.inward(here)
        if roadmap.space.in_sight(start, self._end, roadmap.inset):
            return np.array([here, self.place])
        node = self._first_node(start)[0]
        nodes = []
        while node is not None:
            nodes.append(node)
            node = roadmap.next_node(node, self._costs)
        if not nodes:
            return np.empty(0, complex)
        return np.array([here, *self._frame.outward(roadmap.points[nodes]), self.place])

    def _is_straight(self, start: complex, length: float) -> bool:
        """Tell whether the place is in sight, given the length [m] of the way along the roadmap."""
        roadmap = self._roadmap
        may_be = roadmap.may_be_straight(length, abs(self._end - start))
        return bool(may_be) and roadmap.space.in_sight(start, self._end, roadmap.inset)

    def _first_node(self, start: complex) -> tuple[int | None, float]:
        """Find the node in sight through which the way is shortest, and that way's length."""
        nodes, lengths = self._roadmap.candidates(start)
        lengths = lengths + self._costs[nodes]
        best = self._best_in_sight(start, self._roadmap.points[nodes], lengths)
        return (None, math.inf) if best is None else (int(nodes[best]), float(lengths[best]))

    def _best_in_sight(self, start: complex, points: Array, lengths: Array) -> int | None:
        """Return the index of the point in sight whose way is shortest."""
        order = np.argsort(lengths, kind="stable")[: np.isfinite(lengths).sum()]
        for batch in (order[:8], order[8:40], order[40:]):
            seen = batch[self._roadmap.sees(start, points[batch])]
            if len(seen):
                return int(seen[0])
        return None

    def _next_node(self, node: int) -> int | None:
        if node not in self._onward:
            self._onward[node] = self._roadmap.next_node(node, self._costs)
        return self._onward[node]

    def _furthest_in_sight(self, start: complex, first: int) -> tuple[complex, float]:
        """Look along the way from a node. Return a point on it, and how far past the node it is."""
        roadmap = self._roadmap
        costs = self._costs
        corners = [roadmap.points[first]]
        past = [0.0]
        node: int | None = first
        while node is not None and past[-1] < LOOK_AHEAD:
            node = self._next_node(node)
            corners.append(self._end if node is None else roadmap.points[node])
            past.append(costs[first] - (0.0 if node is None else costs[node]))
        tried = np.minimum(np.append(past, PAST_NODE), min(past[-1], LOOK_AHEAD))
        points = np.interp(tried, past, corners)
        best = np.where(roadmap.sees(start, points), tried, -1).argmax()
        return complex(points[best]), float(tried[best])
