"""The lengths of the ways among many points of a large roadmap, from a single search of it."""

import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.roadmap import Roadmap, in_ticks


def rough_lengths(roadmap: Roadmap, starts: Array, ends: Array) -> Array:
    """Return about how long [m] the way from each complex start to each end is.

    Each point stands for its nearest node, and each node belongs to the point that is nearest
    along the roadmap. A way then hops from point to neighbouring point (Mehlhorn, 1988).
    """
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    if not len(roadmap.points) or not len(ends):
        return np.full((len(starts), len(ends)), math.inf)
    stops, stop_of = np.unique(roadmap.nearest(np.append(starts, ends)), return_inverse=True)
    to_stop, _, nearest = dijkstra(roadmap.graph, True, stops, True, min_only=True)
    edges = roadmap.graph.tocoo()
    border = nearest[edges.row] < nearest[edges.col]
    first = edges.row[border]
    second = edges.col[border]
    lengths = to_stop[first] + edges.data[border] + to_stop[second]

    order = np.argsort(lengths, kind="stable")
    pairs = np.searchsorted(stops, [nearest[first], nearest[second]])[:, order]
    shortest = np.unique(pairs[0] * len(stops) + pairs[1], return_index=True)[1]
    hops = csr_matrix((lengths[order][shortest], pairs[:, shortest]), (len(stops), len(stops)))
    between = dijkstra(hops, False, stop_of[len(starts) :])[:, stop_of[: len(starts)]].T
    return np.maximum(between, in_ticks(np.abs(starts[:, None] - ends)))
