"""A scan laid into the shared frame, and what it says of discs. Points are complex."""

import cmath
from collections.abc import Sequence

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.discs import Disc, Discs
from hybrid_gd_ros.logic.follower.sight.scan import NOISE, Returns, Says
from hybrid_gd_ros.problem.bases.base import Pose
from hybrid_gd_ros.problem.seen import SIGHT

OFF_HEADING = 0.025  # [rad] by which a pose's heading may be wrong
BEYOND_SIGHT = 0.6  # [m], so that a thing at the edge of sight is seen whole
CORE = 0.06  # [m] at least on each side of a disc's centre, in which its beams are looked at
SURFACE = 0.12  # [m] from a disc's rim, within which the thing that it covers must be hit
ACROSS = np.linspace(-0.5, 0.5, 5)  # radii from a disc's middle, at which it must be seen through


class View:
    """The returns within sight, from a body at a believed pose that turned by `turned` [rad].

    Attributes:
        within: Which of the scan's returns they are.
        slack: How far [m] each may be misplaced by a wrong heading.
        unseen: The points, given in the body's frame, that the lidar can no longer see.
    """

    def __init__(self, returns: Returns, pose: Pose, turned: float, unseen: Array) -> None:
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
        self.unseen: Array = self.here + self._turn * unseen

    def evidence(self, discs: Sequence[Disc]) -> Array:
        """Return a `Says` for each disc, by the beams that are aimed at its middle.

        It is RETURN where they hit the disc's thing, or that has only gone out of sight.
        """
        says = np.full(len(discs), Says.UNKNOWN)
        table = Discs(tuple(discs))
        near = np.abs(table.centres - self.lidar) - table.radii < SIGHT + BEYOND_SIGHT
        if not near.any():
            return says
        returns = self._returns
        centres = table.centres[near, None]
        radii = table.radii[near, None]
        offsets = (centres - self.lidar) / self._turn
        distances = np.abs(offsets) + 1e-9
        doubt = NOISE + OFF_HEADING * distances
        front = distances - radii - doubt
        back = front + 2 * doubt + np.minimum(SURFACE, 2 * radii)

        echoes = returns.echoes - returns.origin
        echoes = echoes[np.abs(echoes) < back.max()] * (offsets.conj() / distances)
        aimed = np.abs(echoes.imag) < np.maximum(radii / 2, CORE) / distances * echoes.real
        there = (aimed & (echoes.real > front) & (echoes.real < back)).any(axis=1)
        there |= (np.abs(self.unseen - centres) < radii + doubt).any(axis=1)
        behind = back * offsets / distances * np.exp(1j * ACROSS * radii / distances)
        free = (returns.says(returns.origin + behind) == Says.FREE).all(axis=1)
        free &= (self.spacing * distances < radii)[:, 0]  # or the beams may pass on both sides
        says[near] = np.where(there, Says.RETURN, np.where(free, Says.FREE, Says.UNKNOWN))
        return says
