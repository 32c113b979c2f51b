"""How much room the walls leave, for many points at once."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.space import Space
from hybrid_gd_ros.geometry.floor.walls import TOUCH, Walls, subdivide
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.geometry.planning.lines import to_segments

WALL_SAMPLES = 30_000  # at most, beyond one for each segment; more would take too long to index
SHRINKS = 4  # of a disc until it touches a second wall; each is a step of a quadratic method
POINT_STEPS = 0.3  # the price of one point's nearest wall


@lru_cache(4)
def _index(walls: Walls, spacing: float) -> tuple[Any, Array]:
    from scipy.spatial import cKDTree

    middles, owner = walls.sample(max(spacing, walls.length.sum() / WALL_SAMPLES))
    return cKDTree(as_pairs(middles), balanced_tree=False), owner


class Clearance:
    """Distances to the walls and discs of a space. It does not tell the two sides of a wall apart.

    Args:
        space: The free space.
        spacing: The size [m] of the smallest detail that matters.
    """

    def __init__(self, space: Space, spacing: float) -> None:
        self.space = space
        self._spacing = spacing
        self._tree, self._owner = _index(space.walls, spacing)

    def nearest(self, points: Array) -> Array:
        """Return the nearest point of a wall or a disc to each point."""
        offsets = []
        if self._tree.n:
            pieces = self._tree.query(as_pairs(points), range(1, min(self._tree.n, 2) + 1))[1]
            offsets.append(self.space.walls.offsets(points[:, None], self._owner[pieces]))
        if discs := self.space.discs:
            to_centres = discs.centres - points[:, None]
            offsets.append(to_centres - discs.radii * np.exp(1j * np.angle(to_centres)))
        found = np.hstack(offsets)
        return points + found[np.arange(len(points)), np.abs(found).argmin(axis=1)]

    def depth(self, points: Array) -> Array:
        """Return how far [m] each point is from the nearest wall or disc."""
        return np.abs(self.nearest(points) - points)

    def along(self, starts: Array, ends: Array) -> Array:
        """Return the least distance [m] from each straight way to a wall or a disc."""
        if not len(starts):
            return np.empty(0)
        counts = np.ceil(np.abs(ends - starts) / (2 * self._spacing)).clip(1).astype(int)
        way, share = subdivide(counts)
        starts, ends = starts[way], ends[way]
        gaps = to_segments(self.nearest(starts + share * (ends - starts)), starts, ends)
        return np.minimum.reduceat(gaps, np.cumsum(counts) - counts)

    def middle(self, contacts: Array, normals: Array, most: float) -> Array:
        """Return the radius [m] of the largest free disc that touches a wall at each contact.

        Its centre lies along the normal, in the middle of the passage. `most` [m] bounds it.
        """
        radii = np.full(len(contacts), most)
        for _ in range(SHRINKS):
            centres = contacts + radii * normals
            other = self.nearest(centres)
            chords = other - contacts
            rises = np.maximum((chords * normals.conj()).real, TOUCH**2)
            cuts = np.abs(other - centres) < radii - TOUCH
            radii = np.where(cuts, np.minimum(np.abs(chords) ** 2 / (2 * rises), radii), radii)
        return radii

    def width(self, points: Array, most: float) -> Array:
        """Return the width [m] of the passage at each point, up to `most` [m]."""
        if not (self._tree.n or self.space.discs):
            return np.full(len(points), math.inf)
        contacts = self.nearest(points)
        return 2 * self.middle(contacts, np.exp(1j * np.angle(points - contacts)), most / 2)
