"""Temporary obstacles: discs that count as walls for as long as they stand.

A robot that has broken down is one, and so is something that a lidar has seen. They reach the
step like this:

- `Floor.among(discs)` is a floor with the discs on it. Its `depth`, `near`, `in_sight` and routers
  treat them as walls. `segments`, `outlines` and `space.walls` hold only the lasting walls.
- `Limits.among(discs)` puts them on the scenario's floor, or on an open one where it has none.
- `Task.limits` are the limits among the round's discs, and `Task.lasting` those of the scenario.

Each set of discs is kept for a while, under the tuple itself, so keep its order and its numbers the
same from round to round. A new set patches the lasting roadmap, and does not build another.

A robot may find itself too near a disc, or even in it. It may then move away, but no nearer.
"""

import math
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.frame import FloorFrame
from hybrid_gd_ros.geometry.floor.walls import TOUCH
from hybrid_gd_ros.geometry.plane import in_words


class Disc(NamedTuple):
    """An obstacle in the shared frame [m]. A block keeps its own inset from the edge."""

    centre: complex
    radius: float
    name: str = "an obstacle"  # for messages

    def __str__(self) -> str:
        return f"{self.name} at {in_words(self.centre)}"


class Discs:
    """Distances and lines of sight among discs. All points are complex, in the floor's frame."""

    def __init__(self, discs: tuple[Disc, ...] = (), frame: FloorFrame | None = None) -> None:
        centres = np.array([disc.centre for disc in discs], complex)
        self.centres: Array = frame.inward(centres) if frame else centres
        self.radii = np.array([disc.radius for disc in discs], float)

    def __len__(self) -> int:
        return len(self.radii)

    def depth(self, points: Array) -> Array:
        """Return how far [m] each point is from the nearest disc; negative inside one."""
        gaps = np.abs(points[:, None] - self.centres) - self.radii
        return gaps.min(axis=1, initial=math.inf)

    def near(self, here: complex, within: float) -> tuple[Array, Array]:
        """Return the direction and the distance [m] to each disc within a distance."""
        offsets = self.centres - here
        gaps = np.abs(offsets) - self.radii
        close = gaps <= within
        return np.exp(1j * np.angle(offsets[close])), gaps[close]

    def in_the_way(self, starts: "Array | complex", ends: Array, inset: float) -> Array:
        """Tell which straight ways (rows) pass within the inset [m] of which discs (columns).

        As with walls, a way that is nearest to a disc at one of its ends does not count.
        """
        ways = ends - starts
        lengths = np.abs(ways)[:, None]
        turns = ways.conj()[:, None] / np.maximum(lengths, 1e-300)  # lay each on the real axis
        centres = (self.centres - np.reshape(starts, (-1, 1))) * turns
        alongside = (centres.real > TOUCH) & (centres.real < lengths - TOUCH)
        return alongside & (np.abs(centres.imag) < self.radii + inset - TOUCH)
