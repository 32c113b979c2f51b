"""Tells a base that backs off by itself from a body that was pushed, going by odometry."""

import math

from hybrid_gd_ros.problem.bases.base import Base

AHEAD = 0.015  # [m] from the body, beyond which a block shows the way that it drives
STRAIGHT_BACK = math.cos(0.6)  # a reflex may turn the base a little as it backs off
SLACK = 0.06  # [m] that noise, and the follower's prediction, may add to a body's step


class Retreat:
    """Odometry stays true while the wheels roll, whoever told them to. Places are complex [m]."""

    def __init__(self, base: Base, margin: float) -> None:
        self._fastest = 2 * base.max_speed
        self._margin = margin
        self._body = 0j
        self._time = -math.inf
        self._course = 0j  # in which it last followed its block; 0 after a jump

    def on_body(self, body: complex, now: float) -> None:
        """Take the believed position."""
        if abs(body - self._body) > SLACK + self._fastest * (now - self._time):
            self._course = 0j
        self._body = body
        self._time = now

    def explains(self, block: complex) -> bool:
        """Take the block, and tell whether the body has rolled straight back from it."""
        way = block - self._body
        if AHEAD < abs(way) < self._margin:
            self._course = way / abs(way)
        return (way * self._course.conjugate()).real > STRAIGHT_BACK * abs(way)
