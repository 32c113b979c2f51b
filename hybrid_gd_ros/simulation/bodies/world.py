"""A floor with simulated bodies on it."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.boundary import ring_edges
from hybrid_gd_ros.geometry.floor.walls import Walls
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs
from hybrid_gd_ros.logic.follower.sight.scan import Scan
from hybrid_gd_ros.problem.bases.base import Base, Command, Pose
from hybrid_gd_ros.problem.bases.physics import WALKER_RADIUS, Physics
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.simulation.bodies import lidar, walkers
from hybrid_gd_ros.simulation.bodies.body import Body
from hybrid_gd_ros.simulation.bodies.contacts import Contacts

LONGEST_STEP = 0.02  # [s]
NO_WALLS = np.empty((0, 2, 2))


class World:
    """Kinematic bodies: their wheels never slip, and they pass through whatever they touch.

    Args:
        bases: One a robot.
        physics: How the bodies differ from ideal ones, and what stands or walks among them.
        radius: Of every body or of each [m]; with 0, a body has its base's.
        walls: Line segments [m], of shape (n, 2, 2).
    """

    def __init__(
        self,
        bases: Sequence[Base],
        physics: Physics,
        radius: "Array | float" = 0.0,
        walls: Array = NO_WALLS,
    ) -> None:
        self.bodies = [Body(base, physics, robot) for robot, base in enumerate(bases)]
        self.radii = np.where(radius, radius, [base.radius for base in bases])
        self.walls = np.asarray(walls, float).reshape(-1, 2, 2)
        self.contacts = Contacts(self.radii, self.walls)
        rings = [as_pairs(ring_edges(np.array(corners))) for corners in physics.obstacles]
        self.obstacles = np.array([row for ring in rings for row in ring]).reshape(-1, 2, 2)
        self.walkers = walkers.Walkers(physics.walkers, self.radii)
        self._obstacle_contacts = Contacts(self.radii, self.obstacles)
        self._lidars = [lidar.Lidar(physics.seed, robot) for robot in range(len(bases))]

    @staticmethod
    def of(scenario: Scenario) -> "World":
        """Return a scenario's bodies at their starts, for a world that another program moves."""
        limits = scenario.limits
        sizes = [base.radius if base.model else 0.0 for base in scenario.bases]
        walls = limits.floor.solids if limits.floor else NO_WALLS
        return World(scenario.bases, scenario.physics, np.maximum(limits.radii, sizes), walls)

    @cached_property
    def solids(self) -> Array:
        """The segments [m] of the walls and of the obstacles, of shape (n, 2, 2)."""
        return np.concatenate([self.walls, self.obstacles])

    @cached_property
    def _surfaces(self) -> Walls:
        return Walls(as_complex(self.solids).reshape(-1, 2))

    def _centres(self) -> Array:
        return np.array([body.pose[:2] for body in self.bodies])

    def advance(self, elapsed: float) -> None:
        """Let `elapsed` [s] pass."""
        steps = math.ceil(elapsed / LONGEST_STEP - 1e-9)
        for _ in range(steps):
            self._move([body.run_motors(elapsed / steps) for body in self.bodies], elapsed / steps)
            self.count_contacts()
            if self.walkers:
                self.walkers.advance(elapsed / steps, as_complex(self._centres()))

    def count_contacts(self) -> None:
        """Look at where the bodies are now."""
        centres = self._centres()
        self.contacts.observe(centres)
        if len(self.obstacles):
            self._obstacle_contacts.observe(centres)

    def scan(self, robot: int) -> Scan:
        """Return what a robot's lidar reads now."""
        body = self.bodies[robot]
        base = body.base
        pose = body.pose.then(base.scan_mount)
        edges = self._surfaces.around(complex(pose.x, pose.y), lidar.FARTHEST).edges
        centres = np.append(np.delete(as_complex(self._centres()), robot), self.walkers.positions)
        radii = np.append(np.delete(self.radii, robot), [WALKER_RADIUS] * len(self.walkers))
        ranges = lidar.cast(pose, edges, centres, radii)
        return self._lidars[robot].read(np.roll(ranges[::-1], 1) if base.scan_flipped else ranges)

    def place(self, robot: int, pose: Pose) -> None:
        """Put a body elsewhere, as a hand would: its wheels notice nothing."""
        self.bodies[robot].pose = pose

    def truth(self) -> dict[str, Any]:
        """Return what only a simulation knows, as plain data."""
        truth: dict[str, Any] = {
            "positions": [list(body.pose[:2]) for body in self.bodies],
            "contacts": self.contacts.between_bodies,
            "wall_contacts": self.contacts.with_walls,
            "closest": self.contacts.closest if len(self.bodies) > 1 else None,
        }
        if len(self.obstacles):
            truth["obstacle_contacts"] = self._obstacle_contacts.with_walls
        if self.walkers:
            truth["walker_contacts"] = self.walkers.contacts
            truth["walkers"] = as_pairs(self.walkers.positions).tolist()
        return truth

    def _move(self, velocities: list[Command], elapsed: float) -> None:
        for body, velocity in zip(self.bodies, velocities, strict=True):
            (forward, left, turn) = velocity
            track = body.base.track
            true = Command(
                forward + body.mismatch * turn * track / 4,
                left,
                turn + body.mismatch * forward / track,
            )
            body.pose = body.pose.driven(true, elapsed)
            body.odometry = body.odometry.driven(velocity, elapsed)
