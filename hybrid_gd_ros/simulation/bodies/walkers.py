"""Simulated people. All points are complex."""

from collections.abc import Sequence

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.walls import TOUCH
from hybrid_gd_ros.geometry.plane import as_pairs, capped
from hybrid_gd_ros.problem.bases.physics import WALKER_RADIUS, Walker
from hybrid_gd_ros.problem.limits import SafeSet
from hybrid_gd_ros.simulation.bodies.contacts import newly_touching

COURTESY = 0.15  # [m] from a robot's body, nearer than which nobody steps
SQUEEZING = 0.03  # [m] instead, for a walker who is cornered
CORNERED = 6.0  # [s] of being held up, after which a walker is cornered
LEAD = 1.0  # [m] along the path that somebody looks, to step round a robot
PATIENCE = 1.0  # [s] for which somebody who cannot waits, and then turns back


class _Person:
    def __init__(self, walker: Walker) -> None:
        self._corners = np.array(walker.path)
        self._speed = walker.speed
        self._marks = np.append(0, np.cumsum(np.abs(np.diff(self._corners))))
        self._along = self._waited = self._held_up = 0.0
        self._direction = 1
        self.position = walker.path[0]

    def walk(self, elapsed: float, robots: Array, radii: Array) -> None:
        stride = self._speed * elapsed
        step = capped(self._lead(stride, elapsed) - self.position, stride)
        towards = robots - self.position
        distances = np.maximum(np.abs(towards), TOUCH)
        gap = SQUEEZING if self._held_up > CORNERED else COURTESY
        room = np.maximum(distances - radii - WALKER_RADIUS - gap, 0)
        near = room < stride
        allowed = SafeSet(as_pairs(towards[near] / distances[near]), room[near])
        self.position += allowed.project(step)

    def _lead(self, stride: float, elapsed: float) -> complex:
        """Move the point of the path that the person makes for. It waits for one who is held up."""
        behind = abs(self._at(self._along) - self.position)
        held_up = self._held_up + (elapsed if behind > TOUCH else -elapsed)
        self._held_up = min(max(held_up, 0.0), CORNERED + PATIENCE)
        wanted = self._along + self._direction * (stride if behind < TOUCH else stride / 2)
        along = min(max(wanted, 0.0), self._marks[-1])
        if abs(self._at(along) - self.position) < max(LEAD, behind):
            self._along = along
            self._waited = 0.0
        else:
            self._waited += elapsed
        if along != wanted or self._waited > PATIENCE:
            self._direction = -self._direction
            self._waited = 0.0
        return self._at(self._along)

    def _at(self, along: float) -> complex:
        return complex(np.interp(along, self._marks, self._corners))


class Walkers:
    """People who walk their paths to and fro. They cross a robot's way, but step round it."""

    def __init__(self, walkers: Sequence[Walker], radii: Array) -> None:
        self._people = [_Person(walker) for walker in walkers]
        self._radii = radii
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
