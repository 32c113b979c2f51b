"""A base's command topic, in whichever type the base takes."""

import struct
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.duration import Duration
from std_msgs.msg import Empty

from hybrid_gd_ros.logic.agent.backstop import REPEAT, Backstop
from hybrid_gd_ros.logic.follower.pose.base_clock import BaseClock
from hybrid_gd_ros.logic.wire.topics import NO_BODY
from hybrid_gd_ros.problem.bases.base import Base, Command
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.messages import set_time
from hybrid_gd_ros.ros.runtime.node import BareNode, RobotNode

TYPES = {"twist": Twist, "twist_stamped": TwistStamped}
_NAMES = {"geometry_msgs/msg/Twist": "twist", "geometry_msgs/msg/TwistStamped": "twist_stamped"}
UNPROVEN = "its agent has yet to reach the base, to stop it should the follower die"
_ONLOOKERS = ("recorder", "rosbag2_recorder", "_ros2cli", "foxglove_bridge", "plotjuggler", "rqt_")


class Wheels:
    """Finds the type from the base's subscription, since a base ignores the wrong one silently."""

    def __init__(self, node: BareNode, topic: str, base: Base) -> None:
        self._node = node
        self._topic = topic
        self._base = base
        self._kind = ""
        self._clock = BaseClock()
        self._publisher: Any = None
        self._message = TwistStamped()
        self._message.header.frame_id = base.base_frame
        if base.cmd_vel_type != "auto":
            self._advertise(base.cmd_vel_type)

    def _advertise(self, kind: str) -> None:
        self._kind = kind
        self._publisher = self._node.create_publisher(TYPES[kind], self._topic, qos.RELIABLE)

    def follow_clock(self, odometry: str) -> None:
        """Stamp commands by the clock that stamps this topic."""
        self._node.subscribe(Odometry, odometry, self._on_odometry, qos.NEWEST, raw=True)

    def _on_odometry(self, data: bytes) -> None:
        """Read only the stamp, which follows CDR's header and its flag for the byte order."""
        sec, nanosec = struct.unpack_from("<iI" if data[1] & 1 else ">iI", data, 4)
        self._clock.on_stamp(sec + nanosec * 1e-9, self._node.stamp_ns() * 1e-9)

    def warning(self) -> str:
        """Name a base's clock that is off, where that matters."""
        return self._clock.warning() if self._kind == "twist_stamped" else ""

    def connect(self) -> str:
        """Look for the base, and say what is wrong."""
        topic = self._node.resolve_topic_name(self._topic)
        takers = {
            _NAMES.get(info.topic_type, info.topic_type): info.node_name
            for info in self._node.get_subscriptions_info_by_topic(topic)
            if not info.node_name.startswith(_ONLOOKERS)
        }
        if not takers:
            return (
                f"no base subscribes to {topic} yet; if this lasts, start its driver or set "
                "base.cmd_vel_topic"
            )
        if not self._kind and len(takers) == 1 and takers.keys() <= TYPES.keys():
            self._advertise(next(iter(takers)))
        if self._kind in takers:
            return ""
        found = " and ".join(f"{node} takes {kind}" for kind, node in takers.items())
        sent = f", but the follower sends {self._kind}" if self._kind else ""
        return f"on {topic}, {found}{sent}; set base.cmd_vel_type"

    def drive(self, command: Command) -> None:
        """Send a command, once the type is known."""
        twist = self._message.twist
        twist.linear.x, twist.linear.y, twist.angular.z = map(float, command)
        if self._kind == "twist_stamped":
            stamp = self._node.stamp_ns() + round(self._clock.lead * 1e9)
            set_time(self._message.header.stamp, min(max(stamp, 0), (2**31 - 1) * 10**9))
            self._publisher.publish(self._message)
        elif self._kind:
            self._publisher.publish(twist)

    def delivered(self, patience: float = 0.0) -> bool:
        """Tell whether the base has the last command, waiting so long [s] for its receipt.

        A best-effort subscriber gives no receipts, so for it a match must do.
        """
        matched = self._publisher and self._publisher.get_subscription_count()
        return bool(matched and self._publisher.wait_for_all_acked(Duration(seconds=patience)))

    def halt(self) -> None:
        """Send zero, and wait until the base has it."""
        self.drive(Command())
        self.delivered(patience=1)


class BackstopLine:
    """An agent's own line to its base, on which it commands zero while its follower is silent.

    DDS may take seconds to connect a new process. So the line has a `problem`, which keeps the
    robot standing, until the base has taken a zero.
    """

    def __init__(self, node: RobotNode) -> None:
        base = node.scenario.bases[node.robot]
        self._node = node
        self._backstop = Backstop()
        self._wheels = Wheels(node, node.own(base.cmd_vel_topic), base)
        self._tried = False  # whether it has sent that zero
        self.problem = UNPROVEN
        node.subscribe(Empty, node.own(NO_BODY), lambda _: self.on_body(), qos.NEWEST)
        node.every(REPEAT, self._prove)
        node.every(REPEAT / 2, self._on_tick)

    def on_body(self) -> None:
        """Take a sign of the follower's life."""
        self._backstop.on_body(self._node.now())

    def _prove(self) -> None:
        if self._tried:
            if self.problem and self._wheels.delivered():
                self.problem = ""
        elif fault := self._wheels.connect():
            self.problem = f"{UNPROVEN}: {fault}"
        else:
            self._tried = True
            self._wheels.drive(Command())

    def _on_tick(self) -> None:
        if self._backstop.due(self._node.now()):
            self._wheels.drive(Command())
