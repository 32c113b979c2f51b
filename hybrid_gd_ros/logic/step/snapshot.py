"""The whole team in six bytes a robot, as the timer last heard it. Triggers carry it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hybrid_gd_ros.common.arrays import Array

ENTRY = np.dtype([("x", "<u2"), ("y", "<u2"), ("course", "u1"), ("age", "u1")])
UNKNOWN = 255  # the age of a robot that may be anywhere
_COURSES = np.append(0, np.exp(2j * math.pi * np.arange(255) / 255))


@dataclass(frozen=True)
class Snapshot:
    """Coarse blocks, courses and ages. It tells a robot whom to listen to, and whom to pass."""

    corner: complex
    quantum: float  # [m]; no block was further than this from its entry
    entries: bytes

    @classmethod
    def of(cls, points: Array, courses: Array, ages: "Array | int", clearance: float) -> "Snapshot":
        """Pack complex blocks and courses, and how many rounds ago each block was true."""
        corner = complex(points.real.min(), points.imag.min())
        local = points - corner
        quantum = max(clearance / 128, float(np.abs(local).max()) / 65_000)
        entries = np.zeros(len(points), ENTRY)
        entries["x"], entries["y"] = np.rint(local.real / quantum), np.rint(local.imag / quantum)
        turns = np.rint(np.angle(courses) * (255 / math.tau)) % 255
        entries["course"] = (turns + 1) * (courses != 0)
        entries["age"] = np.minimum(ages, UNKNOWN)
        return cls(corner, quantum, entries.tobytes())

    @property
    def _table(self) -> Array:
        return np.frombuffer(self.entries, ENTRY)

    @property
    def ages(self) -> Array:
        """How many rounds ago each block was true, or UNKNOWN."""
        return self._table["age"]

    @cached_property
    def offsets(self) -> Array:
        """The blocks from `corner` [m], as complex numbers."""
        return (self._table["x"] + 1j * self._table["y"]) * self.quantum

    @cached_property
    def courses(self) -> Array:
        """The way that each robot was heading, as a unit complex number, or 0."""
        return _COURSES[self._table["course"]]

    def least_gaps(self, point: complex, step: float) -> Array:
        """Bound from below how far [m] each robot now is from a point, at `step` [m] a round."""
        ages = self._table["age"]
        gaps = np.abs(self.offsets - (point - self.corner)) - ages * step - self.quantum
        return np.where(ages == UNKNOWN, -math.inf, gaps)

    def least_gaps_of(self, robot: int, step: float) -> Array:
        """Bound from below what `least_gaps` gives each robot, wherever it is, for this one."""
        age = int(self._table["age"][robot])
        doubt = math.inf if age == UNKNOWN else age * step + self.quantum
        return self.least_gaps(self.corner + complex(self.offsets[robot]), step) - doubt
