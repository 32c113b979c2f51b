"""Exact distances and lines of sight among wall segments. All points are complex."""

import math
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.plane import as_pairs

TOUCH = 1e-6  # [m]; a way may come this much nearer than the inset, so that it can graze a wall
TILE = 0.5  # [m]; the segments round a tile are looked up once
KEPT_WITHIN = 4.0  # [m]; wider look-ups would fill the memory
MOST_PAIRS = 50_000  # of a way and a segment, at a time


class Segments:
    """Straight walls, each with the free side on its left."""

    def __init__(self, edges: Array) -> None:
        self.edges = edges
        self.start, self.end = edges[:, 0].copy(), edges[:, 1].copy()
        self.length = np.abs(self.end - self.start)
        self.direction = (self.end - self.start) / self.length

    def offsets(self, points: "Array | complex", which: Any = slice(None)) -> Array:
        """Return the vectors from points to the nearest points of these segments."""
        direction = self.direction[which]
        seen = (points - self.start[which]) * direction.conj()
        return (np.minimum(np.maximum(seen.real, 0), self.length[which]) - seen) * direction

    def in_sight(self, here: complex, targets: Array, inset: float) -> Array:
        """Tell to which targets the straight way crosses no wall and passes no corner too near.

        Away from its ends, a way is nearest to a segment at one of the segment's corners.
        So it keeps the inset [m] from every wall, or at least as much as one of its ends does.
        """
        if len(targets) > 1 and len(targets) * len(self.start) > MOST_PAIRS:
            halves = np.array_split(targets, 2)
            return np.concatenate([self.in_sight(here, half, inset) for half in halves])
        ways = targets - here
        length = np.abs(ways)
        turn = (ways.conj() / np.maximum(length, 1e-300))[:, None]  # lays a way on the real axis
        p = (self.start - here) * turn
        q = (self.end - here) * turn
        beside = (np.abs(p.imag) < inset - TOUCH) & (p.real > TOUCH)
        clear = np.count_nonzero(beside & (p.real < length[:, None] - TOUCH), axis=1) == 0
        way, wall = np.nonzero((p.imag > 0) != (q.imag > 0))
        p = p[way, wall]
        q = q[way, wall]
        along = p.real + (q.real - p.real) * p.imag / (p.imag - q.imag)
        along += np.copysign(TOUCH, q.imag - p.imag)  # an end on a wall is on its free side
        clear[way[(along > 0) & (along < length[way])]] = False
        return clear


class Walls(Segments):
    """All the segments of a floor, indexed by place."""

    def __init__(self, edges: Array) -> None:
        super().__init__(edges)
        self._left, self._right = np.sort(edges.real, axis=1).T.copy()
        self._bottom, self._top = np.sort(edges.imag, axis=1).T.copy()
        self._tile = lru_cache(512)(self._look_up)

    def __reduce__(self) -> tuple[type, tuple[Array]]:
        return type(self), (self.edges,)

    def between(self, a: complex, b: complex, within: float) -> Segments:
        """Return at least the segments within a distance [m] of the box that two points span."""
        (left, right) = sorted((a.real, b.real))
        (bottom, top) = sorted((a.imag, b.imag))
        across = (self._right >= left - within) & (self._left <= right + within)
        across &= (self._top >= bottom - within) & (self._bottom <= top + within)
        return Segments(self.edges[np.flatnonzero(across)])

    def around(self, here: complex, within: float) -> Segments:
        """Return at least the segments within a distance [m] of a point."""
        if not math.isfinite(within + abs(here)):
            return self
        if within > KEPT_WITHIN:
            return self.between(here, here, within + TOUCH)
        return self._tile(here.real // TILE, here.imag // TILE, math.ceil(2 * within / TILE))

    def _look_up(self, column: float, row: float, half_tiles: int) -> Segments:
        corner = complex(column, row) * TILE
        return self.between(corner, corner + TILE * (1 + 1j), half_tiles * TILE / 2 + TOUCH)

    def near(self, here: complex, within: float) -> tuple[Array, Array]:
        """Return the direction and the distance [m] to each segment within a distance."""
        local = self.around(here, within)
        offsets = local.offsets(here)
        distances = np.abs(offsets)
        close = distances <= within
        offsets = offsets[close]
        distances = distances[close]
        if distances.all():
            return offsets / distances, distances
        touched = distances == 0
        offsets[touched] = -1j * local.direction[close][touched]
        return offsets / (distances + touched), distances

    def sample(self, spacing: float) -> tuple[Array, Array]:
        """Cut segments into pieces of at most a length [m]. Return their middles and segments."""
        owner, share = subdivide(np.ceil(self.length / spacing - TOUCH).clip(1).astype(int))
        return self.start[owner] + share * (self.end - self.start)[owner], owner

    @cached_property
    def pieces(self) -> tuple[Any, Array, float]:
        """A k-d tree of the middles of short pieces, each one's segment, and the longest [m]."""
        from scipy.spatial import cKDTree

        spacing = max(0.1, self.length.sum() / 50_000)
        middles, owner = self.sample(spacing)
        return cKDTree(as_pairs(middles), balanced_tree=False), owner, spacing

    def distance(self, points: Array, exact_within: float = math.inf) -> Array:
        """Return how far [m] each point is from the nearest segment.

        A distance beyond `exact_within` [m] may be underrated by half a piece, which saves time.
        """
        if len(points) * len(self.start) <= MOST_PAIRS:
            return np.abs(self.offsets(points[:, None])).min(axis=1, initial=math.inf)
        tree, owner, spacing = self.pieces
        found = np.full(len(points), math.nan)
        count = 4
        left = np.flatnonzero(np.isfinite(points))
        while len(left):
            count = min(count, tree.n)
            unsure = []
            for batch in np.array_split(left, min(len(left) * count // MOST_PAIRS + 1, len(left))):
                gaps, pieces = tree.query(as_pairs(points[batch]), range(1, count + 1))
                found[batch] = np.abs(self.offsets(points[batch, None], owner[pieces])).min(axis=1)
                least = gaps[:, -1] - spacing * 0.501  # to any piece that was not tried
                far = batch[least > exact_within]
                found[far] = np.minimum(found[far], least[least > exact_within])
                unsure.append(batch[least < np.minimum(found[batch], exact_within)])
            left = np.concatenate(unsure) if count < tree.n else left[:0]
            count = 4 * count
        return found


def subdivide(counts: Array) -> tuple[Array, Array]:
    """Cut things into these many equal parts. Return each part's thing, and its middle in 0…1."""
    owner = np.repeat(np.arange(len(counts)), counts)
    rank = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
    return owner, (rank + 0.5) / counts[owner]
