"""Where a shape stands. Plane points are complex numbers."""

import math
from typing import Any, NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array


class Waypoint(NamedTuple):
    """A pose on a shape's route: its centre [m] and heading [rad] in the shared frame."""

    centre: complex
    heading: float
    apart: bool = False  # the robots break ranks to get here, and each finds its own way


class ShapePoses(NamedTuple):
    """Many poses, as an array of centres [m] and one of headings [rad]."""

    centres: Array
    headings: Array

    @classmethod
    def of(cls, *waypoints: Waypoint) -> "ShapePoses":
        """Gather single poses."""
        centres = np.array([waypoint.centre for waypoint in waypoints], complex)
        return cls(centres, np.array([waypoint.heading for waypoint in waypoints], float))

    def take(self, which: Any) -> "ShapePoses":
        """Return those that an index array or a mask selects."""
        return ShapePoses(self.centres[which], self.headings[which])

    def one(self, index: int) -> Waypoint:
        """Return a single pose."""
        return Waypoint(complex(self.centres[index]), float(self.headings[index]))

    def place(self, arms: Array) -> Array:
        """Return where each pose (rows) puts these offsets from the centre (columns)."""
        return self.centres[:, None] + np.exp(1j * self.headings)[:, None] * arms

    def turns_to(self, ends: "ShapePoses") -> Array:
        """Return the shorter turn [rad] to each end."""
        turns = ends.headings - self.headings
        return turns - math.tau * np.round(turns / math.tau)

    def towards(self, ends: "ShapePoses", shares: Array) -> "ShapePoses":
        """Return the poses at these shares of the straight ways."""
        centres = self.centres + shares * (ends.centres - self.centres)
        return ShapePoses(centres, self.headings + shares * self.turns_to(ends))
