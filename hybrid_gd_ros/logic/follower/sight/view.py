"""A scan laid into the shared frame, and what it says of a disc. Points are complex."""

import cmath
import math
from enum import Enum

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.logic.follower.sight.scan import Returns
from hybrid_gd_ros.problem.bases.base import Pose
from hybrid_gd_ros.problem.seen import SIGHT

OFF_HEADING = 0.025  # [rad] by which a pose's heading may be wrong
BEYOND_SIGHT = 0.6  # [m], so that a thing at the edge of sight is seen whole
CORE = 0.06  # [m] at least on each side of a disc's centre, in which its beams are looked at
SURFACE = 0.12  # [m] from a disc's rim, within which the thing that it covers must be hit


class Evidence(Enum):
    """What a scan says of a disc."""

    NONE = "none"  # it is hidden, too far or too near
    THERE = "there"
    GONE = "gone"


class View:
    """The returns within sight, from a body at a believed pose that turned by `turned` [rad].

    Attributes:
        within: Which of the scan's returns they are.
        slack: How far [m] each may be misplaced by a wrong heading.
    """

    def __init__(self, returns: Returns, pose: Pose, turned: float) -> None:
        self._returns = returns
        self._turn = cmath.rect(1, pose.heading)
        self.here = complex(pose.x, pose.y)
        self.lidar = self.here + self._turn * returns.origin
        self.spacing = returns.spacing
        self.within = np.abs(returns.points) < SIGHT + BEYOND_SIGHT
        self.points: Array = self.here + self._turn * returns.points[self.within]
        self.things: Array = returns.things[self.within]
        self.ranges: Array = np.abs(self.points - self.lidar)
        self.slack: Array = (OFF_HEADING + turned / 2) * self.ranges

    def evidence(self, disc: Disc) -> Evidence:
        """Judge a disc by the shortest of the beams that are aimed at its middle."""
        distance = abs(disc.centre - self.lidar)
        rim = distance - disc.radius
        if rim > SIGHT + BEYOND_SIGHT:
            return Evidence.NONE
        centre = (disc.centre - self.here) / self._turn
        depth = self._returns.depth_towards(centre, max(disc.radius / 2, CORE))
        doubt = SURFACE + OFF_HEADING * distance
        if depth == 0 or depth < rim - doubt:
            return Evidence.NONE
        if depth <= rim + doubt:
            return Evidence.THERE
        too_near = depth == math.inf and rim < self._returns.blind
        too_thin = disc.radius < 5 * self.spacing * distance  # the beams may pass on both sides
        return Evidence.NONE if too_near or too_thin else Evidence.GONE
