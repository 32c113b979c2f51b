"""Remembers what a lidar can no longer see. Points are complex, in the body's frame."""

import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.logic.follower.sight.brake import FROM_WALLS, into
from hybrid_gd_ros.logic.follower.sight.scan import MOST_BLIND, Returns, Says
from hybrid_gd_ros.logic.messages import recent
from hybrid_gd_ros.problem.bases.base import Pose

PERIOD = 0.15  # [s] at least between two scans that are compared, so that motion shows
SAME = 0.04  # [m] within which two returns are in one place
STRIDE = 0.3  # [m] that a thing may move from one such scan to the next
STAYING = 0.7  # the share of a thing's returns that keep their places, unless it moves
BROAD = 5  # beams; a thing that so many hit is no speck, even if it is seen only once
SEES_NEAR = 0.3  # [m]; a lidar that has had returns so near has no room to hide a bulky thing
BULKY = 0.2  # [m] across
STILL = 0.002  # [m] of the body's motion, which changes nothing of what it can see
GRAIN = 0.02  # [m] between the points that are kept; and a smaller step of a thing is noise
MOST_COMPARED = 150  # returns of a scan; a fine lidar's lie far closer than SAME


class Unseen:
    """A return is kept from when its place turns unknown until a scan shows that place free.

    Attributes:
        points: The returns that are kept, as the body stood at the last scan.
        gaps: What the brake is to keep from each.
    """

    def __init__(self) -> None:
        self.points: Array = np.empty(0, complex)
        self.gaps: Array = np.empty(0, complex)
        self._time = -math.inf
        self._moved = Pose()  # since then
        self._seen: Array = np.empty(0, complex)  # the near returns at that time
        self._seen_gaps: Array = np.empty(0, complex)
        self._steps: Array = np.empty(0, complex)  # by which each had just come nearer by itself
        self._solid: Array = np.empty(0, bool)
        self._bulky: Array = np.empty(0, bool)

    def keep(self, which: Array) -> None:
        """Forget all but these points."""
        self.points = self.points[which]
        self.gaps = self.gaps[which]

    def move(self, moved: Pose) -> None:
        """Take the body's motion from the last scan to the next."""
        self.points = into(moved, self.points)
        self._moved = self._moved.then(moved)

    def on_scan(self, returns: Returns, gaps: Array, now: float) -> None:
        """Take a scan, and the gap to keep from each of its returns."""
        from scipy.spatial.distance import cdist

        if recent(self._time, now, PERIOD):
            return
        near = np.flatnonzero(np.abs(returns.points - returns.origin) < MOST_BLIND + STRIDE)
        near = near[:: len(near) // MOST_COMPARED + 1]
        new = returns.points[near]
        things = returns.things[near]
        old = into(self._moved, self._seen)
        distances = cdist(as_pairs(new), as_pairs(old))
        shifts = distances.min(axis=1, initial=math.inf)
        moving = _mean_by(things, shifts < SAME) < STAYING
        self._add_lost(returns, old, departed=(distances[moving] < STRIDE).any(axis=0))
        if len(self.points):
            self._drop_gone(returns)

        offsets = new - returns.origin
        ranges = np.abs(offsets)
        before = np.abs(old[distances.argmin(axis=1)] - returns.origin) if len(old) else ranges
        steps = _mean_by(things, np.where(shifts < STRIDE, before - ranges, 0))
        self._steps = np.where(steps > GRAIN, -steps * offsets / ranges, 0)
        beams = np.bincount(returns.things)[things]
        self._solid = (shifts < STRIDE) | (beams >= BROAD)
        self._bulky = beams * returns.spacing * _mean_by(things, ranges) > BULKY
        self._seen = new
        self._seen_gaps = gaps[near]
        self._moved = Pose()
        self._time = now

    def _add_lost(self, returns: Returns, old: Array, departed: Array) -> None:
        """Add the `old` returns that went out of sight, but not those that went away."""
        may_hide = ~self._bulky | (returns.span[0] > SEES_NEAR)
        expected = old + self._steps * may_hide
        too_near = may_hide & (np.abs(expected - returns.origin) < returns.blind)
        shifted = np.abs(expected - self._seen) > STILL
        slipped = shifted & ~departed & (self._seen_gaps != FROM_WALLS)
        lost = self._solid & (too_near | slipped)
        if not lost.any():
            return
        lost[lost] = returns.says(expected[lost]) == Says.UNKNOWN
        self.points = np.append(self.points, expected[lost])
        self.gaps = np.append(self.gaps, self._seen_gaps[lost])

    def _drop_gone(self, returns: Returns) -> None:
        """Forget what a beam has clearly passed through, what is far behind, and copies."""
        offsets = self.points - returns.origin
        behind = self.points + SAME * np.exp(1j * np.angle(offsets))
        gone = (returns.says(np.array([self.points, behind])) == Says.FREE).all(axis=0)
        self.keep(~gone & (np.abs(offsets) < MOST_BLIND + STRIDE))
        self.keep(np.unique(np.round(self.points / GRAIN), return_index=True)[1])


def _mean_by(things: Array, values: Array) -> Array:
    """Replace each value by the mean over its thing."""
    return np.bincount(things, values)[things] / np.bincount(things)[things]
