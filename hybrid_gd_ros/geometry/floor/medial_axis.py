"""The ways that run midway between walls. All points are complex, in the floor's own frame.

Every speck of a map has four corners, so a speckled map has too many for a graph of the shortest
ways round them. Its medial axis has about two nodes to a speck, and still passes every gap. It is
drawn as the Voronoi diagram of *sites*: points that stand for the walls, half a cell inside them.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.clear_ways import keep_clear
from hybrid_gd_ros.geometry.floor.grid import Grid
from hybrid_gd_ros.geometry.floor.space import Space
from hybrid_gd_ros.geometry.floor.walls import Walls
from hybrid_gd_ros.geometry.floor.waypoints import SPARE, lattice
from hybrid_gd_ros.geometry.plane import as_pairs

LEAST_SPACING = 0.8  # [m] between the nodes of the open floor
MOST_OPEN_NODES = 15_000  # on a map whose free area would hold more
REACH = 2.5  # spacings; the open floor then has edges in 16 directions, and detours of 3% at most
GRAIN = 1 / 64  # of a cell; sites this near are one
JITTER = 1e-3  # of a cell; no four sites then lie on a circle, so there is only one diagram


class MedialGraph(NamedTuple):
    """Nodes, those of the largest region first, and the edges whose ends a column holds."""

    points: Array
    edges: Array
    reach: float  # [m]; no edge is longer, and every free point has a node this near


def medial_graph(space: Space, inset: float) -> MedialGraph:
    """Return straight ways through a map that keep the inset [m] from all walls."""
    from scipy.spatial import cKDTree

    assert space.grid
    grid = _without_pockets(space.grid, inset)
    cell = grid.resolution
    stride = max(int(inset / cell), 1)  # cells between the sites of a straight wall
    sites = _sites(space.walls, grid, stride)
    if not len(sites):
        return MedialGraph(sites, np.empty((2, 0), np.int32), LEAST_SPACING)
    tree = cKDTree(as_pairs(sites), balanced_tree=False)

    # Nearer to a site than `too_near`, a way is blocked. Beyond `safe`, it is surely clear.
    too_near = inset + cell / 2
    safe = inset + SPARE + cell * (math.hypot(stride, 1) / 2 + 2 * GRAIN)
    area = np.count_nonzero(grid.free) * cell**2
    spacing = max(LEAST_SPACING, 2 * safe, math.sqrt(area / MOST_OPEN_NODES))

    fillers = lattice(space.walls, spacing)  # false sites, which draw nodes onto the open floor
    fillers = fillers[grid.contains(fillers)]
    fillers = fillers[tree.query(as_pairs(fillers))[0] > spacing]
    points, edges = _voronoi(np.append(sites, fillers), JITTER * cell)
    room = np.zeros(len(points))  # [m] to the nearest site
    free = grid.contains(points) & space.contains(points)
    room[free] = tree.query(as_pairs(points[free]))[0]

    least = _least_room(points, room, edges)
    clear = least > safe
    doubtful = np.flatnonzero(~clear & (least > too_near))
    starts, ends = points[edges[:, doubtful]]
    clear[doubtful] = keep_clear(space.walls, starts, ends, inset + SPARE / 2)
    shortcuts = _relay_pairs(points, room, spacing)
    shortcuts = shortcuts[:, _least_room(points, room, shortcuts) > safe]
    points, edges = _by_region(points, np.hstack([edges[:, clear], shortcuts]))
    longest = np.abs(points[edges[0]] - points[edges[1]]).max(initial=0)
    return MedialGraph(points, edges, max(REACH * spacing, float(longest)))


def _without_pockets(grid: Grid, inset: float) -> Grid:
    """Fill the patches of free cells that are too small for a robot, such as specks in a wall."""
    from scipy import ndimage

    patches = ndimage.label(grid.free)[0][grid.free]
    least_cells = max(math.pi * (inset / grid.resolution) ** 2, 2)
    free = grid.free.copy()
    free[grid.free] = (np.bincount(patches) >= least_cells)[patches]
    return replace(grid, free=free)


def _sites(walls: Walls, grid: Grid, stride: int) -> Array:
    """Return the cells behind both ends of each wall, and every `stride`th cell between them."""
    cell = grid.resolution
    middles, owner = walls.sample(cell)
    direction = walls.direction[owner]
    changes = np.diff(owner, prepend=-1, append=-1) != 0
    first = changes[:-1]
    last = changes[1:]
    # Count from the map's origin, so that the two sides of a corridor have their sites opposite.
    starts = np.rint((walls.start * walls.direction.conj()).real / cell).astype(int)
    starts += walls.direction.real + walls.direction.imag < 0
    number = starts[owner] + np.arange(len(owner)) - np.flatnonzero(first)[owner]
    wanted = first | last | (number % stride == 0)
    wanted &= grid.contains(middles + 1j * direction * GRAIN * cell)
    behind = (middles - 0.5j * direction * cell)[wanted]
    grains = np.sort(np.round(behind / (GRAIN * cell)))
    return grains[np.diff(grains, prepend=np.inf) != 0] * (GRAIN * cell)


def _voronoi(sites: Array, jitter: float) -> tuple[Array, Array]:
    """Return the vertices and the finite edges, in an order that does not depend on Qhull's."""
    from scipy.spatial import Delaunay

    shifts = np.random.RandomState(0).random_sample((2, len(sites)))  # the same in every numpy
    sites = sites + jitter * (shifts[0] + 1j * shifts[1])
    mesh = Delaunay(as_pairs(sites))
    corners = np.sort(mesh.simplices, axis=1)
    order = np.lexsort(corners.T)
    a, b, c = sites[corners[order].T]
    u = b - a
    v = c - a
    area = u.real * v.imag - u.imag * v.real  # twice the triangle's
    lifted = (u.real**2 + u.imag**2) * v - (v.real**2 + v.imag**2) * u
    centres = a - 0.5j * lifted / np.where(area, area, 1e-30)
    number = np.append(np.argsort(order), -1)  # Qhull's −1 for no neighbour stays −1
    first = np.repeat(np.arange(len(order)), 3)
    second = number[mesh.neighbors[order]].ravel()
    return centres, np.array([first, second])[:, first < second]


def _least_room(points: Array, room: Array, edges: Array) -> Array:
    """Bound how near [m] each edge comes to a site, from the empty discs round its two ends."""
    first, second = room[edges]
    length = np.maximum(np.abs(points[edges[0]] - points[edges[1]]), 1e-12)
    along = (length**2 + first**2 - second**2) / (2 * length)  # to where the discs' rims cross
    waist = np.sqrt(np.maximum(first**2 - along**2, 0))
    return np.where((along > 0) & (along < length), waist, np.minimum(first, second))


def _relay_pairs(points: Array, room: Array, spacing: float) -> Array:
    """Pair the roomiest node of each square with those of the squares round it."""
    from scipy.spatial import cKDTree

    nodes = np.flatnonzero(room > spacing / 2)
    nodes = nodes[np.argsort(-np.round(room[nodes], 6), kind="stable")]
    squares = np.floor(points[nodes].real / spacing) + 1j * np.floor(points[nodes].imag / spacing)
    relays = nodes[np.unique(squares, return_index=True)[1]]
    pairs = cKDTree(as_pairs(points[relays])).query_pairs(REACH * spacing, output_type="ndarray")
    return relays[pairs.T]


def _by_region(points: Array, edges: Array) -> tuple[Array, Array]:
    """Drop lone nodes and repeated edges, and number the nodes of the largest regions first."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import connected_components

    ends = (edges.min(axis=0), edges.max(axis=0))
    graph = csr_matrix((np.ones(edges.shape[1]), ends), (len(points), len(points)))
    regions = connected_components(graph, directed=False)[1]
    sizes = np.bincount(regions)[regions]
    order = np.argsort(-sizes, kind="stable")
    number = np.argsort(order).astype(np.int32)
    return points[order[: np.count_nonzero(sizes > 1)]], number[np.array(graph.nonzero())]
