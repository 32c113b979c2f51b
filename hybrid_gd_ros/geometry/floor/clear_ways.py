"""Testing many short, straight ways against many walls at once. All points are complex."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.walls import Segments, Walls, subdivide
from hybrid_gd_ros.geometry.plane import as_pairs


def keep_clear(walls: Walls, starts: Array, ends: Array, inset: float) -> Array:
    """Tell which ways stay further than the inset [m] from every wall, ends included."""
    from scipy.spatial import cKDTree

    wall_tree, wall_of_piece, spacing = walls.pieces
    ways = Segments(np.column_stack([starts, np.where(starts == ends, ends + 1e-9, ends)]))
    way_of_piece, share = subdivide(np.ceil(ways.length / spacing).astype(int))
    middles = starts[way_of_piece] + share * (ends - starts)[way_of_piece]
    way_tree = cKDTree(as_pairs(middles), balanced_tree=False)
    near = way_tree.sparse_distance_matrix(wall_tree, inset + 1.01 * spacing, output_type="ndarray")
    way = way_of_piece[near["i"]]
    wall = wall_of_piece[near["j"]]

    # Two segments that do not cross are nearest at an end of one of them.
    blocked = _straddles(ways, way, walls, wall) & _straddles(walls, wall, ways, way)
    for corners in (walls.start, walls.end):
        blocked |= np.abs(ways.offsets(corners[wall], way)) <= inset
    for corners in (ways.start, ways.end):
        blocked |= np.abs(walls.offsets(corners[way], wall)) <= inset
    return np.bincount(way[blocked], minlength=len(starts)) == 0


def _straddles(ones: Segments, one: Array, others: Segments, other: Array) -> Array:
    """Tell for each pair whether the one has its ends on either side of the other's line."""
    origin = others.start[other]
    unturn = others.direction[other].conj()
    start_left = ((ones.start[one] - origin) * unturn).imag > 0
    end_left = ((ones.end[one] - origin) * unturn).imag > 0
    return start_left != end_left
