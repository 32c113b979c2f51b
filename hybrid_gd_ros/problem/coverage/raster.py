"""A density that is constant on each cell of a grid. Its integrals over a polygon are exact."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry import polygon
from hybrid_gd_ros.problem.coverage.demand import Density, Moments

LURES = 2000  # cells among which a robot that serves nobody chooses
_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)  # on [0, 1]; their mean is exact for a cubic


@dataclass(frozen=True, eq=False)
class Raster:
    """Values by row from the bottom, on square cells. Beyond the grid the value is 0."""

    values: Array
    corner: Array  # [m], the lower left one
    resolution: float  # [m], the side of a cell

    def at(self, points: Array, blur: float = 0.0) -> Array:
        """Return the mean value over a square of about `blur` [m] round each point."""
        from scipy.ndimage import uniform_filter

        cells = int(blur / self.resolution + 0.5) | 1
        values = np.maximum(uniform_filter(self.values, cells), 0) if cells > 1 else self.values
        rows, columns, inside = self._cells(*np.moveaxis(self._local(points), -1, 0))
        return values[rows, columns] * inside

    def moments(self, outline: Array, about: Array) -> Moments:
        """Integrate over a polygon by Green's theorem: ∬f du dv = ∮(∫f du) dv."""
        u, v, dv = self._boundary_nodes(self._local(outline))
        height, width = self.values.shape
        dv = dv * ((v >= 0) & (v < height))
        u = np.clip(u, 0, width)
        rows, columns, _ = self._cells(u, v)
        f0, f1, f2 = (
            sums[rows, columns] + self.values[rows, columns] * (u**n - columns**n) / n
            for n, sums in enumerate(self._sums, 1)
        )
        a, b = self._local(about)
        first = np.array([dv @ (f1 - a * f0), dv @ ((v - b) * f0)])
        second = dv @ (f2 - 2 * a * f1 + (a**2 + (v - b) ** 2) * f0)
        side = self.resolution
        return Moments(float(dv @ f0) * side**2, first * side**3, float(second) * side**4)

    def filled(self, most: int) -> Array:
        """Return the centres [m] of at most so many cells whose value is above 0."""
        cells = np.argwhere(self.values)[:, ::-1]
        return self.corner + (cells[:: 1 + len(cells) // most] + 0.5) * self.resolution

    @cached_property
    def _sums(self) -> list[Array]:
        """∫φ du, ∫uφ du and ∫u²φ du along each row, up to the left side of each cell."""
        sides = np.arange(self.values.shape[1] + 1.0)
        cells = (self.values * np.diff(sides**n) / n for n in (1, 2, 3))
        return [np.cumsum(each, axis=1) - each for each in cells]

    def _local(self, points: Array) -> Array:
        return (points - self.corner) / self.resolution

    def _cells(self, u: Array, v: Array) -> tuple[Array, Array, Array]:
        """Return the row and column of the nearest cell, and whether the point is in it."""
        height, width = self.values.shape
        rows = np.clip(v, 0, height - 1).astype(int)
        columns = np.clip(u, 0, width - 1).astype(int)
        return rows, columns, (u >= 0) & (u < width) & (v >= 0) & (v < height)

    def _boundary_nodes(self, corners: Array) -> tuple[Array, Array, Array]:
        """Cut an outline at the grid's lines. Return u, v and dv at two nodes on each piece."""
        lines = [np.arange(count + 1) for count in self.values.shape[::-1]]
        nodes = []
        rises = []
        for start, end in zip(corners, polygon.following(corners), strict=True):
            edge = end - start
            cuts = [(lines[axis] - start[axis]) / edge[axis] for axis in np.flatnonzero(edge)]
            shares = np.unique(np.clip(np.concatenate([[0, 1], *cuts]), 0, 1))
            pieces = np.diff(shares)
            along = shares[:-1, None] + pieces[:, None] * _GAUSS
            nodes.append(start + along.reshape(-1, 1) * edge)
            rises.append(np.repeat(pieces * edge[1] / 2, 2))
        u, v = np.concatenate(nodes).T
        return u, v, np.concatenate(rises)


@dataclass(frozen=True, eq=False)
class RasterDensity(Density):
    """φ = background + a raster."""

    raster: Raster

    def at(self, points: Array, blur: float = 0.0) -> Array:
        return self.background + self.raster.at(points, blur)

    def moments(self, about: Array) -> Moments:
        even = super().moments(about)
        if len(self.outline) < 3:
            return even
        mass, first, second = self.raster.moments(self.outline, about)
        return Moments(even.mass + mass, even.first + first, even.second + second)

    def lure(self, site: Array, sites: Array) -> Array:
        if not self.background:
            site = self._lures[np.hypot(*(self._lures - site).T).argmin()]
        return polygon.nearest_point(self.outline, site)

    @cached_property
    def _lures(self) -> Array:
        centres = self.raster.filled(LURES)
        inside = np.delete(centres, polygon.outside(self.outline, centres), axis=0)
        return inside if len(inside) else centres
