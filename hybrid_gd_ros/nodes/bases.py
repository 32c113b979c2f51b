"""The node that simulates every robot's base, on the topics that real ones use."""

import math
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry

from hybrid_gd_ros.bases.base import Command, Pose, wrap
from hybrid_gd_ros.bases.body import Body
from hybrid_gd_ros.errors import InputError
from hybrid_gd_ros.nodes import qos
from hybrid_gd_ros.nodes.messages import set_pose
from hybrid_gd_ros.nodes.node import TeamNode
from hybrid_gd_ros.nodes.wheels import TYPES

PERIOD = 1 / 30  # [s] between poses
LONGEST_STEP = 0.25  # [s]; while this process stalls, so does the world
AMCL_DISTANCE, AMCL_TURN = 0.25, 0.2  # [m], [rad] of motion before AMCL speaks again


class SimulatedBase:
    """One body and its topics. `ground_truth` is the only one that a real robot lacks."""

    def __init__(self, node: TeamNode, robot: int) -> None:
        name, base = node.team.names[robot], node.scenario.bases[robot]
        self._node, self._body = node, Body(base, node.scenario.physics, name)
        self._time = math.inf
        self._last_fix = Pose(math.inf)

        def advertise(kind: Any, topic: str, frame: str, how: Any) -> tuple[Any, Any]:
            message = kind()
            message.header.frame_id = frame
            return node.create_publisher(kind, node.topics.robot(name, topic), how), message

        frame = node.scenario.frame
        self._truth = advertise(PoseStamped, "ground_truth", frame, qos.NEWEST)
        if base.pose == "mocap":
            self._mocap = advertise(PoseStamped, base.pose_topic, frame, qos.NEWEST)
        else:
            self._odometry = advertise(Odometry, base.odom_topic, f"{name}/odom", qos.NEWEST)
            self._odometry[1].child_frame_id = base.base_frame
        if base.pose == "amcl":
            self._amcl = advertise(PoseWithCovarianceStamped, base.pose_topic, frame, qos.LATCHED)
        kind = TYPES.get(base.cmd_vel_type, TYPES["twist_stamped"])
        topic = node.topics.robot(name, base.cmd_vel_topic)
        node.subscribe(kind, topic, self._on_command, qos.RELIABLE)

    def _advance(self) -> None:
        now = self._node.now()
        self._body.advance(min(max(now - self._time, 0), LONGEST_STEP))
        self._time = now

    def _on_command(self, message: Any) -> None:
        twist = getattr(message, "twist", message)
        command = Command(twist.linear.x, twist.linear.y, twist.angular.z)
        if all(map(math.isfinite, command)):
            self._advance()
            self._body.command(command)

    def publish(self) -> None:
        """Move the body up to now, and publish what its sensors read."""
        self._advance()
        body, base, send = self._body, self._body.base, self._node.send
        set_pose(self._truth[1].pose, body.pose)
        send(*self._truth)
        pose = body.measure()
        if base.pose == "mocap":
            set_pose(self._mocap[1].pose, pose)
            send(*self._mocap)
            return
        odometry = self._odometry[1]
        set_pose(odometry.pose.pose, base.odom_origin.inverse().then(pose))
        twist = odometry.twist.twist
        twist.linear.x, twist.linear.y, twist.angular.z = body.velocity
        send(*self._odometry)
        turned = abs(wrap(pose.heading - self._last_fix.heading)) > AMCL_TURN
        if base.pose == "amcl" and (turned or pose.distance(self._last_fix) > AMCL_DISTANCE):
            self._last_fix = pose
            set_pose(self._amcl[1].pose.pose, pose)
            send(*self._amcl)


class BasesNode(TeamNode):
    """Simulates the scenario's bases."""

    NAME = "bases"

    def __init__(self, namespace: str | None = None) -> None:
        super().__init__(namespace)
        if not self.scenario.bases:
            raise InputError("The scenario has no `base` to simulate. Add one, such as turtlebot3.")
        self._bases = [SimulatedBase(self, robot) for robot in range(len(self.team))]
        self.every(PERIOD, self._on_tick)

    def _on_tick(self) -> None:
        for base in self._bases:
            base.publish()
