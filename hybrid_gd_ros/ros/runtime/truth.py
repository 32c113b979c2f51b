"""Hears where simulated bodies truly are. Real ones tell nothing."""

import json
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import String

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.logic.wire.labels import read_body
from hybrid_gd_ros.logic.wire.topics import TRUTH
from hybrid_gd_ros.problem.bases.base import Pose
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.node import TeamNode
from hybrid_gd_ros.simulation.bodies.world import World

PERIOD = 0.04  # [s] between looks for contacts


class TruthListener:
    """Our bases count their own contacts. For another simulator, this counts them from poses."""

    def __init__(self, node: TeamNode) -> None:
        self._node = node
        self._told = ""
        self._world = World.of(node.scenario)
        self._unheard = set(range(len(node.team)))
        self._poses = []  # subscriptions
        node.subscribe(String, node.topics.team(TRUTH), self._on_told, qos.NEWEST)
        for robot, name in enumerate(node.team.names):
            take = partial(self._on_pose, robot)
            topic = node.topics.robot(name, TRUTH)
            self._poses.append(node.listen(PoseStamped, topic, read_body, take, qos.NEWEST))
        node.every(PERIOD, self._look)

    def last(self) -> dict[str, Any] | None:
        """Return the truth as `World.truth` has it, if it is known of every body."""
        if self._told:
            return json.loads(self._told)
        if self._unheard:
            return None
        self._world.count_contacts()
        return {key: value for key, value in self._world.truth().items() if "walker" not in key}

    def _on_told(self, message: Any) -> None:
        self._told = message.data

    def _on_pose(self, robot: int, point: Array) -> None:
        self._unheard.discard(robot)
        self._world.place(robot, Pose(*point.tolist()))

    def _look(self) -> None:
        while self._told and self._poses:
            self._node.destroy_subscription(self._poses.pop())
        if not (self._told or self._unheard):
            self._world.count_contacts()
