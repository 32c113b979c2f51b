"""What a robot tells the station beside its block: heartbeats, and slow copies of its poses."""

import math
from collections.abc import Callable
from typing import Any

from std_msgs.msg import UInt8MultiArray

from hybrid_gd_ros.logic.messages import HEARTBEAT, ROBOT_ROLES, recent
from hybrid_gd_ros.logic.wire.heartbeats import heartbeat_place
from hybrid_gd_ros.logic.wire.topics import THIN_RATE
from hybrid_gd_ros.ros.runtime import qos, uplink
from hybrid_gd_ros.ros.runtime.messages import read_pose
from hybrid_gd_ros.ros.runtime.node import RobotNode
from hybrid_gd_ros.ros.runtime.scheduler import Alarm

MOVED = 0.005  # [m]; less is no news
TURNED = 0.05  # [rad], likewise


class Telemetry:
    """Publishes each message on its topic, or while `relayed()`, in bundles for the timer."""

    def __init__(self, node: RobotNode, relayed: Callable[[], bool]) -> None:
        self._node = node
        self._relayed = relayed
        self._stride = max(round(node.scenario.control_rate / THIN_RATE), 1)
        self._ticks = 0
        self._publishers = {}
        for kind in uplink.TYPES if node.scenario.bases else ("agent", "setpoint"):
            topic = uplink.topic_of(kind, node.team.names[node.robot], node.topics)
            self._publishers[kind] = node.air.create_publisher(uplink.TYPES[kind], topic, qos.ROUND)
        if node.air is not node:
            topic = node.topics.team("uplink")
            self._uplink = node.air.create_publisher(UInt8MultiArray, topic, qos.ROUND)
        self._records: dict[tuple[str, int], bytes] = {}  # the newest of each kind and part
        self._flushed = -math.inf
        self._told: list[float] = []  # the last pose that was news, in steps of MOVED and TURNED
        self.body: Any = None  # the newest message, until it has been passed on
        if node.simulated:  # whose ticks stop in a pause
            Alarm(node.simulated.real_time, self.flush, HEARTBEAT)

    def put(self, kind: str, message: Any) -> None:
        """Send a message, or keep it for the next bundle."""
        if self._relayed():
            part = heartbeat_place(message)[0] if kind in ROBOT_ROLES else 1
            self._records[kind, part] = uplink.record(self._node.robot, kind, message)
        else:
            self._records.clear()
            self._publishers[kind].publish(message)

    def flush(self) -> None:
        """Send what has been kept."""
        if self._records:
            for bundle in uplink.bundles(list(self._records.values())):
                self._uplink.publish(bundle)
            self._records.clear()
            self._flushed = self._node.now()

    def on_tick(self, setpoint: Any) -> None:
        """Take the setpoint message of this tick, or None. Both poses go out together."""
        self._ticks += 1
        if self._ticks % self._stride:
            return
        for kind, message in (("setpoint", setpoint), ("body", self.body)):
            if message:
                self.put(kind, message)
        overdue = not recent(self._flushed, self._node.now(), 1.1 * HEARTBEAT)
        if self._records and (self._has_moved(setpoint) or overdue):
            self.flush()
        self.body = None

    def _has_moved(self, setpoint: Any) -> bool:
        pose = [value / MOVED for value in setpoint.position] if setpoint else []
        if self.body:
            x, y, heading = read_pose(self.body)
            pose += [x / MOVED, y / MOVED, math.cos(heading) / TURNED, math.sin(heading) / TURNED]
        if len(pose) == len(self._told) and not math.dist(pose, self._told) > 1:
            return False
        self._told = pose
        return True
