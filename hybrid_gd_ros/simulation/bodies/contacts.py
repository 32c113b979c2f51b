"""Counts how often simulated bodies touch each other and the walls."""

import math

import numpy as np
from scipy.spatial.distance import pdist

from hybrid_gd_ros.common.arrays import Array

TOUCHING = 0.001  # [m] of gap under which a contact begins
PARTED = 0.01  # [m] of gap that end it, so that one long scrape counts once


class Contacts:
    """Watches discs of these radii [m] among line segments of shape (n, 2, 2)."""

    def __init__(self, radii: Array, walls: Array) -> None:
        self.between_bodies = self.with_walls = 0
        self.closest = math.inf  # [m] between two centres
        first, second = np.triu_indices(len(radii), 1)
        self._radii = radii
        self._sums = radii[first] + radii[second]
        self._starts = walls[:, 0]
        self._spans = walls[:, 1] - walls[:, 0]
        self._pairs = np.zeros(len(first), bool)
        self._at_wall = np.zeros(len(radii), bool)
        self._checked = np.zeros((len(radii), 2))
        self._gaps = np.zeros(len(radii))

    def observe(self, points: Array) -> None:
        """Take the bodies' true centres."""
        if len(points) > 1:
            distances = pdist(points)
            self.closest = min(self.closest, float(distances.min()))
            self.between_bodies += newly_touching(self._pairs, distances - self._sums)
        if len(self._starts):
            unsure = np.hypot(*(points - self._checked).T) > self._gaps - PARTED
            for robot in np.flatnonzero(unsure):
                self._checked[robot] = points[robot]
                self._gaps[robot] = self._to_walls(points[robot]) - self._radii[robot]
            self.with_walls += newly_touching(self._at_wall, self._gaps)

    def _to_walls(self, point: Array) -> float:
        offsets = point - self._starts
        spans = self._spans
        along = (offsets * spans).sum(axis=1) / np.maximum((spans**2).sum(axis=1), 1e-18)
        return float(np.hypot(*(offsets - np.clip(along, 0, 1)[:, None] * spans).T).min())


def newly_touching(touching: Array, gaps: Array) -> int:
    """Update which are touching, and count those that were not."""
    begun = int(np.count_nonzero(~touching & (gaps < TOUCHING)))
    touching[:] = gaps < np.where(touching, PARTED, TOUCHING)
    return begun
