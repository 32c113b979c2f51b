"""Crowds that must reach their goals: the cases on which we are compared with ORCA."""

import math
from typing import NamedTuple

import numpy as np

from support.scenarios import journey

ARRIVED = 0.02  # [m], for a radius of 0.15 m


class Case(NamedTuple):
    """`count` robots go to a circle's far side, a grid or scattered goals, over `size` [m]."""

    kind: str
    count: int
    size: float
    spacing: float = 0.5
    radius: float = 0.15
    speed: float = 0.2

    def points(self, seed: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the starts and the goals."""
        rng, k = np.random.default_rng(seed), np.arange(self.count)
        if self.kind == "swap":
            angles = math.tau * k / self.count
            starts = self.size * np.column_stack([np.cos(angles), np.sin(angles)])
            return starts + rng.normal(0, self.radius / 30, starts.shape), -starts
        side = math.ceil(math.sqrt(self.count))
        grid = self.spacing * np.column_stack([k % side, k // side])
        starts = self._scatter(rng)
        return starts, grid - grid.mean(axis=0) if self.kind == "grid" else self._scatter(rng)

    def _scatter(self, rng: np.random.Generator) -> np.ndarray:
        points: list[np.ndarray] = []
        while len(points) < self.count:
            point = rng.uniform(-self.size / 2, self.size / 2, 2)
            if all(math.dist(point, other) > 2.3 * self.radius for other in points):
                points.append(point)
        return np.array(points)

    def document(self, seed: int, *, assign: bool = False) -> dict:
        """Return the scenario."""
        limits = {"radius": self.radius, "max_speed": self.speed}
        document = journey(*self.points(seed), limits=limits, timer={"seed": seed})
        document["objective"][0]["anchor"]["assign"] = assign
        return document | {"stop": {"tolerance": self.near, "rounds": 3000}}

    @property
    def near(self) -> float:
        """The distance [m] from its goal within which a robot has arrived."""
        return ARRIVED * self.radius / 0.15


TABLE = {
    "8 swap, circle of radius 1 m": Case("swap", 8, 1),
    "20 swap, circle of radius 2 m": Case("swap", 20, 2),
    "12 scattered over 3.8 m, to a 0.5 m grid": Case("grid", 12, 3.8),
    "20 scattered over 4.9 m, to a 0.5 m grid": Case("grid", 20, 4.9),
    "20 scattered over 4 m, to scattered goals": Case("scatter", 20, 4),
}
OTHERS = {
    "5 swap, radius 0.4 m, 1.5 m/s": Case("swap", 5, 3, radius=0.4, speed=1.5),
    "13 swap, radius 0.05 m, 0.1 m/s": Case("swap", 13, 0.5, radius=0.05, speed=0.1),
    "30 swap, circle of radius 3 m": Case("swap", 30, 3),
    "9 to a 0.4 m grid, 0.5 m/s": Case("grid", 9, 3.3, 0.4, speed=0.5),
    "16 to a 1 m grid, radius 0.3 m": Case("grid", 16, 8.8, 1, radius=0.3),
    "30 to a 0.5 m grid": Case("grid", 30, 6),
}
FAST = {  # a step of 0.2 s is longer than the clearance
    "2 swap, circle of 1 m, radius 0.05 m, 2 m/s": Case("swap", 2, 1, radius=0.05, speed=2),
    "8 swap, circle of 1 m, radius 0.05 m, 1 m/s": Case("swap", 8, 1, radius=0.05, speed=1),
    "8 swap, circle of 2 m, radius 0.05 m, 2 m/s": Case("swap", 8, 2, radius=0.05, speed=2),
    "8 swap, circle of 3 m, radius 0.15 m, 2 m/s": Case("swap", 8, 3, speed=2),
    "20 swap, circle of 6 m, radius 0.1 m, 2 m/s": Case("swap", 20, 6, radius=0.1, speed=2),
    "8 swap, circle of 1 m, radius 0.05 m, 2 m/s": Case("swap", 8, 1, radius=0.05, speed=2),
    "8 swap, circle of 1 m, radius 0.15 m, 2 m/s": Case("swap", 8, 1, speed=2),
}
