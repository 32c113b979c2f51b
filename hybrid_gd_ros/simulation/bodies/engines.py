"""Chooses the world that moves the bodies."""

from collections.abc import Sequence

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.problem.bases.base import Base
from hybrid_gd_ros.problem.bases.physics import Physics
from hybrid_gd_ros.simulation.bodies.world import NO_WALLS, World


def make_world(
    bases: Sequence[Base], physics: Physics, radius: "Array | float" = 0.0, walls: Array = NO_WALLS
) -> World:
    """Return the world that `physics` asks for.

    Raises:
        InputError: It asks for Gazebo, which is a program of its own.
        RunError: It asks for MuJoCo, which is not installed.
    """
    if physics.engine == "kinematic":
        return World(bases, physics, radius, walls)
    if physics.engine == "gazebo":
        raise InputError("With `physics: gazebo`, Gazebo moves the bodies. Use `hybrid-gd run`.")
    require("mujoco")
    from hybrid_gd_ros.simulation.bodies.mujoco_world import MujocoWorld

    return MujocoWorld(bases, physics, radius, walls)
