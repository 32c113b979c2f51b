"""Spots where a robot could stand: a fine sample of the free floor round some routes.

A lattice only seeds them. Each seed near a wall also gives the middle of its passage, so a lane
that is barely wide enough is found at any angle.
"""

from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.waypoints import SPARE
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.geometry.planning.clearance import POINT_STEPS, SHRINKS, Clearance
from hybrid_gd_ros.geometry.planning.lines import subdivided
from hybrid_gd_ros.geometry.planning.seeds import PITCH, seed_floor
from hybrid_gd_ros.geometry.planning.work import Work, batches

BATCH = 500  # seeds
ABREAST = 2.06  # [insets] from the middle of a passage to its walls, where two robots can pass
WIDE = 3.6  # [insets]; the same for a passage in which lanes need no help to form
FACING = 0.9  # cosine; walls that face each other this well make a passage, and not a corner
LANE = 1  # the merit of a spot in a lane; depth adds less than 1
DEAD_END = 2  # likewise, at the end of a dead end
RIM = 3  # likewise, on the rim


class Spots(NamedTuple):
    """A sample of the floor. Some of it may lie in other rooms, where no way leads."""

    points: Array
    depths: Array  # [m] to the nearest wall
    merits: Array  # the higher, the better a place for a vertex
    pitch: float  # [m] between seeds
    frontier: Array  # whether each is at the edge of the sample, where the floor may go on


def sample_floor(
    clearance: Clearance, routes: list[Array], insets: Array, reach: float, *, hugs: bool
) -> Work[Spots]:
    """Sample the floor within `reach` [m] of the routes, for robots with these insets [m].

    The middles of passages have the most merit. If it `hugs` the walls, their sides have.
    """
    from scipy.spatial import cKDTree

    seeds, pitch, reach = yield from seed_floor(clearance.space, routes, insets, reach)
    thin = pitch > 1.01 * PITCH * insets.min()  # so it may miss a door
    on_routes = np.unique(np.concatenate([subdivided(line, pitch) for line in routes]))
    yield POINT_STEPS * len(on_routes)

    tree = cKDTree(as_pairs(on_routes), balanced_tree=False)
    found = []
    for batch in batches(len(seeds), BATCH):
        found.append(_spots_from(clearance, seeds[batch], insets, hugs))
        yield (5 + SHRINKS) * POINT_STEPS * len(seeds[batch])
    points, depths, merits = (np.concatenate(part) for part in zip(*found, strict=True))
    if hugs:  # the further from the routes, the better a spot to stand aside on
        rims = np.flatnonzero(merits >= RIM)
        for batch in batches(len(rims), 4 * BATCH):
            merits[rims[batch]] = RIM + tree.query(as_pairs(points[rims[batch]]))[0]
            yield POINT_STEPS * len(rims[batch])
    kept = _best_of_each_cell(points, merits, pitch / 2)
    yield POINT_STEPS * len(points) / 10
    kept = np.union1d(kept, _best_of_each_cell(points, depths, pitch / 2))
    yield POINT_STEPS * len(points) / 10
    points = points[kept]
    depths = depths[kept]
    merits = merits[kept]
    if thin:
        points = np.append(points, on_routes)
        depths = np.append(depths, clearance.depth(on_routes))
        merits = np.append(merits, np.zeros(len(on_routes)))
    frontier = np.ones(len(points), bool)
    for batch in () if thin else batches(len(points), 4 * BATCH):
        frontier[batch] = tree.query(as_pairs(points[batch]))[0] > reach
        yield POINT_STEPS * len(points[batch])
    return Spots(points, depths, merits, pitch, frontier)


def _spots_from(
    clearance: Clearance, seeds: Array, insets: Array, hugs: bool
) -> tuple[Array, Array, Array]:
    """Return the points, depths and merits of the spots that some seeds give."""
    least, most = insets.min(), insets.max()
    contacts = clearance.nearest(seeds)
    near = np.abs(seeds - contacts) < ABREAST * most
    contacts = contacts[near]
    normals = np.exp(1j * np.angle(seeds[near] - contacts))
    radii = clearance.middle(contacts, normals, WIDE * most)
    middles = contacts + radii * normals
    faced = clearance.depth(middles + FACING * radii * normals) < 2 * (1 - FACING) * radii
    one_lane = faced & (radii < ABREAST * most)
    two_lanes = faced & ~one_lane & (radii < WIDE * most)
    lanes = (contacts + radii / 2 * normals)[two_lanes]  # one down the middle would shut both
    ends = _dead_ends(clearance, middles[one_lane], radii[one_lane] * normals[one_lane])
    ranked = [(0, seeds), (0, middles[radii < WIDE * most]), (LANE, lanes), (DEAD_END, ends)]
    for inset in sorted({least + SPARE, most + SPARE}):
        rims = contacts + inset * normals
        ranked.append((RIM if hugs else 0, np.append(rims, _nooks(clearance, rims, inset))))
    points = np.concatenate([part for _, part in ranked])
    depths = clearance.depth(points)
    ranks = np.concatenate([np.full(len(part), rank) for rank, part in ranked])
    merits = ranks + depths / (depths + most)
    fits = depths >= least + SPARE / 2
    return points[fits], depths[fits], merits[fits]


def _dead_ends(clearance: Clearance, middles: Array, across: Array) -> Array:
    """Return where lanes end, from points in their middles and the vectors from their walls."""
    middles = np.tile(middles, 2)
    along = np.append(1j * across, -1j * across)
    probes = middles + FACING * along
    beyond = (clearance.nearest(probes) - probes) / along
    ends = (beyond.real > 0) & (np.abs(beyond.imag) < (1 - FACING) * beyond.real)
    return (probes + (beyond.real - 1) * along)[ends]


def _nooks(clearance: Clearance, rims: Array, inset: float) -> Array:
    """Return the spots in corners, from points that keep the inset [m] from only one wall."""
    points = rims[clearance.depth(rims) < inset - SPARE / 2]
    contacts = clearance.nearest(points)
    return contacts + inset * np.exp(1j * np.angle(points - contacts))


def _best_of_each_cell(points: Array, merits: Array, side: float) -> Array:
    order = np.argsort(-merits, kind="stable")
    cells = np.floor(as_pairs(points[order]) / side).astype(np.int64)
    return order[np.unique(cells[:, 0] * 2**32 + cells[:, 1], return_index=True)[1]]
