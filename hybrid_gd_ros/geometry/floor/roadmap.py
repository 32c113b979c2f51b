"""A graph of the straight ways that a disc can take. All points are complex, in the floor's frame.

On a map no edge is longer than `reach`, so the work grows only with the map's size. Among polygons
alone it is the whole visibility graph. A map with too many corners gets its medial axis instead,
on which ways are a little longer than the shortest.
"""

import copy
import math
from functools import cached_property
from typing import Any

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.medial_axis import medial_graph
from hybrid_gd_ros.geometry.floor.space import Space
from hybrid_gd_ros.geometry.floor.waypoints import BULGE, place_nodes, round_discs
from hybrid_gd_ros.geometry.plane import as_pairs

LEAST_SPACING = 0.5  # [m] between relays
OPEN_RELAYS = 3000  # on a map whose free area would hold more
REACH = 3.21  # spacings; a lattice then has edges in 24 directions, and detours of at most 1.3%
WALL_RELAYS = 50  # along the walls of a floor of polygons
MOST_NODES = 6_000  # of a graph of shortest ways on a map; joining them takes about 1.5 s
MOST_WALLS = 20_000  # segments, beyond which even placing such nodes takes too long
FEW_LINKS = 12  # nodes; about those round a point, and the next beyond them
TICK = 2.0**-20  # [m]; sums of whole ticks are exact, so ties fall alike on every machine


def in_ticks(lengths: Array) -> Array:
    """Round lengths [m] up to whole ticks."""
    return (np.floor(lengths / TICK + 0.3183) + 1) * TICK


def _relay_spacing(space: Space) -> float:
    if space.grid:
        area = float(space.grid.free.sum()) * space.grid.resolution**2
        return max(LEAST_SPACING, math.sqrt(area / OPEN_RELAYS))
    return max(LEAST_SPACING, round(space.walls.length.sum() / WALL_RELAYS, 3))


class Roadmap:
    """Nodes that keep the inset [m] from all walls, and the straight ways between them.

    Args:
        space: The free space.
        inset: The radius [m] of the disc.
        always_shortest: Whether to find the shortest ways on any map, however long that takes.

    Attributes:
        medial: Whether it is the medial axis.
        reach: The length [m] that no edge exceeds.
    """

    def __init__(self, space: Space, inset: float, *, always_shortest: bool = False) -> None:
        self.space = space
        self.inset = inset
        may_be_medial = space.grid is not None and not always_shortest
        self.medial = may_be_medial and len(space.walls.edges) > MOST_WALLS
        if not self.medial:
            spacing = _relay_spacing(space)
            points, outward, slant = place_nodes(space, inset, spacing)
            self.medial = may_be_medial and len(points) > MOST_NODES
        if self.medial:
            points, edges, self.reach = medial_graph(space, inset)
            relays = np.ones(len(points))  # a way may pass these nodes at any angle
            self._place(points, relays, relays)
        else:
            self.reach = REACH * spacing if space.grid else math.inf
            self._place(points, outward.conj(), slant)
            edges = self._join(0)
        self._link(edges)

    def among(self, space: Space) -> "Roadmap":
        """Return this roadmap patched for the same walls with discs among them.

        Nodes and edges that a disc covers are dropped, and nodes round each disc are joined in.
        """
        patched = copy.copy(self)
        patched.__dict__.pop("regions", None)
        patched.space = space
        depths = space.discs.depth(self.points)
        kept = depths > self.inset
        rims = round_discs(space, self.inset)
        relays = np.ones(len(rims))  # they stand in for any that a disc covers
        patched._place(
            np.append(self.points[kept], rims),
            np.append(self._unturn[kept], relays),
            np.append(self._slant[kept], relays),
        )
        ends = self._edges[:, kept[self._edges].all(axis=0)]
        near = np.flatnonzero(depths[ends[0]] < self.reach + self.inset)
        firsts, seconds = self.points[ends[:, near]]
        cut = space.discs.in_the_way(firsts, seconds, self.inset).any(axis=1)
        renumbered = (np.cumsum(kept) - 1)[np.delete(ends, near[cut], axis=1)]
        patched._link(np.hstack([renumbered, patched._join(int(kept.sum()))]))
        return patched

    def _place(self, points: Array, unturn: Array, slant: Array) -> None:
        from scipy.spatial import cKDTree

        self.points = points
        self._unturn = unturn
        self._slant = slant
        self._tree = cKDTree(as_pairs(points))

    def _join(self, first_new: int) -> Array:
        """Find the edges that the nodes from this one on have. A column holds an edge's ends."""
        edges = [np.empty((2, 0), np.int32)]
        for node, here in enumerate(self.points[first_new:].tolist(), first_new):
            others = self._within_reach(here)
            others = others[(others > node) | (others < first_new)]
            ways = self.points[others] - here
            others = others[self._tangent(others, ways) & self._tangent(node, ways)]
            others = others[self.sees(here, self.points[others])]
            edges.append(np.array([np.full(len(others), node), others], np.int32))
        return np.hstack(edges)

    def _link(self, edges: Array) -> None:
        from scipy.sparse import csr_matrix

        self._edges = edges
        first, second = edges
        size = len(self.points) + 1  # the last node is kept for the place that a search starts from
        lengths = in_ticks(np.abs(self.points[first] - self.points[second]))
        half = csr_matrix((lengths, (first, second)), (size, size))
        self.graph = half + half.T
        self.graph.sort_indices()

    def _within_reach(self, here: complex) -> Array:
        if self.reach == math.inf or not len(self.points):
            return np.arange(len(self.points))
        return np.sort(
            np.array(self._tree.query_ball_point((here.real, here.imag), self.reach), int)
        )

    def nearest(self, points: Array) -> Array:
        """Return the nearest node to each point, walls or not."""
        return self._tree.query(as_pairs(points))[1]

    def _tangent(self, nodes: "Array | int", ways: Array) -> Array:
        """Tell which ways a shortest one could take through these nodes."""
        slant = np.abs((ways * self._unturn[nodes]).real)
        return slant <= self._slant[nodes] * np.abs(ways) + BULGE

    def may_be_straight(self, length: "Array | float", straight: "Array | float") -> Any:
        """Tell whether a way along the graph is so little longer that the straight one may be open.

        Among polygons alone it always may, since the open floor has no nodes.
        """
        return (length <= 1.2 * straight + self.reach) | (length == math.inf)

    def sees(self, here: complex, targets: Array) -> Array:
        """Tell which targets are in sight of a free point."""
        if not len(targets):
            return np.zeros(0, bool)
        furthest = np.abs(targets - here).max() if self.space.grid else math.inf
        walls = self.space.walls.around(here, furthest + self.inset)
        seen = walls.in_sight(here, targets, self.inset)
        if self.space.discs:
            seen &= ~self.space.discs.in_the_way(here, targets, self.inset).any(axis=1)
        return seen

    def candidates(self, here: complex) -> tuple[Array, Array]:
        """Return the nodes that a way from a point could begin with, and their distances [m]."""
        nodes = self._within_reach(here)
        ways = self.points[nodes] - here
        lengths = np.abs(ways)
        useful = self._tangent(nodes, ways) | (lengths < 1.5 * self.inset)  # from within the margin
        return nodes[useful], in_ticks(lengths[useful])

    def links(self, here: complex) -> tuple[Array, Array]:
        """Return those of the candidates that are in sight.

        On a medial axis the nearest few are enough, if they lead into the largest region.
        """
        nodes, lengths = self.candidates(here)
        if self.medial:
            few = np.sort(np.argsort(lengths, kind="stable")[:FEW_LINKS])
            few = few[self.sees(here, self.points[nodes[few]])]
            if len(few) and self.regions[nodes[few[0]]] == self.regions[0]:
                return nodes[few], lengths[few]
        seen = self.sees(here, self.points[nodes])
        return nodes[seen], lengths[seen]

    def search(self, nodes: Array, lengths: Array, limit: float = math.inf) -> Array:
        """Return each node's way [m] to the place that has these links; infinity over `limit`."""
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        graph = self.graph
        rows = self.graph.indptr.copy()
        rows[-1] += len(nodes)
        columns = np.append(graph.indices, nodes.astype(graph.indices.dtype))
        linked = csr_matrix((np.append(graph.data, lengths), columns, rows), graph.shape)
        return dijkstra(linked, indices=len(self.points), limit=limit)[:-1]

    def next_node(self, node: int, costs: Array) -> int | None:
        """Return the node that follows on the way, or None where the place itself does."""
        row = slice(*self.graph.indptr[node : node + 2])
        others = self.graph.indices[row]
        nearer = costs[others] < costs[node]  # or rounding leads in circles, to a place far off
        onward = others[nearer & (costs[others] + self.graph.data[row] == costs[node])]
        return int(onward[0]) if len(onward) else None

    @cached_property
    def regions(self) -> Array:
        """A label for each node, the same for those that a way joins."""
        from scipy.sparse.csgraph import connected_components

        return connected_components(self.graph, directed=False)[1][:-1]
