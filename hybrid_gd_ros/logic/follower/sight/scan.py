"""What a lidar's message says of each direction: a return, free, or nothing known.

Points are complex, in the body's frame: forward is real, and left is imaginary.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.problem.bases.base import Base

ERROR_CODES = 0.02  # [m]; Hokuyo's drivers send theirs as shorter ranges
FARTHEST = 100.0  # [m]; a longer range is a driver's way to say that nothing came back
FAIR_RANGE_MAX = 3.0  # [m]; a lower one may be wrong, and would hide returns that matter
BLIND = 0.17  # [m] within which a lidar may see nothing, whatever its `range_min` says
MOST_BLIND = 1.0  # [m] beyond which every lidar sees
NOISE = 0.03  # [m] by which a range may be wrong
LINK = 0.06  # [m] between two returns of one thing
LINK_BEAMS = 3  # plus the width of so many beams
DROPOUTS = 3  # beams in a row that may bring nothing back from amid one thing
THINNEST = 0.01  # [m] across; a thinner thing is a speck
LEAST_BEAMS = 3  # and so is a thing that fewer beams hit
WIDE_PAIR = 0.04  # [m] across which two beams will do, so that a coarse lidar sees too
COARSEST = 0.21  # [rad] between two beams
SECTORS = 720
BEARINGS = np.arange(SECTORS) * math.tau / SECTORS


class Scan(NamedTuple):
    """The fields of a sensor_msgs/LaserScan that are used."""

    ranges: Array  # [m]
    angle_min: float  # [rad]
    angle_increment: float  # [rad], of either sign
    range_min: float = 0.0  # [m]; neither limit is trusted
    range_max: float = math.inf
    age: float = 0.0  # [s] since the middle of its sweep, going by its stamp and this host's clock
    pose_lead: float = 0.0  # [s] by which the pose's stamps are ahead of that clock


class Says(IntEnum):
    """What a scan says of a point."""

    RETURN = 0  # the beam towards it ends there, or sooner
    FREE = 1
    UNKNOWN = 2


class Returns(NamedTuple):
    """A scan that has been read. Ranges and bearings are from the lidar, at `origin`."""

    origin: complex
    points: Array  # in the order of their bearings, without the robot's own parts and specks
    things: Array  # a number for each point, the same for those that lie side by side
    echoes: Array  # the points with the specks
    own_share: float  # of the beams, which end on the robot itself
    spacing: float  # [rad] between two beams
    depths: Array  # [m] at BEARINGS; infinite for a blank beam, and 0 where it cannot look
    holes: Array  # at BEARINGS, whether a beam is blank there; those beside it may give a depth
    proven: Array  # at BEARINGS, whether this lidar has ever had a return
    span: tuple[float, float]  # [m], the ranges between which it has had them
    blind: float  # [m] within which it probably sees nothing

    def says(self, points: Array) -> Array:
        """Return a `Says` for each point.

        A beam is blank if it met nothing, but also if it met something too near, or a filter has
        removed it. So it counts as free only where this lidar has shown that it sees.
        """
        offsets = points - self.origin
        ranges = np.abs(offsets)
        sectors = _sectors(np.angle(offsets))
        depths = self.depths[sectors]
        nearest, farthest = self.span
        would_see = self.proven[sectors] & (ranges < farthest)
        unknown = (depths == 0) | ((depths == math.inf) & ~would_see)
        unknown |= self.holes[sectors] & (ranges <= nearest + NOISE) & (depths > ranges)
        return np.where(unknown, Says.UNKNOWN, np.where(depths > ranges, Says.FREE, Says.RETURN))


class ScanReader:
    """Reads one lidar's scans, and learns from them where it can see.

    Args:
        base: Which says how the lidar is mounted.
        radius: The body's [m].
    """

    def __init__(self, base: Base, radius: float) -> None:
        self._base = base
        self._radius = radius
        self._origin = complex(*base.scan_mount[:2])
        self._ignored = np.zeros(SECTORS, bool)
        for start, end in base.scan_ignore:
            self._ignored |= self._between(start, (end - start) % math.tau)
        self._proven = np.zeros(SECTORS, bool)
        self._nearest = MOST_BLIND
        self._farthest = 0.0
        self._strides = np.zeros(64)  # how often two beams on one thing were so many bins apart

    def read(self, scan: Scan) -> Returns:
        """Read a scan that has finite angles."""
        claimed = scan.range_min if 0 < scan.range_min < MOST_BLIND else 0.0
        step = abs(scan.angle_increment)
        bearings, ranges = self._echoes(scan, claimed or BLIND)
        rays = np.exp(1j * bearings)
        own = np.abs(self._origin + ranges * rays) < self._radius
        others = np.flatnonzero(~own)
        echoes = (ranges * rays)[others]
        spacing = step * self._stride(bearings[others], echoes, step)
        kept, things = _group(bearings[others], echoes, spacing)
        kept = others[kept]
        smooth = _smoothed(ranges[kept], things)

        sure = np.where(ranges > MOST_BLIND, ranges, 0.0)  # a near speck may be a false echo
        sure[kept] = ranges[kept]
        depths, holes = _by_sector(bearings, np.where(own, 0.0, sure), spacing)
        self._proven |= (depths > 0) & (depths < math.inf)
        sweep = step * (len(scan.ranges) - 1)
        first = scan.angle_min - sweep * (scan.angle_increment < 0)
        swept = self._between(first - step, sweep + 2 * step)
        depths[self._ignored | ~(swept | self._proven)] = 0  # some drivers trim blank beams
        self._nearest = max(smooth.min(initial=self._nearest), BLIND)
        self._farthest = ranges[kept].max(initial=self._farthest)
        return Returns(
            self._origin,
            self._origin + smooth * rays[kept],
            things,
            self._origin + echoes,
            own.sum() * spacing / (sweep + step),
            spacing,
            depths,
            holes,
            self._proven.copy(),
            (self._nearest, self._farthest + 2 * LINK + NOISE),
            max(claimed if claimed < self._nearest + NOISE else 0.0, BLIND) + NOISE,
        )

    def _bearings(self, angles: Array) -> Array:
        """Take the lidar's own angles to the body's."""
        base = self._base
        return (base.scan_mount.heading + (-angles if base.scan_flipped else angles)) % math.tau

    def _between(self, start: float, width: float) -> Array:
        """Tell which BEARINGS lie within `width` [rad] after one of the lidar's own angles."""
        first = self._bearings(np.array(start + width * self._base.scan_flipped))
        return (BEARINGS - first) % math.tau <= width

    def _echoes(self, scan: Scan, too_near: float) -> tuple[Array, Array]:
        """Return the bearings, in order, and the ranges of the beams that brought anything back."""
        ranges = np.array(scan.ranges, float)
        ranges[ranges == -math.inf] = too_near
        most = scan.range_max if FAIR_RANGE_MAX < scan.range_max < FARTHEST else FARTHEST
        beams = np.flatnonzero((ranges >= ERROR_CODES) & (ranges < most))
        beyond = ranges[beams] - scan.range_max
        beams = beams[(beyond != 0) & ~(np.abs(beyond - 1) < 1e-5)]  # as drivers and filters blank
        bearings = self._bearings(scan.angle_min + scan.angle_increment * beams)
        order = np.argsort(bearings, kind="stable")  # quick on runs
        order = order[~self._ignored[_sectors(bearings[order])]]
        return bearings[order], ranges[beams[order]]

    def _stride(self, bearings: Array, points: Array, step: float) -> int:
        """Return the usual number of bins from beam to beam. A point cloud fills only some."""
        turns = np.diff(bearings)
        linked = np.abs(np.diff(points)) < LINK + 2 * turns * np.abs(points[1:])
        strides = np.rint(turns[linked & (turns < COARSEST)] / step).astype(int)
        self._strides *= 0.9
        self._strides += np.bincount(strides.clip(1, 63), minlength=64)
        totals = np.cumsum(self._strides)
        return max(int(np.searchsorted(totals, totals[-1] / 2 - 1)), 1)


def _sectors(bearings: Array) -> Array:
    return np.rint(bearings * (SECTORS / math.tau)).astype(int) % SECTORS


def _by_sector(bearings: Array, ranges: Array, spacing: float) -> tuple[Array, Array]:
    """Return the depths and the holes at BEARINGS.

    Between two beams the depth is the shorter one's, unless they are far apart.
    """
    if not len(bearings):
        return np.full(SECTORS, math.inf), np.ones(SECTORS, bool)
    ring = np.concatenate([bearings[-1:] - math.tau, bearings, bearings[:1] + math.tau])
    ranges = np.concatenate([ranges[-1:], ranges, ranges[:1]])
    after = np.searchsorted(ring, BEARINGS).clip(1, len(ring) - 1)
    apart = ring[after] - ring[after - 1]
    bridged = apart < (DROPOUTS + 1.5) * spacing
    width = (spacing + BEARINGS[1]) / 2
    left, right = (
        np.where(bridged | (np.abs(ring[side] - BEARINGS) < width), ranges[side], math.inf)
        for side in (after - 1, after)
    )
    return np.minimum(left, right), apart > 1.5 * spacing


def _group(bearings: Array, points: Array, spacing: float) -> tuple[Array, Array]:
    """Return the returns that are no specks, thing by thing, and the number of their thing."""
    widths = spacing * np.abs(points)
    before = np.arange(len(points)) - 1
    begins = np.abs(points - points[before]) > LINK + LINK_BEAMS * widths
    begins |= (bearings - bearings[before]) % math.tau > (DROPOUTS + 1.5) * spacing
    first = begins.argmax() if len(begins) else 0  # a sweep may begin amid a thing
    order = np.roll(before + 1, -first)
    things = np.cumsum(begins[order])
    counts = np.bincount(things)[things]
    across = counts * widths[order]
    real = (counts >= LEAST_BEAMS) & (across >= THINNEST)
    real |= (counts > 1) & (across >= WIDE_PAIR)
    return order[real], things[real]


def _smoothed(ranges: Array, things: Array) -> Array:
    """Average each range with its two neighbours on the same thing, against noise."""
    inner = (things[:-2] == things[1:-1]) & (things[2:] == things[1:-1])
    smooth = ranges.copy()
    smooth[1:-1][inner] = (ranges[:-2] + ranges[1:-1] + ranges[2:])[inner] / 3
    return smooth
