"""Where on a floor a shape has room. All points are complex."""

import cmath
from itertools import pairwise

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.floor import Floor
from hybrid_gd_ros.geometry.plane import as_pairs

RINGS = 40  # of a square lattice of shifts, a step apart
SPARE = 0.01  # [m] beyond the inset
MOST_TRIED = 300  # shifts that fit, of which the ways are tested


def find_room(floor: Floor, insets: Array, places: Array, robots: Array) -> complex:
    """Return a short shift after which the places fit, in one room that the robots can reach.

    Each robot keeps its inset [m] from the walls.

    Failing that, walls may stand between the places. Failing that too, the shift is 0.
    """
    routers = [floor.router(inset) for inset in insets.tolist()]

    def regions_of(points: list[complex]) -> list[int]:
        return [router.region(point) for router, point in zip(routers, points, strict=True)]

    centre = complex(places.mean())
    regions = regions_of(robots.tolist())
    roadmap = routers[0].roadmap
    side = np.arange(-RINGS, RINGS + 1) * max(insets.max() / 2, 0.05)
    nodes = floor.frame.outward(roadmap.points[roadmap.regions == regions[0]])
    shifts = np.concatenate([(side + 1j * side[:, None]).ravel(), nodes - centre])
    shifts = shifts[np.argsort(np.abs(shifts), kind="stable")]
    fallback = None
    tried = 0
    for batch in np.split(shifts, [1, 200, 2000]):
        for place, inset in zip(places, insets, strict=True):
            batch = batch[floor.depth(as_pairs(batch + place)) >= inset + SPARE]
        for shift in batch[: MOST_TRIED - tried].tolist():
            tried += 1
            moved = (places + shift).tolist()
            if regions_of(moved) == regions:
                rim = sorted(moved, key=lambda place: cmath.phase(place - centre - shift))
                if all(floor.in_sight(a, b, 0) for a, b in pairwise([*rim, rim[0]])):
                    return shift
                fallback = shift if fallback is None else fallback
    return fallback or 0j
