"""The edge of the space that several shapes leave free.

An edge is a row of two complex numbers, its start and its end, with the free side on its left.
"""

from collections.abc import Callable

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.plane import as_pairs

SAME = 1e-7  # [m]; points this near are one, which covers rounding at map coordinates


def ring_edges(corners: Array) -> Array:
    """Return the edges of a closed ring of complex corners."""
    return np.column_stack([corners, np.roll(corners, -1)])


def winding(edges: Array, points: Array) -> Array:
    """Count how often closed rings run anticlockwise round each complex point."""
    turns = np.zeros(len(points), int)
    batch = max(100_000 // max(len(edges), 1), 1)
    for at in range(0, len(points), batch):
        start, end = edges.T[:, None] - points[at : at + batch, None]
        upwards = (end.imag > 0).astype(int) - (start.imag > 0)
        to_the_right = upwards * (start.conj() * end).imag > 0
        turns[at : at + batch] = (upwards * to_the_right).sum(axis=1)
    return turns


def overlay(cells: Array, drawn: Array, is_free: Callable[[Array], Array]) -> Array:
    """Cut edges where they meet, and keep the pieces that border on free space.

    Args:
        cells: A grid's edges, which do not cross each other.
        drawn: The edges of polygons.
        is_free: Tells which complex points all the shapes leave free.
    """
    edges = np.concatenate([drawn, cells])
    owners = [np.repeat(np.arange(len(edges)), 2)]
    cuts = [edges.ravel()]
    for index, (start, end) in enumerate(drawn):
        length = abs(end - start)
        seen = (edges - start) * (length / (end - start))  # this edge runs along the real axis
        side = np.sign(seen.imag) * (np.abs(seen.imag) > SAME)
        met = np.flatnonzero(side[:, 0] != side[:, 1])
        p, q = seen[met].T
        along = p.real + (q.real - p.real) * p.imag / (p.imag - q.imag)
        within = (along > -SAME) & (along < length + SAME)
        owners += [met[within], np.full(within.sum(), index)]
        cuts += [start + along[within] * ((end - start) / length)] * 2
    owner = np.concatenate(owners)
    cut = np.concatenate(cuts)
    order = np.lexsort((np.abs(cut - edges[owner, 0]), owner))
    owner = owner[order]
    cut = _welded(cut)[order]
    pieces = np.column_stack([cut[:-1], cut[1:]])[(owner[:-1] == owner[1:]) & (cut[:-1] != cut[1:])]
    way = pieces[:, 1] - pieces[:, 0]
    pieces = pieces[is_free(pieces.mean(axis=1) + 2j * SAME * way / np.abs(way))]
    return _straightened(_distinct(pieces))


def successors(edges: Array) -> Array:
    """Return which edge follows each. Where two could, it is the one that turns left."""
    corner = np.unique(edges.ravel(), return_index=True, return_inverse=True)[2]
    starts, ends = corner.reshape(-1, 2).T
    leaving = np.bincount(starts, minlength=len(corner))
    arriving = np.bincount(ends, minlength=len(corner))
    plain = (leaving == 1) & (arriving == 1)
    edge_from = np.zeros(len(corner), int)
    edge_from[starts] = np.arange(len(edges))
    after = np.where(plain[ends], edge_from[ends], np.arange(len(edges)))

    starting: dict[int, list[int]] = {}  # at the corners where rings touch
    for index in np.flatnonzero(~plain[starts]).tolist():
        starting.setdefault(starts[index], []).append(index)
    ways = edges[:, 1] - edges[:, 0]
    for index in np.flatnonzero(~plain[ends]).tolist():
        if options := starting.get(ends[index]):
            best = np.angle(ways[options] / ways[index]).argmax() if len(options) > 1 else 0
            after[index] = options.pop(best)
    return after


def rings(edges: Array) -> list[Array]:
    """Join edges into closed rings of complex corners."""
    corners, sizes = ring_corners(edges)
    return np.split(corners, np.cumsum(sizes))[:-1]


def ring_corners(edges: Array) -> tuple[Array, Array]:
    """Return the corners of all rings in one array, ring by ring, and the size of each ring."""
    after = successors(edges).tolist()
    done = [False] * len(edges)
    order: list[int] = []
    sizes = []
    for index in range(len(edges)):
        ring = []
        while not done[index]:
            done[index] = True
            ring.append(index)
            index = after[index]
        if len(ring) > 2:
            order += ring
            sizes.append(len(ring))
    return edges[order, 0], np.array(sizes, int)


def _next_in_ring(ring_of: Array) -> Array:
    """Return the index that follows each, where a ring's last leads back to its first."""
    following = np.arange(1, len(ring_of) + 1)
    firsts = np.flatnonzero(np.diff(ring_of, prepend=-1))
    lasts = np.flatnonzero(np.diff(ring_of, append=-1))
    following[lasts] = firsts
    return following


def _distinct(edges: Array) -> Array:
    """Keep the first of any edges that are the same."""
    order = np.lexsort(as_pairs(edges.ravel()).reshape(-1, 4).T)
    repeats = order[1:][(edges[order[1:]] == edges[order[:-1]]).all(axis=1)]
    return np.delete(edges, repeats, axis=0)


def _welded(points: Array) -> Array:
    """Replace each point by the first that is the same but for rounding."""
    from scipy.spatial import cKDTree

    first = np.arange(len(points))
    tree = cKDTree(as_pairs(points), balanced_tree=False)
    lower, upper = tree.query_pairs(2 * SAME, output_type="ndarray").T
    np.minimum.at(first, upper, lower)
    while (first != first[first]).any():
        first = first[first]
    return points[first]


def _straightened(edges: Array) -> Array:
    """List the edges ring by ring, and merge those that run straight on."""
    corners, sizes = ring_corners(edges)
    ring_of = np.repeat(np.arange(len(sizes)), sizes)
    following = _next_in_ring(ring_of)
    after = corners[following] - corners
    before = np.empty_like(after)
    before[following] = after
    turn = before.conj() * after
    bends = (np.abs(turn.imag) > SAME / 10 * np.abs(before + after)) | (turn.real < 0)
    corners = corners[bends]
    return np.column_stack([corners, corners[_next_in_ring(ring_of[bends])]])
