"""What one topic said over time, and how near the bodies came."""

import math
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import grey_opening

from hybrid_gd_ros.common.arrays import Array

BACKLOG = 75  # a delay that lasts for over twice this many messages is taken for a set clock
LONGEST_GAP = 0.45  # [s] between two poses that a straight line may join
STANDING = 0.02  # [m] between two poses of a body that stands, which sends fewer
LONGEST_STAND = 1.5  # [s] between those
STEP = 0.05  # [s] between the moments at which bodies are compared


class Track:
    """Rows of numbers, each with the time at which it was sent."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._numbers = array("d")

    def add(self, now: float, stamp: float, values: Sequence[float]) -> None:
        """Add a message, heard at `now` by the recorder's clock and stamped by its sender's."""
        self._numbers.extend((now, stamp, *values))

    def rows(self) -> tuple[Array, Array]:
        """Return the times [s] on the recorder's clock, and a row of values for each.

        Stamps less times heard give the clocks' offset, plus a passing delay. An opening takes
        out the delays, and keeps a drift or a step of either clock.
        """
        rows = np.array(self._numbers).reshape(-1, 2 + self._width)
        heard, stamps = rows[:, :2].T
        if not len(rows):
            return heard, rows[:, 2:]
        lag = heard - stamps
        offset = grey_opening(np.pad(lag, BACKLOG, "edge"), 2 * BACKLOG + 1)[BACKLOG:-BACKLOG]
        sent = heard - (lag - offset)
        order = np.argsort(sent, kind="stable")
        return sent[order], rows[order, 2:]


class _Way:
    """A body's poses, and between which of them its place is known."""

    def __init__(self, track: Track) -> None:
        self.times, values = track.rows()
        self._places = values[:, 0] + 1j * values[:, 1]
        stands = np.abs(np.diff(self._places)) < STANDING
        self._joined = np.diff(self.times) <= np.where(stands, LONGEST_STAND, LONGEST_GAP)

    def at(self, moments: Array) -> Array:
        """Return x + iy [m] at these times, or NaN where that is unknown."""
        if not len(self.times):
            return np.full(len(moments), complex(math.nan))
        after = np.searchsorted(self.times, moments)
        known = np.r_[False, self._joined, False][after] | np.isin(moments, self.times)
        return np.where(known, np.interp(moments, self.times, self._places), math.nan)

    def unknown(self, since: float, until: float) -> float:
        """Return for how much [s] of this span its place is unknown."""
        spans = np.diff(np.clip(self.times, since, until))
        return until - since - float(spans[self._joined].sum())


class Nearness(NamedTuple):
    """The least distances [m] between bodies, and the time [s] for which some pose is lacking."""

    centres: float
    outlines: float
    unknown: list[float]  # for each robot


def nearness(tracks: Sequence[Track], radii: Array, since: float, until: float) -> Nearness:
    """Compare bodies only where they were at one and the same moment.

    Poses count from `since`, and are expected up to `until` at least.
    """
    ways = [_Way(track) for track in tracks]
    times = np.concatenate([way.times for way in ways])
    _, first = np.unique(times // STEP, return_index=True)
    moments = times[first][times[first] >= since]
    places = np.array([way.at(moments) for way in ways])
    centres = outlines = math.inf
    for robot in range(1, len(tracks)):
        apart = np.fmin.reduce(np.abs(places[:robot] - places[robot]), axis=1, initial=math.inf)
        centres = min(centres, apart.min())
        outlines = min(outlines, (apart - radii[:robot] - radii[robot]).min())
    return Nearness(float(centres), float(outlines), [way.unknown(since, until) for way in ways])
