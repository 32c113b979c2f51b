"""The node that simulates every robot's base, on the topics that real ones use."""

import json
import math
from array import array
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, TransformStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan
from std_msgs.msg import String

from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.logic.follower.sight.scan import Scan
from hybrid_gd_ros.logic.orders.values import FASTEST
from hybrid_gd_ros.logic.wire.topics import TRUTH
from hybrid_gd_ros.problem.bases.base import Command, Pose
from hybrid_gd_ros.ros.robot.poses import tf_message
from hybrid_gd_ros.ros.robot.wheels import TYPES
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.messages import set_pose, set_time
from hybrid_gd_ros.ros.runtime.node import TeamNode
from hybrid_gd_ros.simulation.bodies import lidar
from hybrid_gd_ros.simulation.bodies.body import Body, Reading
from hybrid_gd_ros.simulation.bodies.engines import make_world
from hybrid_gd_ros.simulation.bodies.world import NO_WALLS

PERIOD = 1 / 30  # [s] between poses
LONGEST_STEP = 0.25  # [s]; while this process stalls, so does the world


class SimulatedBase:
    """One body and its topics. `ground_truth` is the only one that a real robot lacks."""

    def __init__(self, node: TeamNode, name: str, body: Body, ahead: Callable[[], float]) -> None:
        """`ahead` tells how far [s] the node's clock is ahead of the world's."""
        self._node = node
        self._name = name
        self._body = body
        self._ahead = ahead
        base = body.base
        frame = node.scenario.frame

        def advertise(kind: Any, topic: str, frame: str, how: Any) -> tuple[Any, Any]:
            message = kind()
            message.header.frame_id = frame
            return node.create_publisher(kind, node.topics.robot(name, topic), how), message

        self._truth = advertise(PoseStamped, TRUTH, frame, qos.NEWEST)
        if base.pose == "mocap":
            self._mocap = advertise(PoseStamped, base.pose_topic, frame, qos.NEWEST)
        else:
            self._odometry = advertise(Odometry, base.odom_topic, f"{name}/odom", qos.NEWEST)
            self._odometry[1].child_frame_id = base.base_frame
        if base.pose == "amcl":
            self._amcl = advertise(PoseWithCovarianceStamped, base.pose_topic, frame, qos.LATCHED)
        if base.pose == "tf":
            topic = node.topics.robot(name, base.pose_topic or "tf")
            self._tf = node.create_publisher(tf_message(), topic, qos.TF)
        if base.scan_topic:
            self._scan = advertise(LaserScan, base.scan_topic, "base_scan", qos.NEWEST)
        kind = TYPES.get(base.cmd_vel_type, TYPES["twist_stamped"])
        topic = node.topics.robot(name, base.cmd_vel_topic)
        node.subscribe(kind, topic, self._on_command, qos.RELIABLE)

    def _on_command(self, message: Any) -> None:
        twist = getattr(message, "twist", message)
        command = Command(twist.linear.x, twist.linear.y, twist.angular.z)
        if all(abs(part) <= FASTEST for part in command):
            self._body.command(command, self._ahead())

    def publish(self) -> None:
        """Publish what the body's sensors read."""
        body = self._body
        source = self._body.base.pose
        send = self._node.send
        set_pose(self._truth[1].pose, body.pose)
        send(*self._truth)
        reading = body.read()
        if source == "mocap":
            set_pose(self._mocap[1].pose, reading.tracked)
            send(*self._mocap)
            return
        odometry = self._odometry[1]
        set_pose(odometry.pose.pose, reading.odometry)
        twist = odometry.twist.twist
        twist.linear.x, twist.linear.y, twist.angular.z = body.velocity
        send(*self._odometry)
        if source == "amcl" and reading.fix:
            set_pose(self._amcl[1].pose.pose, reading.tracked)
            send(*self._amcl)
        if source == "tf":
            self._publish_tf(reading)

    def publish_scan(self, scan: Scan) -> None:
        """Publish what the body's lidar reads."""
        message = self._scan[1]
        message.angle_min = scan.angle_min
        message.angle_increment = scan.angle_increment
        message.angle_max = scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1)
        message.range_min = scan.range_min
        message.range_max = scan.range_max
        message.scan_time = lidar.PERIOD
        message.ranges[:] = array("f", scan.ranges.tolist())
        self._node.send(*self._scan)

    def _publish_tf(self, reading: Reading) -> None:
        odom = f"{self._name}/odom"
        base = f"{self._name}/{self._body.base.base_frame}"
        correction = reading.tracked.then(reading.odometry.inverse())
        links = [
            self._link(self._node.scenario.frame, odom, correction),
            self._link(odom, base, reading.odometry),
        ]
        self._tf.publish(self._tf.msg_type(transforms=links))

    def _link(self, parent: str, child: str, pose: Pose) -> Any:
        link = TransformStamped(child_frame_id=child)
        link.header.frame_id = parent
        set_time(link.header.stamp, self._node.stamp_ns())
        set_pose(link.transform, pose)
        return link


class BasesNode(TeamNode):
    """Simulates the scenario's bases."""

    NAME = "bases"

    def __init__(self, namespace: str | None = None) -> None:
        super().__init__(namespace)
        scenario = self.scenario
        if not scenario.bases:
            raise InputError("The scenario has no `base` to simulate. Add one, such as turtlebot3.")
        limits = scenario.limits
        walls = limits.floor.solids if limits.floor else NO_WALLS
        self._world = make_world(scenario.bases, scenario.physics, limits.radii, walls)
        self._time = math.inf
        named = zip(self.team.names, self._world.bodies, strict=True)
        self._bases = [SimulatedBase(self, name, body, self._ahead) for name, body in named]
        self._truths = self.create_publisher(String, self.topics.team(TRUTH), qos.NEWEST)
        self.every(PERIOD, self._on_tick)
        if any(base.scan_topic for base in scenario.bases):
            self.every(lidar.PERIOD, self._scan)
        self.every(0.1, lambda: self._truths.publish(String(data=json.dumps(self._world.truth()))))

    def _ahead(self) -> float:
        return min(max(self.now() - self._time, 0), LONGEST_STEP)

    def _on_tick(self) -> None:
        elapsed = self._ahead()
        self._time = self.now()
        self._world.advance(elapsed)
        for base in self._bases:
            base.publish()

    def _scan(self) -> None:
        for robot, base in enumerate(self.scenario.bases):
            if base.scan_topic:
                self._bases[robot].publish_scan(self._world.scan(robot))
