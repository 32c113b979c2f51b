"""A sparse graph of the floor. Its vertices are where robots wait, and its edges how they move.

Vertices may be of any distance apart, and edges of any length. What keeps robots apart is that each
edge knows the vertices that it passes near.
"""

from typing import Any, NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.walls import TOUCH
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.geometry.planning.clearance import POINT_STEPS, Clearance
from hybrid_gd_ros.geometry.planning.lines import to_segments
from hybrid_gd_ros.geometry.planning.mesh import Mesh, nearest_sources
from hybrid_gd_ros.geometry.planning.spots import Spots
from hybrid_gd_ros.geometry.planning.work import Work, batches

LONGEST_EDGE = 1.9  # [spacings] for a straight edge; a gap of 2 would have held another vertex
DENSE_EDGE = 2.8  # [spacings]; the same in a dense graph, where it spans the mouth of a niche
SHADOW = 0.3  # [spacings]; a straight edge that passes this near a vertex adds no new way
BATCH = 250  # edges
MOST_SIZES = 4  # of robots, that get vertices of their own; each costs about as much as the first
Edges = dict[tuple[int, int], tuple[float, Array]]  # the width [m] and the corners, by the ends


class Graph(NamedTuple):
    """The first vertices are the terminals that were asked for. Each edge is given once."""

    points: Array
    ends: Array  # (edges, 2)
    lines: list[Array]  # of each edge, from end to end
    widths: Array  # [m]; the largest inset with which a robot can take each edge
    whole: bool  # whether it covers all the floor that the terminals can reach


def build_graph(
    clearance: Clearance, spots: Spots, terminals: Array, insets: Array, spacing: float, dense: bool
) -> Work[Graph]:
    """Choose vertices about `spacing` [m] apart, and join them.

    The terminals come first: they are starts and goals, each with the inset [m] of its robot. The
    spots of most merit follow, so that a corridor gets one lane and a niche gets a vertex.
    A `dense` graph has longer edges too, and those that pass close by a vertex.
    """
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import connected_components

    mesh = Mesh(clearance, spots, terminals, insets)
    pairs, widths = yield from mesh.link()
    links = csr_matrix((widths, tuple(pairs.T)), (len(mesh.points),) * 2)
    regions = connected_components(links, directed=False)[1]
    reachable = np.isin(regions, regions[: len(terminals)])
    yield len(pairs) / 100

    vertices = np.arange(len(terminals))
    edges: Edges = {}
    for size in _sizes(insets):
        fits = reachable & (mesh.rooms >= size)
        vertices = yield from _spread(mesh, spots.merits, vertices, fits, spacing)
        layer = np.flatnonzero(fits[vertices])
        wide = widths >= size
        found = yield from _join(mesh, vertices[layer], pairs[wide], widths[wide], spacing, dense)
        for ends, edge in found.items():
            a, b = layer[list(ends)].tolist()
            if (a, b) not in edges or edges[a, b][0] < min(edge[0], mesh.most):
                edges[a, b] = edge
    return Graph(
        points=mesh.points[vertices],
        ends=np.array(list(edges), int).reshape(-1, 2),
        lines=[line for _, line in edges.values()],
        widths=np.array([width for width, _ in edges.values()]),
        whole=not spots.frontier[reachable[len(terminals) :]].any(),
    )


def _sizes(insets: Array) -> list[float]:
    """Return the widths [m] that get vertices and edges of their own, the largest first.

    Otherwise a vertex that only a small robot fits could displace the one that a large robot needs.
    """
    sizes = np.unique(insets)[::-1]
    taken = np.linspace(0, len(sizes) - 1, min(len(sizes), MOST_SIZES)).round().astype(int)
    return (sizes[taken] + TOUCH).tolist()


def _spread(mesh: Mesh, merits: Array, chosen: Array, fits: Array, spacing: float) -> Work[Array]:
    """Add each spot that fits, in order of merit, unless a vertex that fits stands too near it."""
    order = len(mesh.points) - len(merits) + np.argsort(-merits.round(6), kind="stable")
    free = fits.copy()
    vertices = chosen.tolist()
    for vertex in chosen[fits[chosen]].tolist():
        free[mesh.tree.query_ball_point(mesh.tree.data[vertex], spacing)] = False
        yield 4
    for spot in order.tolist():
        if free[spot]:
            vertices.append(spot)
            free[mesh.tree.query_ball_point(mesh.tree.data[spot], spacing)] = False
            yield 4
    return np.array(vertices)


def _join(
    mesh: Mesh, vertices: Array, pairs: Array, widths: Array, spacing: float, dense: bool
) -> Work[Edges]:
    """Join vertices straight, or else by way of these links of the mesh, with their widths."""
    from scipy.sparse import csr_matrix

    lengths = np.abs(np.diff(mesh.points[pairs]))[:, 0] + TOUCH
    costs = lengths * np.maximum(mesh.most / widths, 1) ** 8  # a wider way serves more robots
    links = csr_matrix((costs, tuple(pairs.T)), (len(mesh.points),) * 2)
    distances, parents, sources = nearest_sources(links, vertices)
    yield len(pairs) / 50
    ends, straight_widths = yield from _straight_edges(mesh, vertices, spacing, dense)
    edges = {
        (a, b): (width, mesh.points[vertices[[a, b]]])
        for (a, b), width in zip(ends.tolist(), straight_widths.tolist(), strict=True)
    }
    number = np.full(len(mesh.points), -1)
    number[vertices] = np.arange(len(vertices))
    owners = np.where(np.isfinite(distances), number[sources], -1)
    for a, b, link in _borders(owners[pairs], distances[pairs].sum(axis=1) + costs):
        known = edges[a, b][0] if (a, b) in edges else 0.0
        if known < min(mesh.most, widths[link]):  # the way between them bends round a wall
            chain = _chain(parents, *sorted(pairs[link].tolist(), key=owners.__getitem__))
            width, line = _pulled_tight(mesh, chain)
            if width > known:
                edges[a, b] = width, line
            yield 20 * len(line)
    return edges


def _straight_edges(
    mesh: Mesh, vertices: Array, spacing: float, dense: bool
) -> Work[tuple[Array, Array]]:
    """Return the pairs of near vertices that see each other past the others, with their widths."""
    from scipy.spatial import cKDTree

    points = mesh.points[vertices]
    tree: Any = cKDTree(as_pairs(points))
    ends = tree.query_pairs(
        (DENSE_EDGE if dense else LONGEST_EDGE) * spacing, output_type="ndarray"
    )
    ends = ends[np.lexsort(ends.T)]
    widths = np.empty(len(ends))
    for batch in batches(len(ends), BATCH):
        first, second = points[ends[batch]].T
        third = points[tree.query(as_pairs((first + second) / 2))[1]]
        between = (third != first) & (third != second) & (not dense)
        shadowed = between & (to_segments(third, first, second) < SHADOW * spacing)
        widths[batch] = np.where(shadowed, 0, mesh.widths(*vertices[ends[batch]].T))
        yield 8 * POINT_STEPS * len(first)
    return ends[widths >= mesh.least], widths[widths >= mesh.least]


def _borders(owners: Array, costs: Array) -> list[list[int]]:
    """Return each two vertices whose surroundings meet, with the best link between them."""
    links = np.flatnonzero(owners[:, 0] != owners[:, 1])
    links = links[np.argsort(costs[links], kind="stable")]
    low, high = np.sort(owners[links], axis=1).T
    best = np.unique(low.astype(np.int64) * 2**32 + high, return_index=True)[1]
    return np.column_stack([low, high, links])[best].tolist()


def _chain(parents: Array, first: int, second: int) -> Array:
    """Return the spots from the vertex of one end of a link to the vertex of the other."""
    halves = [first], [second]
    for half in halves:
        while parents[half[-1]] >= 0:
            half.append(parents[half[-1]])
    return np.array(halves[0][::-1] + halves[1])


def _pulled_tight(mesh: Mesh, chain: Array) -> tuple[float, Array]:
    """Leave out the spots of a chain that it does not need. Return its width and its corners."""
    width = min(float(mesh.widths(chain[:-1], chain[1:]).min()), mesh.most)
    kept = [0]
    while kept[-1] < len(chain) - 1:
        rest = chain[kept[-1] + 1 :]
        seen = np.flatnonzero(mesh.widths(np.full(len(rest), chain[kept[-1]]), rest) >= width)
        kept.append(kept[-1] + 1 + int(seen.max(initial=0)))
    return width, mesh.points[chain[kept]]
