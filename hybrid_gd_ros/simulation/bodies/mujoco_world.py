"""Bodies that MuJoCo moves: wheels grip and slip, and bodies push each other."""

import math
from collections.abc import Sequence

import mujoco
import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.problem.bases.base import Base, Command, Pose
from hybrid_gd_ros.problem.bases.physics import Physics
from hybrid_gd_ros.simulation.bodies.mujoco_model import model_xml, wheel_matrix
from hybrid_gd_ros.simulation.bodies.world import NO_WALLS, World

LONGEST_STEP = 0.005  # [s]
TICK = math.tau / 4096  # [rad] that an encoder resolves


class MujocoWorld(World):
    """Each motor holds its wheel's speed as well as it can, and odometry counts encoder ticks."""

    def __init__(
        self,
        bases: Sequence[Base],
        physics: Physics,
        radius: "Array | float" = 0.0,
        walls: Array = NO_WALLS,
    ) -> None:
        super().__init__(bases, physics, radius, walls)
        xml = model_xml(self.bodies, self.radii, self.solids, len(self.walkers))
        self._model = mujoco.MjModel.from_xml_string(xml)
        self._data = mujoco.MjData(self._model)
        self._to_wheels = [wheel_matrix(base) for base in bases]
        self._from_wheels = [np.linalg.pinv(matrix) for matrix in self._to_wheels]
        self._ticks = [np.zeros(len(matrix)) for matrix in self._to_wheels]
        self._joints = np.split(  # views: a body's position, its quaternion, and its wheels' angles
            self._data.qpos, np.cumsum([7 + len(ticks) for ticks in self._ticks])[:-1]
        )
        for robot, base in enumerate(bases):
            self.place(robot, base.start)

    def place(self, robot: int, pose: Pose) -> None:
        super().place(robot, pose)
        joints = self._joints[robot]
        half = pose.heading / 2
        joints[:2] = pose[:2]
        joints[3:7] = (math.cos(half), 0, 0, math.sin(half))

    def _move(self, velocities: list[Command], elapsed: float) -> None:
        pairs = zip(self._to_wheels, velocities, strict=True)
        self._data.ctrl[:] = np.concatenate([matrix @ velocity for matrix, velocity in pairs])
        self._data.mocap_pos[:, :2] = as_pairs(self.walkers.positions)
        steps = math.ceil(elapsed / LONGEST_STEP - 1e-9)
        self._model.opt.timestep = elapsed / steps
        mujoco.mj_step(self._model, self._data, steps)
        for robot, (body, joints) in enumerate(zip(self.bodies, self._joints, strict=True)):
            x, y, _, w, i, j, k = joints[:7].tolist()
            body.pose = Pose(x, y, math.atan2(2 * (w * k + i * j), 1 - 2 * (j * j + k * k)))
            ticks = np.round(joints[7:] / TICK)
            counted = self._from_wheels[robot] @ (ticks - self._ticks[robot]) * TICK
            body.odometry = body.odometry.driven(Command(*counted.tolist()), 1.0)
            self._ticks[robot] = ticks
