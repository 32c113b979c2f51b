"""The ways from everywhere to one place, along a medial axis."""

import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.route import PAST_NODE, Route

BESIDE = 0.5  # [m] within which a robot may join an edge between its nodes
EAGERNESS = 1e-3  # the share by which a straight way is underrated, so that ties go to the furthest


class MedialRoute(Route):
    """Heads for the point in sight from which the way is shortest, so the way only ever shrinks.

    In a tight gap a robot may see no node ahead, because the nodes stand far from the corners.
    So it also tries the points just ahead of it on the edges that it is beside.
    """

    def follow(self, here: complex) -> tuple[complex, float]:
        """Return a point in sight to head for, and the length [m] of the way along the axis."""
        start = self._frame.inward(here)
        nodes = self._roadmap.candidates(start)[0]
        nodes = nodes[np.isfinite(self._costs[nodes])]
        on_edges, costs_on_edges = self._points_ahead(start, nodes)
        points = np.append(self._roadmap.points[nodes], on_edges)
        costs = np.append(self._costs[nodes], costs_on_edges)
        distances = np.abs(points - start)
        best = self._best_in_sight(start, points, (1 - EAGERNESS) * distances + costs)
        length = math.inf if best is None else float(distances[best] + costs[best])
        if self._is_straight(start, length):
            return self.place, abs(self._end - start)
        if best is None:
            return here, math.inf
        return self._frame.outward(complex(points[best])), length

    def _points_ahead(self, start: complex, nodes: Array) -> tuple[Array, Array]:
        """Return points on the edges that lead on from these nodes, and their ways [m]."""
        points = self._roadmap.points
        onward = [self._next_node(node) for node in nodes.tolist()]
        ends = np.array([self._end if node is None else points[node] for node in onward], complex)
        origins = points[nodes]
        lengths = np.abs(ends - origins)
        directions = (ends - origins) / np.maximum(lengths, 1e-300)
        along = ((start - origins) * directions.conj()).real.clip(0, lengths)
        beside = np.abs(origins + along * directions - start) < BESIDE
        tried = along[:, None] + PAST_NODE
        edge, step = np.nonzero(beside[:, None] & (tried < lengths[:, None]))
        past = tried[edge, step]
        return origins[edge] + past * directions[edge], self._costs[nodes[edge]] - past
