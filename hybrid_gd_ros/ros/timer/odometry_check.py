"""Compares simulated robots' odometry while the team stands. It would cost real ones the radio."""

from functools import partial
from typing import Any

from nav_msgs.msg import Odometry

from hybrid_gd_ros.logic.timer.shared_odometry import Odometer, SharedOdometry
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.messages import read_pose
from hybrid_gd_ros.ros.runtime.node import TeamNode


class OdometryCheck:
    """Subscribes only for as long as it is asked."""

    def __init__(self, node: TeamNode) -> None:
        self._node = node
        self._shared = SharedOdometry(node.team.names)
        self._subscriptions: list[Any] = []

    def problem(self, *, listening: bool) -> str:
        """Say what is wrong, and begin or cease to listen."""
        node = self._node
        if listening and not self._subscriptions:
            self._shared = SharedOdometry(node.team.names)
            self._subscriptions = [
                node.subscribe(
                    Odometry,
                    node.topics.robot(node.team.names[robot], base.odom_topic),
                    partial(self._hear, robot),
                    qos.ROUND,
                )
                for robot, base in enumerate(node.scenario.bases)
                if base.reads_odometry
            ]
        while self._subscriptions and not listening:
            node.destroy_subscription(self._subscriptions.pop())
        return self._shared.problem() if listening else ""

    def _hear(self, robot: int, message: Any) -> None:
        stamp = message.header.stamp.sec * 10**9 + message.header.stamp.nanosec
        frames = f"{message.header.frame_id}/{message.child_frame_id}"
        self._shared.hear(robot, Odometer(stamp, frames, read_pose(message)))
