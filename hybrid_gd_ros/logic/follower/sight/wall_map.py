"""The walls that a map shows round a robot, in a form that is quick to lay a scan on.

Points are complex. Those in cells count from the corner of the part of the map that is held.
"""

import cmath
import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.frame import FloorFrame
from hybrid_gd_ros.geometry.floor.grid import Grid

CELL = 0.05  # [m]
SIDE = 400  # cells
ROAMING = 2.0  # [m] from the middle, beyond which another part is cut out
REACH = 6.0  # [m] from a lidar, within which points may be asked for
WAYS = np.arange(0, 5.0 / CELL, 0.8, dtype="f")  # cells along a ray, at which walls are sought
ON_WALL = 10
NEARNESS = (ON_WALL, ON_WALL, 6, 2)  # of a cell, by how many cells it is from a wall's face
EASY_RANGE = 2.0  # [m] at which any lidar sees a wall
THICKEST = 7  # cells of a wall that a lidar has mapped, with the blur behind it


class WallMap:
    """A return may lie at any edge of the floor, but only occupied cells must stop a beam."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid.unmasked or grid
        self._frame = FloorFrame(grid.origin, cmath.rect(1, grid.yaw))
        self._corner = complex(math.inf)  # [m] in the grid's frame

    def locate(self, here: complex) -> tuple[complex, complex]:
        """Hold the part round a place. Return it in cells, and what takes an offset to cells."""
        inward = self._frame.inward(here)
        middle = (1 + 1j) * CELL * SIDE / 2
        if not abs(inward - middle - self._corner) < ROAMING:
            self._corner = complex(np.round((inward - middle) / CELL)) * CELL
            self._cut_out()
        return (inward - self._corner) / CELL, self._frame.turn.conjugate() / CELL

    def nearness(self, points: Array) -> Array:
        """Return how near each point, in cells, is to a wall's face: from 0 to ON_WALL."""
        return self._nearness[points.imag.astype(int), points.real.astype(int)]

    def in_the_open(self, points: Array) -> Array:
        """Tell which points, in cells, are on the floor and near no wall."""
        cells = points.imag.astype(int), points.real.astype(int)
        return self._floor[cells] & (self._nearness[cells] == 0)

    def match(self, poses: Array, steps: int, stride: int = 1) -> tuple[Array, Array]:
        """Shift each row of points, in cells, by up to so many steps of `stride` cells each way.

        Returns:
            The shifts in cells, and for each row and shift the share of points on walls.
        """
        most = steps * stride
        views = sliding_window_view(self._nearness, (2 * most + 1,) * 2)[..., ::stride, ::stride]
        patches = views[poses.imag.astype(int) - most, poses.real.astype(int) - most]
        totals = patches.reshape(*poses.shape, -1).sum(axis=1, dtype=np.uint16)
        along = np.arange(-most, most + 1, stride)
        return (along + 1j * along[:, None]).ravel(), totals / (ON_WALL * poses.shape[1])

    def first_walls(self, start: complex, rays: Array) -> Array:
        """Return the way [m] along each ray, one cell long, to the first wall within reach."""
        x = (np.outer(rays.real.astype("f"), WAYS) + start.real).astype(np.int32)
        y = (np.outer(rays.imag.astype("f"), WAYS) + start.imag).astype(np.int32)
        met = self._walls.take(y * SIDE + x)
        return np.where(met.any(axis=1), WAYS[met.argmax(axis=1)] * CELL, math.inf)

    def must_be_seen(self, here: complex) -> bool:
        """Tell whether a wall is in easy range that has the unknown behind it, so is no paint."""
        return bool((np.abs(self.locate(here)[0] - self._real) < EASY_RANGE / CELL).any())

    def _cut_out(self) -> None:
        assert self._grid.occupied is not None
        self._walls = walls = self._part(self._grid.occupied)
        free = self._part(self._grid.free)
        self._floor = floor = free & ~walls
        near = ~floor & _grown(floor, 2)
        self._nearness = np.zeros(walls.shape, np.uint8)
        for value in NEARNESS:
            np.maximum(self._nearness, near * np.uint8(value), out=self._nearness)
            near = _grown(near, 1)
        unknown = ~_grown(walls | free, 2)
        rows, columns = np.nonzero(walls & _grown(unknown, THICKEST))
        self._real = columns + 1j * rows

    def _part(self, cells: Array) -> Array:
        """Return the part that is held, in which a cell is set if any that it covers is."""
        (rows, down), (columns, across) = (
            _covering(start / self._grid.resolution, CELL / self._grid.resolution, size)
            for start, size in zip((self._corner.imag, self._corner.real), cells.shape, strict=True)
        )
        part = np.zeros((SIDE, SIDE), bool)
        if len(rows) and len(columns):
            block = cells[down[0] : down[-1] + 1, across[0] : across[-1] + 1]
            block = np.logical_or.reduceat(block, down - down[0], axis=0)
            block = np.logical_or.reduceat(block, across - across[0], axis=1)
            part[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1] = block
        return part


def _covering(start: float, step: float, size: int) -> tuple[Array, Array]:
    """Return the cells of a side that lie on a map of this size, and where on it each begins."""
    begins = np.floor(start + step * np.arange(SIDE) + 1e-6)
    inside = np.flatnonzero((begins >= 0) & (begins < size))
    return inside, begins[inside].astype(int)


def _grown(cells: Array, times: int) -> Array:
    for _ in range(times):
        grown = cells.copy()
        grown[1:] |= cells[:-1]
        grown[:-1] |= cells[1:]
        grown[:, 1:] |= cells[:, :-1]
        grown[:, :-1] |= cells[:, 1:]
        cells = grown
    return cells
