"""Passes on what has crossed the radio to the timer, so that it need not cross again."""

from functools import partial
from typing import Any

from sensor_msgs.msg import JointState
from std_msgs.msg import UInt8MultiArray

from hybrid_gd_ros.logic.wire.topics import THIN
from hybrid_gd_ros.ros.runtime import qos, uplink
from hybrid_gd_ros.ros.runtime.node import TeamNode


class Relay:
    """Publishes the robots' blocks, heartbeats and poses for the station's other nodes.

    The timer itself hears these heartbeats on their topic, as it hears any others.
    """

    def __init__(self, node: TeamNode) -> None:
        self._node = node
        self._publishers: dict[str, Any] = {}  # by topic
        self.blocks = [
            node.create_publisher(JointState, node.topics.robot(name, THIN["block"]), qos.ROUND)
            for name in node.team.names
        ]
        read = partial(uplink.read_bundle, robots=len(node.team))
        node.listen(
            UInt8MultiArray, node.topics.team("uplink"), read, self._on_bundle, qos.LISTENER
        )

    def _on_bundle(self, records: list[tuple[int, str, Any]]) -> None:
        node = self._node
        for robot, kind, message in records:
            topic = uplink.topic_of(kind, node.team.names[robot], node.topics)
            if topic not in self._publishers:
                self._publishers[topic] = node.create_publisher(type(message), topic, qos.LISTENER)
            self._publishers[topic].publish(message)
