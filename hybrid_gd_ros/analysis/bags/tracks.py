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

    def places(self, moments: Array) -> Array:
        """Return x + iy [m] at these times, or NaN where no two poses lie close around one."""
        times, values = self.rows()
        if not len(times):
            return np.full(len(moments), complex(math.nan))
        bounds = np.concatenate([[-math.inf], times, [math.inf]])
        before = bounds[np.searchsorted(bounds, moments, "right") - 1]
        after = bounds[np.searchsorted(bounds, moments, "left")]
        places = np.interp(moments, times, values[:, 0] + 1j * values[:, 1])
        return np.where(after - before <= LONGEST_GAP, places, math.nan)


class Nearness(NamedTuple):
    """The least distances [m] between bodies, and the time [s] for which some pose is lacking."""

    centres: float
    outlines: float
    unknown: list[float]  # for each robot


def nearness(tracks: Sequence[Track], radii: Array, since: float, until: float) -> Nearness:
    """Compare bodies only where they were at one and the same moment.

    Poses count from `since`, and are expected up to `until` at least.
    """
    sent = [track.rows()[0] for track in tracks]
    times = np.concatenate(sent)
    _, first = np.unique(times // STEP, return_index=True)
    moments = times[first][times[first] >= since]
    places = np.array([track.places(moments) for track in tracks])
    centres = outlines = math.inf
    for robot in range(1, len(tracks)):
        apart = np.fmin.reduce(np.abs(places[:robot] - places[robot]), axis=1, initial=math.inf)
        centres = min(centres, apart.min())
        outlines = min(outlines, (apart - radii[:robot] - radii[robot]).min())
    gaps = [np.diff(np.clip(np.r_[since, each, until], since, until)) for each in sent]
    unknown = [float(each[each > LONGEST_GAP].sum()) for each in gaps]
    return Nearness(float(centres), float(outlines), unknown)
