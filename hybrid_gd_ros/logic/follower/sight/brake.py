"""Slows a robot for the returns in its way. Points are complex, in the body's frame."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.problem.bases.base import Base, Pose

# The gaps [m] to keep from a return, as forward + i·sideways. Plans pass what they know at one
# margin, so those gaps must be smaller than that. A pose that is off uses up a wall's margin too.
FROM_STRANGERS = 0.1 + 0.04j
FROM_SEEN = 0.03 + 0.025j
FROM_WALLS = 0.02 + 0.005j  # and from teammates
GRAZING = 0.97  # the share of its distance at which a return that is already that near may pass
BRAKING = 0.9  # the share of the base's acceleration that it counts on
REACTION = 0.1  # [s] beyond the delay, for the motors' lag
ASSUMED_DELAY = 0.3  # [s] that is allowed for, even where less was measured
LOOK_AHEAD = 2.5  # [s] of driving, beyond which no return can matter before the next scan
CRAWL = 0.02  # [m/s] below which it stands


class FreeWay(NamedTuple):
    """How far a body may go, and the return that ends the way."""

    length: float = math.inf  # [m]
    end: complex = 0j
    lasting: bool = False  # the return is a wall or a teammate


def into(pose: Pose, points: Array) -> Array:
    """Take points into the frame of a pose that is given in theirs."""
    return (points - complex(pose.x, pose.y)) * cmath.rect(1, -pose.heading)


class Brake:
    """Limits only the speed towards something. So a robot may always turn, and move away."""

    def __init__(self, base: Base, radius: float) -> None:
        self._radius = radius
        self._braking = BRAKING * base.max_acceleration
        stopping = base.max_speed**2 / (2 * self._braking)
        self._reach = radius + FROM_STRANGERS.real + stopping + LOOK_AHEAD * base.max_speed
        self._points: Array = np.empty(0, complex)  # as the body stood at the last scan
        self._gaps: Array = np.empty(0, complex)

    @property
    def has_returns(self) -> bool:
        """Whether anything is near enough to matter."""
        return bool(len(self._points))

    def keep_from(self, points: Array, gaps: Array) -> None:
        """Take all that may be in the way as of the last scan, and the gap to keep from each."""
        near = np.abs(points) < self._reach
        self._points = points[near]
        self._gaps = gaps[near]

    def free_way(self, moved: Pose, direction: complex) -> FreeWay:
        """Return how far [m] the body may go in a direction.

        Args:
            moved: Where the commands sent so far lead, from where the body was at the last scan.
            direction: A unit vector in that later frame, which the return is given in too.
        """
        points = into(moved, self._points) * direction.conjugate()
        ahead = (points.real > 0) & (np.abs(points.imag) < self._radius + FROM_STRANGERS.imag)
        if not ahead.any():
            return FreeWay()
        points = points[ahead]
        gaps = self._gaps[ahead]
        widths = np.clip(GRAZING * np.abs(points), self._radius, self._radius + gaps.imag)
        chords = widths**2 - points.imag**2
        ways = points.real - np.sqrt(np.abs(chords)) - gaps.real
        ways[chords <= 0] = math.inf
        first = ways.argmin()
        lasting = bool(gaps[first] == FROM_WALLS)
        return FreeWay(float(ways[first]), complex(points[first] * direction), lasting)

    def speed_for(self, way: float, delay: float) -> float:
        """Return the speed [m/s] from which the body stops within a way [m].

        The way begins where the commands under way lead, given the measured `delay` [s].
        """
        reaction = REACTION + max(ASSUMED_DELAY - delay, 0)
        time = math.sqrt(reaction**2 + 2 * max(way, 0) / self._braking) - reaction
        speed = self._braking * time
        return speed if speed >= CRAWL else 0.0
