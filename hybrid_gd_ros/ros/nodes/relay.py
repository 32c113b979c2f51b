"""The relay node, which stands in for ros_gz_bridge where that is not installed."""

import threading
from array import array
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import yaml

from hybrid_gd_ros.logic.orders.values import FASTEST
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.node import BareNode
from hybrid_gd_ros.simulation.gazebo.installation import Installation
from hybrid_gd_ros.simulation.gazebo.transport import GazeboNode, Proto, twist


def _time(time: Any, source: Proto) -> None:
    time.sec, time.nanosec = source.integer(1), source.integer(2)


def _header(header: Any, source: Proto) -> dict[bytes, str]:
    """Fill a header, and return the other values that Gazebo keeps in its own."""
    _time(header.stamp, source.part(1))
    values = {pair.raw(1): pair.raw(2).decode() for pair in source.parts(2)}
    header.frame_id = values.get(b"frame_id", "")
    return values


def _place(pose: Any, source: Proto) -> None:
    point, turn = pose.position, pose.orientation
    point.x, point.y, point.z = source.part(4).doubles(2, 3, 4)
    turn.x, turn.y, turn.z, turn.w = source.part(5).doubles(2, 3, 4, 5)


def _clock(message: Any, source: Proto) -> None:
    _time(message.clock, source.part(4))


def _pose(message: Any, source: Proto) -> None:
    _header(message.header, source.part(1))
    _place(message.pose, source)


def _odometry(message: Any, source: Proto) -> None:
    message.child_frame_id = _header(message.header, source.part(1)).get(b"child_frame_id", "")
    _place(message.pose.pose, source.part(2))
    (message.twist.twist.linear.x,) = source.part(3).part(2).doubles(2)
    (message.twist.twist.angular.z,) = source.part(3).part(3).doubles(4)


def _scan(message: Any, source: Proto) -> None:
    _header(message.header, source.part(1))
    message.angle_min, message.angle_max, message.angle_increment = source.doubles(4, 5, 6)
    message.range_min, message.range_max = source.doubles(7, 8)
    message.ranges[:] = array("f", array("d", source.raw(14)))


_FILLERS = {
    "gz.msgs.Clock": _clock,
    "gz.msgs.Pose": _pose,
    "gz.msgs.Odometry": _odometry,
    "gz.msgs.LaserScan": _scan,
}


def _command(publish: Callable[[bytes], None], message: Any) -> None:
    wanted = getattr(message, "twist", message)
    if abs(wanted.linear.x) <= FASTEST and abs(wanted.angular.z) <= FASTEST:
        publish(twist(wanted.linear.x, wanted.angular.z))


class RelayNode(BareNode):
    """Carries the topics that `hybrid-gd gazebo` lists between Gazebo and ROS."""

    NAME = "relay"

    def __init__(self, namespace: str | None = None) -> None:
        super().__init__(namespace)
        file = Path(self.parameter("config_file", "bridge.yaml", "The list of topics."))
        entries = yaml.safe_load(file.read_text(encoding="utf-8"))
        self._gazebo = GazeboNode(str(Installation().transport))
        self._publishing = threading.Lock()
        self._open = True
        for entry in entries:
            package, _, name = entry["ros_type_name"].split("/")
            kind = getattr(import_module(f"{package}.msg"), name)
            topic, gz_topic = entry["ros_topic_name"], entry["gz_topic_name"]
            if entry["direction"] == "ROS_TO_GZ":
                publish = self._gazebo.advertise(gz_topic, entry["gz_type_name"])
                self.subscribe(kind, topic, partial(_command, publish), qos.RELIABLE)
            else:
                publisher = self.create_publisher(kind, topic, qos.NEWEST)
                fill = _FILLERS[entry["gz_type_name"]]
                self._gazebo.subscribe(gz_topic, partial(self._pass_on, fill, kind(), publisher))

    def _pass_on(self, fill: Any, message: Any, publisher: Any, source: Proto) -> None:
        with self._publishing:
            if self._open:
                fill(message, source)
                publisher.publish(message)

    def close(self) -> None:
        """Leave Gazebo, whose thread may not publish once ROS is down."""
        with self._publishing:
            self._open = False
        self._gazebo.close()
