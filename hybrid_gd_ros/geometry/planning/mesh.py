"""The fine mesh of short links between spots, from which a graph's edges are drawn."""

from typing import Any

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.walls import TOUCH
from hybrid_gd_ros.geometry.floor.waypoints import SPARE
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.geometry.planning.clearance import POINT_STEPS, Clearance
from hybrid_gd_ros.geometry.planning.spots import Spots
from hybrid_gd_ros.geometry.planning.work import Work, batches

LINK = 1.75  # [pitches] between spots that are linked; it spans the gaps that thinning leaves
BATCH = 2000  # links


class Mesh:
    """The terminals and the spots, each linked to those near it."""

    def __init__(self, clearance: Clearance, spots: Spots, terminals: Array, insets: Array) -> None:
        from scipy.spatial import cKDTree

        self.clearance = clearance
        self.points = np.append(terminals, spots.points)
        self.depths = np.append(clearance.depth(terminals), spots.depths)
        self.rooms = np.maximum(self.depths, np.append(insets + SPARE, 0 * spots.depths))
        self.tree = cKDTree(as_pairs(self.points), balanced_tree=False)
        self.least, self.most = insets.min() + TOUCH, insets.max() + TOUCH
        self._reach = LINK * spots.pitch
        self._terminals = len(terminals)

    def widths(self, first: Array, second: Array) -> Array:
        """Return the widths of straight ways. A robot too near a wall may still move off it."""
        found = np.minimum(self.depths[first], self.depths[second])
        ways = self.points[second] - self.points[first]
        tight = np.flatnonzero(found - np.abs(ways) / 2 < self.most)
        gaps = self.clearance.along(self.points[first[tight]], self.points[second[tight]])
        rooms = np.minimum(self.rooms[first], self.rooms[second])
        rooms[tight] = np.where(gaps < found[tight] - SPARE / 2, gaps, rooms[tight])
        return rooms

    def link(self) -> Work[tuple[Array, Array]]:
        """Return the pairs that a robot can move between, and their widths."""
        pairs = self.tree.query_pairs(self._reach, output_type="ndarray")
        cramped = np.flatnonzero(self.depths[: self._terminals] < self.least + SPARE).tolist()
        for terminal in cramped:
            others = self.tree.query_ball_point(self.tree.data[terminal], self._reach + self.least)
            pairs = np.vstack([pairs, [[terminal, k] for k in others]])
        count = len(self.points)
        keys = np.unique(pairs.min(axis=1).astype(np.int64) * count + pairs.max(axis=1))
        pairs = np.column_stack(np.divmod(keys, count))
        yield len(pairs) / 30
        widths = np.empty(len(pairs))
        for batch in batches(len(pairs), BATCH):
            widths[batch] = self.widths(*pairs[batch].T)
            yield POINT_STEPS * len(pairs[batch])
        return pairs[widths >= self.least], widths[widths >= self.least]


def nearest_sources(links: Any, sources: Array) -> tuple[Array, Array, Array]:
    """Return each point's cost from its nearest source, the point before it, and that source.

    A source has no point before it, which reads −1. Nor has a point that no source reaches.
    """
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    root = links.shape[0]  # one more point, which is linked to every source
    links = links.tocoo()
    ends = np.append(links.row, np.full(len(sources), root)), np.append(links.col, sources)
    costs = np.append(links.data, np.full(len(sources), TOUCH))
    rooted = csr_matrix((costs, ends), (root + 1, root + 1))
    found, before = dijkstra(rooted, directed=False, indices=root, return_predecessors=True)
    before = np.where((before < 0) | (before == root), -1, before)[:root]
    nearest = np.where(before < 0, np.arange(root), before)
    while (nearest != nearest[nearest]).any():
        nearest = nearest[nearest]
    return found[:root], before, nearest
