"""A floor with simulated bodies on it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.problem.bases.base import Base, Command, Pose
from hybrid_gd_ros.problem.bases.physics import Physics
from hybrid_gd_ros.simulation.bodies.body import Body
from hybrid_gd_ros.simulation.bodies.contacts import Contacts

LONGEST_STEP = 0.02  # [s]
NO_WALLS = np.empty((0, 2, 2))


class World:
    """Kinematic bodies: their wheels never slip, and they pass through whatever they touch.

    Args:
        bases: One a robot.
        physics: How the bodies differ from ideal ones.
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

    def advance(self, elapsed: float) -> None:
        """Let `elapsed` [s] pass."""
        steps = math.ceil(elapsed / LONGEST_STEP - 1e-9)
        for _ in range(steps):
            self._move([body.run_motors(elapsed / steps) for body in self.bodies], elapsed / steps)
            self.contacts.observe(np.array([body.pose[:2] for body in self.bodies]))

    def place(self, robot: int, pose: Pose) -> None:
        """Put a body elsewhere, as a hand would: its wheels notice nothing."""
        self.bodies[robot].pose = pose

    def truth(self) -> dict[str, Any]:
        """Return what only a simulation knows, as plain data."""
        return {
            "positions": [list(body.pose[:2]) for body in self.bodies],
            "contacts": self.contacts.between_bodies,
            "wall_contacts": self.contacts.with_walls,
            "closest": self.contacts.closest if len(self.bodies) > 1 else None,
        }

    def _move(self, velocities: list[Command], elapsed: float) -> None:
        for body, velocity in zip(self.bodies, velocities, strict=True):
            (forward, left, turn), track = velocity, body.base.track
            true = Command(
                forward + body.mismatch * turn * track / 4,
                left,
                turn + body.mismatch * forward / track,
            )
            body.pose = body.pose.driven(true, elapsed)
            body.odometry = body.odometry.driven(velocity, elapsed)
