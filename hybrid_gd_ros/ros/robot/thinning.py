"""Slow copies of a robot's setpoint and body, which are all of them that need cross the radio."""

from typing import Any

from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import JointState

from hybrid_gd_ros.logic.wire.topics import THIN, THIN_RATE
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.node import RobotNode


class ThinCopies:
    """Publishes both at every so many control ticks, so that they come in pairs."""

    def __init__(self, node: RobotNode) -> None:
        self._stride = max(round(node.scenario.control_rate / THIN_RATE), 1)
        self._ticks = 0
        self._setpoints = node.create_publisher(JointState, node.own(THIN["setpoint"]), qos.NEWEST)
        if node.scenario.bases:
            self._bodies = node.create_publisher(PoseStamped, node.own(THIN["body"]), qos.NEWEST)
        self.body: Any = None  # the newest message, until it has been passed on

    def on_tick(self, setpoint: Any) -> None:
        """Take the setpoint message of this tick, or None where none was sent."""
        self._ticks += 1
        if self._ticks % self._stride:
            return
        if setpoint:
            self._setpoints.publish(setpoint)
        if self.body:
            self._bodies.publish(self.body)
            self.body = None
