"""Spots where a robot could stand: a fine sample of the free floor round some routes.

A lattice only seeds them. Each seed near a wall also gives the middle of its passage, so a lane
that is barely wide enough is found at any angle.
"""

import math
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.waypoints import SKEW, SPARE
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.geometry.planning.clearance import POINT_STEPS, SHRINKS, Clearance
from hybrid_gd_ros.geometry.planning.lines import subdivided
from hybrid_gd_ros.geometry.planning.work import Work, batches

MOST_SEEDS = 16_000  # beyond this a search of the sample could hold up a trigger
TILE = 6  # seeds along the side of a tile, where there are not too many
FEWEST = 2  # the same where there are
BATCH = 500  # seeds
ABREAST = 2.06  # [insets] from the middle of a passage to its walls, where two robots can pass
WIDE = 3.6  # [insets]; the same for a passage in which lanes need no help to form
FACING = 0.9  # cosine; walls that face each other this well make a passage, and not a corner


class Spots(NamedTuple):
    """A sample of the floor. Some of it may lie inside thick walls, where no way leads."""

    points: Array
    depths: Array  # [m] to the nearest wall
    merits: Array  # the higher, the better a place for a vertex
    pitch: float  # [m] between seeds
    frontier: Array  # whether each is at the edge of the sample, where the floor may go on


def sample_floor(
    clearance: Clearance, routes: list[Array], insets: Array, reach: float, pitch: float
) -> Work[Spots]:
    """Sample the floor within `reach` [m] of the routes, for robots with these insets [m]."""
    from scipy.spatial import cKDTree

    tree = cKDTree(as_pairs(np.concatenate([subdivided(line, TILE * pitch) for line in routes])))
    side = TILE * pitch
    tiles = _tiles(clearance, np.concatenate(routes), reach, side, 4 * insets.max())
    away = tree.query(as_pairs(tiles))[0]
    yield POINT_STEPS * len(tiles)
    near = np.argsort(away, kind="stable")[: min((away <= reach).sum(), MOST_SEEDS // FEWEST**2)]
    reach = math.inf if len(near) == len(tiles) else away[near[-1]] - 2 * side
    count = min(TILE, int(math.sqrt(MOST_SEEDS / len(near))))
    pitch = side / count
    within_tile = (np.arange(count) - (count - 1) / 2) * pitch
    seeds = (tiles[near, None] + (within_tile + 1j * within_tile[:, None]).ravel()).ravel()

    found = []
    for batch in batches(len(seeds), BATCH):
        found.append(_spots_from(clearance, seeds[batch], insets))
        yield (3 + SHRINKS) * POINT_STEPS * len(seeds[batch])
    points, depths, merits = (np.concatenate(part) for part in zip(*found, strict=True))
    kept = _best_of_each_cell(points, merits, pitch / 2)
    on_routes = np.unique(np.concatenate([subdivided(line, pitch) for line in routes]))
    on_routes = on_routes if count < TILE else on_routes[:0]  # a thin sample may miss a door
    points = np.append(points[kept], on_routes)
    depths = np.append(depths[kept], clearance.depth(on_routes))
    merits = np.append(merits[kept], depths[len(kept) :])
    frontier = tree.query(as_pairs(points))[0] > reach
    yield POINT_STEPS * len(points)
    return Spots(points, depths, merits, pitch, frontier | (count < TILE))


def _tiles(clearance: Clearance, routes: Array, reach: float, side: float, pad: float) -> Array:
    """Return the centres of tiles over the routes' surroundings, as far as there are walls."""
    space = clearance.space
    routed = as_pairs(routes)
    things = as_pairs(np.concatenate([routes, space.walls.start, space.discs.centres]))
    outside = np.array([complex(*things.min(axis=0)) - pad])
    pad = pad + space.discs.radii.max(initial=0) if space.contains(outside)[0] else 0
    low = np.maximum(things.min(axis=0) - pad, routed.min(axis=0) - reach - 2 * side)
    high = np.minimum(things.max(axis=0) + pad, routed.max(axis=0) + reach + 2 * side)
    x, y = (np.arange(a + side / 2, b + side / 2, side) for a, b in zip(low, high, strict=True))
    return (x + 1j * y[:, None]).ravel() + SKEW * side / TILE / 4


def _spots_from(clearance: Clearance, seeds: Array, insets: Array) -> tuple[Array, Array, Array]:
    """Return the points, depths and merits of the spots that some seeds give."""
    least, most = insets.min(), insets.max()
    contacts = clearance.nearest(seeds)
    near = np.abs(seeds - contacts) < ABREAST * most
    contacts = contacts[near]
    normals = np.exp(1j * np.angle(seeds[near] - contacts))
    radii = clearance.middle(contacts, normals, WIDE * most)
    middles = contacts + radii * normals
    beyond = middles + FACING * radii * normals
    faced = clearance.depth(beyond) < 2 * (1 - FACING) * radii
    two_lanes = faced & (radii >= ABREAST * most) & (radii < WIDE * most)
    lanes = (contacts + radii / 2 * normals)[two_lanes]
    rims = [contacts + (inset + SPARE) * normals for inset in {least, most}]
    points = np.concatenate([lanes, middles[radii < WIDE * most], seeds, *rims])
    depths = clearance.depth(points)
    merits = np.minimum(depths, WIDE * most)
    merits[: len(lanes)] += WIDE * most  # or one lane down the middle would crowd out both
    fits = depths >= least + SPARE / 2
    return points[fits], depths[fits], merits[fits]


def _best_of_each_cell(points: Array, merits: Array, side: float) -> Array:
    order = np.argsort(-merits, kind="stable")
    cells = np.floor(as_pairs(points[order]) / side).astype(np.int64)
    return order[np.unique(cells[:, 0] * 2**32 + cells[:, 1], return_index=True)[1]]
