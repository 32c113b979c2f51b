"""An occupancy grid, and the edge of its free cells."""

import cmath
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hybrid_gd_ros.common.arrays import Array


@dataclass(frozen=True, eq=False)
class Grid:
    """Which cells are free. Its own frame has the outer corner of `free[0, 0]` at 0.

    Attributes:
        free: Booleans by row (along y) and column (along x).
        resolution: The side of a cell [m].
        origin: Where its frame lies in the shared frame [m].
        yaw: How far its frame is turned anticlockwise [rad].
        occupied: The cells that the map shows as walls, and not merely as unknown.
        unmasked: The same map with no zone kept out, if any is.
    """

    free: Array
    resolution: float
    origin: complex = 0j
    yaw: float = 0.0
    occupied: "Array | None" = None
    unmasked: "Grid | None" = None

    def without(self, mask: "Grid") -> "Grid":
        """Return this grid with no cell free that an occupied cell of the mask reaches into."""
        assert mask.occupied is not None
        rows, columns = np.nonzero(mask.occupied)
        step = cmath.rect(mask.resolution / self.resolution, mask.yaw - self.yaw)
        corner = (mask.origin - self.origin) * cmath.rect(1 / self.resolution, -self.yaw)
        corners = corner + step * (columns + 1j * rows)
        shares = np.linspace(1e-3, 1 - 1e-3, math.ceil(1.5 * abs(step)) + 1)
        free = self.free.copy()
        for share in (shares + 1j * shares[:, None]).flat:
            points = corners + step * share
            points = points[self.contains(points * self.resolution)]
            free[points.imag.astype(int), points.real.astype(int)] = False
        return replace(self, free=free, unmasked=self)

    def contains(self, points: Array) -> Array:
        """Tell which complex points, in the grid's frame, lie in a free cell."""
        x, y = points.real / self.resolution, points.imag / self.resolution
        inside = (x >= 0) & (x < self.free.shape[1]) & (y >= 0) & (y < self.free.shape[0])
        inside[inside] = self.free[y[inside].astype(int), x[inside].astype(int)]
        return inside

    def count_edges(self) -> int:
        """Count `edges` without building them: there is one to a corner."""
        cells = np.pad(self.free, 1).view(np.int8)
        return int(np.abs(np.diff(np.diff(cells, axis=0), axis=1)).sum())

    @cached_property
    def edges(self) -> Array:
        """The longest straight runs between free cells and others, with the free side on the left.

        A row holds the start and the end, as complex numbers in the grid's frame.
        """
        cells = np.pad(self.free, 1)
        below = cells[:-1]
        above = cells[1:]
        left = cells.T[:-1]
        right = cells.T[1:]
        runs = [
            _runs(above & ~below),
            _runs(below & ~above)[:, ::-1],
            1j * _runs(left & ~right).conj(),
            1j * _runs(right & ~left).conj()[:, ::-1],
        ]
        return np.concatenate(runs) * self.resolution


def _runs(marked: Array) -> Array:
    """Return where each run along a padded row begins and ends, as column + i·row."""
    rows, columns = np.nonzero(marked[:, 1:] != marked[:, :-1])
    return (columns + 1j * rows).reshape(-1, 2)
