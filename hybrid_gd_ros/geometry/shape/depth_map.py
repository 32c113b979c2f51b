"""The distance to the nearest wall, sampled on a grid, for searches that ask millions of times."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.space import Space

SIDE = 8  # [cells] of a tile. Only the tiles that a search visits are ever computed


class DepthMap:
    """Interpolates `Space.wall_depth`. All points are complex, in the floor's own frame.

    Its samples are a `cell` [m] apart, and may be a little low beyond `exact_within` [m].
    """

    def __init__(self, space: Space, cell: float, exact_within: float) -> None:
        self._space = space
        self._exact_within = exact_within
        self.cell = cell
        self._keys = np.array([np.iinfo(np.int64).max])  # sorted, and ending in a sentinel
        self._rows = np.zeros(1, int)  # of `_tiles`, for each key
        self._tiles = np.zeros((1, SIDE + 1, SIDE + 1), np.float32)

    @property
    def samples(self) -> int:
        """How many exact depths have been computed."""
        return (len(self._keys) - 1) * (SIDE + 1) ** 2

    def depth(self, points: Array) -> Array:
        """Return how far [m] each point is from the nearest wall; negative inside one."""
        if not len(self._space.walls.edges):
            return np.full(len(points), np.inf)
        x, y = points.real / self.cell, points.imag / self.cell
        column, row = np.floor(x).astype(np.int64), np.floor(y).astype(np.int64)
        right = x - column
        up = y - row
        tiles = self._find(column // SIDE, row // SIDE)
        corner = (tiles * (SIDE + 1) + row % SIDE) * (SIDE + 1) + column % SIDE
        values = self._tiles.ravel()
        below = values[corner] * (1 - right) + values[corner + 1] * right
        above = values[corner + SIDE + 1] * (1 - right) + values[corner + SIDE + 2] * right
        return below + (above - below) * up

    def _find(self, columns: Array, rows: Array) -> Array:
        """Return the index of each tile, and compute those that are new."""
        keys = (columns << 32) + rows
        found = np.searchsorted(self._keys, keys)
        new = np.flatnonzero(self._keys[found] != keys)
        if len(new):
            new = new[np.unique(keys[new], return_index=True)[1]]
            self._add(keys[new], columns[new] + 1j * rows[new])
            found = np.searchsorted(self._keys, keys)
        return self._rows[found]

    def _add(self, keys: Array, corners: Array) -> None:
        steps = np.arange(SIDE + 1)
        points = (corners[:, None, None] * SIDE + steps + 1j * steps[:, None]) * self.cell
        rows = len(self._keys) + np.arange(len(keys))
        if rows[-1] >= len(self._tiles):
            self._tiles = np.resize(self._tiles, (2 * rows[-1], SIDE + 1, SIDE + 1))
        depths = self._space.wall_depth(points.ravel(), self._exact_within)
        self._tiles[rows] = depths.reshape(points.shape)
        at = np.searchsorted(self._keys, keys)
        self._keys = np.insert(self._keys, at, keys)
        self._rows = np.insert(self._rows, at, rows)
