"""What may come between a shape's robots, which may be holding a load: a pillar, but no wall."""

import math
from functools import lru_cache

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.floor import Floor
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs

SPACING = 1.5  # [grains] between the probes of an outline
TOUCHES = 0.8  # [grains] from a probe; over half the spacing, so no thin wall slips between two
MOST_PROBES = 64


def probes(arms: Array, grain: float) -> Array:
    """Return complex points round a shape's convex outline, a grain [m] inside it."""
    from scipy.spatial import ConvexHull

    thick = (arms[:, None] + 1e-3 * grain * np.array([1, 1j, -1 - 1j])).ravel()  # even for a line
    corners = thick[ConvexHull(as_pairs(thick)).vertices]
    middle = corners.mean()
    corners = middle + (corners - middle) * np.clip(1 - grain / np.abs(corners - middle), 0.5, 1)
    ring = np.append(corners, corners[0])
    along = np.append(0, np.cumsum(np.abs(np.diff(ring))))
    count = min(math.ceil(along[-1] / (SPACING * grain)), MOST_PROBES)
    return np.interp((np.arange(count) + 0.5) * along[-1] / count, along, ring)


class Pillars:
    """The free-standing obstacles of a floor that are at most `width` [m] across, and its discs."""

    def __init__(self, floor: Floor, width: float) -> None:
        centres, radii = _circles(floor.lasting)
        small = 2 * radii <= width
        self._centres = np.append(centres[small], [disc.centre for disc in floor.discs])
        self._radii = np.append(radii[small], [disc.radius for disc in floor.discs])

    def near(self, points: Array, within: float) -> Array:
        """Tell which complex points are within a distance [m] of the circle round some pillar."""
        if not len(points):
            return np.zeros(0, bool)
        middle = points.mean()
        reach = np.abs(points - middle).max() + within
        local = np.abs(self._centres - middle) < reach + self._radii
        gaps = np.abs(points[:, None] - self._centres[local]) - self._radii[local]
        return (gaps < within).any(axis=1)


@lru_cache(4)
def _circles(floor: Floor) -> tuple[Array, Array]:
    """Return the centre and radius [m] of a circle round each ring of walls."""
    if not floor.outlines:
        return np.empty(0, complex), np.empty(0)
    sizes = [len(ring) for ring in floor.outlines]
    firsts = np.cumsum(sizes) - sizes
    corners = np.concatenate(floor.outlines)
    boxes = np.minimum.reduceat(corners, firsts) + np.maximum.reduceat(corners, firsts)
    centres = as_complex(boxes) / 2
    distances = np.abs(as_complex(corners) - np.repeat(centres, sizes))
    return centres, np.maximum.reduceat(distances, firsts)
