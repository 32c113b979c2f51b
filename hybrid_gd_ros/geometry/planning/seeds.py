"""A lattice of points round some routes, from which `spots.py` samples the floor."""

import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.space import Space
from hybrid_gd_ros.geometry.floor.waypoints import SKEW
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.geometry.planning.clearance import POINT_STEPS
from hybrid_gd_ros.geometry.planning.lines import subdivided
from hybrid_gd_ros.geometry.planning.work import Work, batches

PITCH = 2 / 3  # [insets] between seeds, so that three lie across the narrowest lane
MOST_SEEDS = 16_000  # beyond this a search of the sample could hold up a trigger
MOST_TILES = 40_000  # over the box round the routes; a larger box gets larger tiles
AROUND = 4.0  # [insets] of an open floor beyond its last obstacle, which is room to pass
TILE = 6  # seeds along the side of a tile, where there are not too many
FEWEST = 2  # the same where there are
WINDING_PAIRS = 2000  # of a point and a wall of a polygon, that are tested in one step
BATCH = 1000  # points


def seed_floor(
    space: Space, routes: list[Array], insets: Array, reach: float
) -> Work[tuple[Array, float, float]]:
    """Return a lattice round the routes, its pitch [m], and the reach [m] that it surely covers."""
    from scipy.spatial import cKDTree

    side = TILE * PITCH * insets.min()
    low, high = _box(space, np.concatenate(routes), reach + 2 * side, AROUND * insets.max())
    side = max(side, math.sqrt((high - low).prod() / MOST_TILES))
    x, y = (np.arange(a + side / 2, b + side / 2, side) for a, b in zip(low, high, strict=True))
    tiles = (x + 1j * y[:, None]).ravel() + SKEW * side / TILE / 4
    tree = cKDTree(as_pairs(np.concatenate([subdivided(line, side) for line in routes])))
    away = np.empty(len(tiles))
    for batch in batches(len(tiles), BATCH):
        away[batch] = tree.query(as_pairs(tiles[batch]))[0]
        yield POINT_STEPS * len(tiles[batch])
    near = np.argsort(away, kind="stable")[: (away <= reach + side).sum()]
    near = near[(yield from _free(space, tiles[near], side / math.sqrt(2)))]
    near = near[: MOST_SEEDS // FEWEST**2]
    count = min(TILE, int(math.sqrt(MOST_SEEDS / len(near))))
    within_tile = (np.arange(count) - (count - 1) / 2) * side / count
    seeds = (tiles[near, None] + (within_tile + 1j * within_tile[:, None]).ravel()).ravel()
    return seeds[(yield from _free(space, seeds))], side / count, reach - side / 2


def _free(space: Space, points: Array, within: float = 0.0) -> Work[Array]:
    """Tell which points are on the free floor, or `within` [m] of it."""
    free = np.empty(len(points), bool)
    price = POINT_STEPS / 10 if space.grid else len(space.walls.start) / WINDING_PAIRS
    for batch in batches(len(points), BATCH):
        free[batch] = space.contains(points[batch])
        yield price * len(points[batch])
        if within:
            free[batch] |= space.walls.distance(points[batch]) < within
            yield 2 * POINT_STEPS * len(points[batch])
    return free


def _box(space: Space, routes: Array, reach: float, pad: float) -> tuple[Array, Array]:
    """Return the corners of the routes' surroundings, as far as there is anything to go round."""
    routed = as_pairs(routes)
    things = as_pairs(np.concatenate([routes, space.walls.start, space.discs.centres]))
    outside = np.array([complex(*things.min(axis=0)) - pad])
    pad = pad + space.discs.radii.max(initial=0) if space.contains(outside)[0] else 0
    low = np.maximum(things.min(axis=0) - pad, routed.min(axis=0) - reach)
    high = np.minimum(things.max(axis=0) + pad, routed.max(axis=0) + reach)
    return low, high
