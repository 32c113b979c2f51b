"""A simulated planar lidar, like a TurtleBot3's in Gazebo. All points are complex."""

import cmath
import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.logic.follower.sight.scan import Scan
from hybrid_gd_ros.problem.bases.base import Pose

PERIOD = 0.2  # [s] between scans
BEAMS = 360
NEAREST = 0.12  # [m]
FARTHEST = 3.5  # [m]
NOISE = 0.01  # [m], the deviation of a range
MAST = 0.04  # [m] to a part of the robot that the middle beams hit, as on a TurtleBot 4
MAST_BEAMS = slice(BEAMS // 2 - 1, BEAMS // 2 + 1)


def cast(lidar: Pose, edges: Array, centres: Array, radii: Array, beams: int = BEAMS) -> Array:
    """Return the exact range [m] of each beam to segments (n, 2) and discs; infinity for none.

    The beams sweep one turn anticlockwise, from the lidar's heading on.
    """
    here = complex(lidar.x, lidar.y)
    unturn = cmath.rect(1, -lidar.heading)
    rays = np.exp(1j * math.tau * np.arange(beams) / beams)
    ranges = _to_edges(rays, (edges - here) * unturn)
    for centre, radius in zip((centres - here) * unturn, radii, strict=True):
        if abs(centre) < FARTHEST + radius:
            seen = centre * rays.conj()
            hit = (seen.real > 0) & (np.abs(seen.imag) < radius)
            depths = seen.real[hit] - np.sqrt(radius**2 - seen.imag[hit] ** 2)
            ranges[hit] = np.minimum(ranges[hit], np.maximum(depths, 0))
    return ranges


def _to_edges(rays: Array, edges: Array) -> Array:
    """Meet each segment with just the rays between its two ends."""
    start, end = edges.T
    sweep = np.angle(end * start.conj())
    per_beam = math.tau / len(rays)
    lowest = (np.angle(start) + np.minimum(sweep, 0)) / per_beam
    first = np.ceil(lowest - 1e-9).astype(int)
    counts = np.floor(lowest + np.abs(sweep) / per_beam + 1e-9).astype(int) - first + 1
    edge = np.repeat(np.arange(len(edges)), counts)
    beam = (np.arange(len(edge)) - (np.cumsum(counts) - counts - first)[edge]) % len(rays)
    span = (end - start)[edge]
    slant = np.abs((rays[beam].conj() * span).imag)
    across = slant > 1e-12
    ranges = np.full(len(rays), math.inf)
    depths = np.abs((start[edge].conj() * span).imag[across]) / slant[across]
    np.minimum.at(ranges, beam[across], depths)
    return ranges


class Lidar:
    """Adds noise and limits to exact ranges, as REP 117 has them."""

    def __init__(self, seed: int, robot: int) -> None:
        self._random = np.random.default_rng([seed, robot])

    def read(self, exact: Array) -> Scan:
        """Return the scan for what `cast` gave."""
        ranges = exact + self._random.normal(0, NOISE, BEAMS)
        ranges[ranges > FARTHEST] = math.inf
        ranges[ranges < NEAREST] = -math.inf
        ranges[MAST_BEAMS] = MAST
        return Scan(ranges, 0.0, math.tau / BEAMS, NEAREST, FARTHEST)
