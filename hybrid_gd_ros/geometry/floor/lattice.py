"""A floor as a lattice of points, from which coverage takes samples and draws cells."""

import math
from functools import cached_property

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor import boundary
from hybrid_gd_ros.geometry.floor.floor import Floor
from hybrid_gd_ros.geometry.floor.grid import Grid
from hybrid_gd_ros.geometry.floor.waypoints import SKEW, SPARE
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs
from hybrid_gd_ros.geometry.polygon import signed_area

POINTS = 30_000  # over the box round the area
_STEPS = ((0, 1), (1, 0), (1, 1), (1, -1), (1, 2), (2, 1), (1, -2), (2, -1))


class Lattice:
    """The lattice points within an area at which robots that stand at `starts` could stand too."""

    def __init__(self, floor: Floor, inset: float, area: Array, starts: Array) -> None:
        self._floor = floor
        router = floor.router(inset)
        corners = floor.frame.inward(as_complex(area))
        size = np.ptp(as_pairs(corners), axis=0)
        self.spacing = max(math.sqrt(size.prod() / POINTS), size.max() / 1000)
        self._corner = complex(corners.real.min(), corners.imag.min()) + (SKEW - 0.5 - 0.5j) * 1e-3
        rows, columns = np.indices((np.ceil(size / self.spacing).astype(int))[::-1])
        lattice = self._corner + (columns + 0.5 + 1j * (rows + 0.5)) * self.spacing
        inside = boundary.winding(boundary.ring_edges(corners), lattice.ravel()) != 0
        inside &= floor.space.contains(lattice.ravel())
        self._depth = np.full(lattice.shape, -1.0)
        self._depth.ravel()[inside] = floor.space.walls.distance(lattice.ravel()[inside])
        fits = np.flatnonzero(self._depth > inset + 5 * SPARE)
        points = as_pairs(floor.frame.outward(lattice.ravel()[fits]))
        regions = [router.region(start) for start in as_complex(starts).tolist()]
        reached = np.isin(router.likely_regions(points), regions)
        order = np.argsort(_z_order(rows.ravel()[fits], columns.ravel()[fits])[reached])
        self._index = fits[reached][order]
        self.points = points[reached][order]

    def sample(self, weights: Array, count: int) -> tuple[Array, Array]:
        """Gather neighbouring points into at most `count` groups of about equal weight.

        Returns:
            The middle point of each group, as an index into `points`, and the group's weight.
        """
        held = np.flatnonzero(weights)
        after = np.cumsum(weights[held])
        groups = (after - weights[held] / 2) * count // after[-1]
        ends = after[np.append(np.flatnonzero(np.diff(groups)), len(held) - 1)]
        sums = np.diff(ends, prepend=0)
        return held[np.searchsorted(after, ends - sums / 2)], sums

    def cells(self, places: Array) -> list[Array]:
        """Outline the floor that is nearest to each of these `points`, given by index."""
        from scipy.sparse.csgraph import dijkstra

        sources = self._index[places]
        _, _, nearest = dijkstra(self._graph, False, sources, True, min_only=True)
        outlines = []
        for source in sources:
            edges = Grid((nearest == source).reshape(self._depth.shape), self.spacing).edges
            ring = max(boundary.rings(edges), key=lambda ring: signed_area(as_pairs(ring)))
            outlines.append(as_pairs(self._floor.frame.outward(ring + self._corner)))
        return outlines

    @cached_property
    def _graph(self) -> object:
        """Join the free points whose distances from the walls prove that none lies between."""
        from scipy.sparse import csr_matrix

        depth = np.pad(self._depth, 2, constant_values=-1)
        (rows, columns) = self._depth.shape
        number = np.arange(self._depth.size).reshape(rows, columns)
        links = []
        for up, right in _STEPS:
            other = depth[2 + up : 2 + up + rows, 2 + right : 2 + right + columns]
            length = math.hypot(up, right) * self.spacing
            first = number[(np.minimum(self._depth, other) >= 0) & (self._depth + other > length)]
            links.append((np.full(len(first), length), first, first + up * columns + right))
        lengths, first, second = map(np.concatenate, zip(*links, strict=True))
        return csr_matrix((lengths, (first, second)), (number.size,) * 2)


def _z_order(rows: Array, columns: Array) -> Array:
    """Number lattice points so that those with close numbers lie close together."""
    key = np.zeros(len(rows), np.int64)
    for bit in range(11):
        key |= (rows >> bit & 1) << 2 * bit + 1 | (columns >> bit & 1) << 2 * bit
    return key
