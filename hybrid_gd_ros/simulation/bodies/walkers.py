"""Simulated people. All points are complex."""

from collections.abc import Sequence

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.problem.bases.physics import WALKER_RADIUS, Walker
from hybrid_gd_ros.simulation.bodies.contacts import newly_touching

COURTESY = 0.15  # [m] from a robot's body, nearer than which nobody steps
PATIENCE = 2.0  # [s] for which somebody waits for a robot, and then turns back


class _Person:
    def __init__(self, walker: Walker) -> None:
        self._corners, self._speed = np.array(walker.path), walker.speed
        self._marks = np.append(0, np.cumsum(np.abs(np.diff(self._corners))))
        self._along = self._waited = 0.0
        self._direction = 1
        self.position = walker.path[0]

    def walk(self, elapsed: float, robots: Array, radii: Array) -> None:
        wanted = self._along + self._direction * self._speed * elapsed
        along = min(max(wanted, 0.0), self._marks[-1])
        there = complex(np.interp(along, self._marks, self._corners))
        distances = np.abs(robots - there)
        nearer = distances < np.abs(robots - self.position)
        if (nearer & (distances < radii + WALKER_RADIUS + COURTESY)).any():
            self._waited += elapsed
        else:
            self._along, self.position = along, there
            self._waited = 0.0
        if along != wanted or self._waited > PATIENCE:
            self._direction = -self._direction
            self._waited = 0.0


class Walkers:
    """People who walk their paths to and fro. They step in a robot's way, but not on the robot."""

    def __init__(self, walkers: Sequence[Walker], radii: Array) -> None:
        self._people, self._radii = [_Person(walker) for walker in walkers], radii
        self._touching = np.zeros((len(walkers), len(radii)), bool)
        self.contacts = 0

    def __len__(self) -> int:
        return len(self._people)

    @property
    def positions(self) -> Array:
        """Where each one is."""
        return np.array([person.position for person in self._people], complex)

    def advance(self, elapsed: float, robots: Array) -> None:
        """Let `elapsed` [s] pass among robots at these points, and count the contacts."""
        for person in self._people:
            person.walk(elapsed, robots, self._radii)
        gaps = np.abs(self.positions[:, None] - robots) - self._radii - WALKER_RADIUS
        self.contacts += newly_touching(self._touching, gaps)
