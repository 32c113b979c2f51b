"""From a lidar's message to the returns that can be believed.

Points are complex, in the body's frame: forward is real, and left is imaginary.
"""

import cmath
import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.problem.bases.base import Pose

FARTHEST = 100.0  # [m]; a longer range is a driver's way to say that nothing came back
BLIND = 0.17  # [m] within which a lidar may see nothing, whatever its `range_min` says
LINK = 0.06  # [m] between two returns of one thing
LINK_BEAMS = 3  # plus the width of so many beams
DROPOUTS = 3  # beams in a row that may bring nothing back from amid one thing
THINNEST = 0.01  # [m] across; a thinner thing is a speck
LEAST_BEAMS = 3  # and so is a thing that fewer beams hit
SEAM = 0.1  # [rad] that a sweep may fall short of a turn, and still count as a whole one
WIDE_PAIR = 0.04  # [m] across which two beams will do, so that a coarse lidar sees too


class Scan(NamedTuple):
    """The fields of a sensor_msgs/LaserScan that are used."""

    ranges: Array  # [m]
    angle_min: float  # [rad]
    angle_increment: float  # [rad], of either sign
    range_min: float = 0.0  # [m]; neither limit is trusted
    range_max: float = math.inf
    age: float = 0.0  # [s] since the middle of its sweep


class Returns:
    """A scan's returns, without the robot's own parts and without specks.

    Args:
        scan: One with finite angles.
        mount: Where the lidar sits on the body.
        radius: The body's [m].

    Attributes:
        points: The returns, in the order of the sweep.
        things: A number for each return, the same for those that lie side by side.
        depths: The range [m] of every beam. It is 0 where the body is in the way, and infinite
            where nothing came back.
    """

    def __init__(self, scan: Scan, mount: Pose, radius: float) -> None:
        self.origin = complex(mount.x, mount.y)
        self.spacing = abs(scan.angle_increment)  # [rad]
        nearest = scan.range_min if 0 < scan.range_min < 2 * BLIND else 0.0
        self.blind = max(nearest, BLIND)  # [m]
        self._first = mount.heading + scan.angle_min
        self._increment = scan.angle_increment
        self._turn = round(math.tau / self.spacing)  # [beams]

        ranges = np.array(scan.ranges, float)
        ranges[ranges == -math.inf] = nearest or BLIND
        beams = np.flatnonzero((ranges > 0) & (ranges < FARTHEST) & (ranges != scan.range_max))
        rays = np.exp(1j * (self._first + self._increment * beams))
        own = np.abs(self.origin + ranges[beams] * rays) < radius
        self.own_beams = int(own.sum())
        self.echoes = len(beams)  # with own parts and specks
        self.depths = np.full(len(ranges), math.inf)
        self.depths[beams[own]] = 0

        beams = beams[~own]
        rays = rays[~own]
        kept, self.things = self._group(beams, ranges[beams], rays)
        beams = beams[kept]
        rays = rays[kept]
        self.depths[beams] = ranges[beams]
        self.points = self.origin + _smoothed(ranges[beams], self.things) * rays

    def _group(self, beams: Array, ranges: Array, rays: Array) -> tuple[Array, Array]:
        """Return the returns that are no specks, thing by thing, and the number of their thing."""
        points = ranges * rays
        widths = self.spacing * ranges
        begins = np.abs(points - np.roll(points, 1)) > LINK + LINK_BEAMS * widths
        begins |= (beams - np.roll(beams, 1)) % self._turn > 1 + DROPOUTS
        first = begins.argmax() if len(begins) else 0  # a sweep may begin amid a thing
        order = np.roll(np.arange(len(begins)), -first)
        things = np.cumsum(begins[order])
        counts = np.bincount(things)[things]
        across = counts * widths[order]
        real = (counts >= LEAST_BEAMS) & (across >= THINNEST)
        real |= (counts > 1) & (across >= WIDE_PAIR)
        return order[real], things[real]

    def depth_towards(self, point: complex, width: float) -> float:
        """Return the least depth among the beams that pass within `width` [m] of a point."""
        offset = point - self.origin
        half = int(math.atan2(width, abs(offset)) / self.spacing)
        first = (round((cmath.phase(offset) - self._first) / self._increment) - half) % self._turn
        return float(self._ring[first : first + 2 * half + 1].min())

    def depths_at(self, bearings: Array) -> Array:
        """Return the depth of the nearest beam to each bearing [rad] from the lidar."""
        beams = np.rint((bearings - self._first) / self._increment).astype(int)
        return self._ring[beams % self._turn]

    @cached_property
    def _ring(self) -> Array:
        """The depths of two whole turns. A direction that the lidar does not sweep has 0."""
        missing = max(self._turn - len(self.depths), 0)
        filler = self.depths[-1] if missing * self.spacing < SEAM else 0.0
        return np.tile(np.append(self.depths[: self._turn], np.full(missing, filler)), 2)


def _smoothed(ranges: Array, things: Array) -> Array:
    """Average each range with its two neighbours on the same thing, against noise."""
    inner = (things[:-2] == things[1:-1]) & (things[2:] == things[1:-1])
    smooth = ranges.copy()
    smooth[1:-1][inner] = (ranges[:-2] + ranges[1:-1] + ranges[2:])[inner] / 3
    return smooth
