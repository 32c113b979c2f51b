"""A robot's heartbeats and poses in one packet to the timer, which publishes them at the station.

DDS sends a copy to each process that subscribes. This way one copy crosses the radio.
"""

import struct
import zlib
from array import array
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import JointState
from std_msgs.msg import UInt8MultiArray

from hybrid_gd_ros.logic.wire.fields import PAYLOAD, Malformed
from hybrid_gd_ros.logic.wire.packing import inflated
from hybrid_gd_ros.logic.wire.topics import THIN, Topics

TYPES = {
    "agent": DiagnosticArray,
    "follower": DiagnosticArray,
    "setpoint": JointState,
    "body": PoseStamped,
}
_KINDS = list(TYPES)
_HEADER = struct.Struct("<HBI")  # of each message: the robot, the kind and the length


def topic_of(kind: str, name: str, topics: Topics) -> str:
    """Return the topic on which a robot's message of this kind is published."""
    return topics.robot(name, THIN[kind]) if kind in THIN else topics.team("status")


def record(robot: int, kind: str, message: Any) -> bytes:
    """Write one message for a bundle."""
    data: bytes = serialize_message(message)
    return _HEADER.pack(robot, _KINDS.index(kind), len(data)) + data


def bundles(records: list[bytes]) -> list[Any]:
    """Put records into one message, or into more where they would overfill a frame."""
    data = zlib.compress(b"".join(records))
    if len(data) > PAYLOAD and (half := len(records) // 2):
        return bundles(records[:half]) + bundles(records[half:])
    return [UInt8MultiArray(data=array("B", data))]


def read_bundle(message: Any, robots: int) -> list[tuple[int, str, Any]]:
    """Return the robot, the kind and the message of each record, or raise Malformed."""
    data = inflated(bytes(message.data))
    found = []
    try:
        while data:
            robot, number, length = _HEADER.unpack_from(data)
            kind, end = _KINDS[number], _HEADER.size + length
            content = deserialize_message(data[_HEADER.size : end], TYPES[kind])
            found.append((range(robots)[robot], kind, content))
            data = data[end:]
    except (struct.error, LookupError, RuntimeError, ValueError, MemoryError):
        raise Malformed("malformed") from None
    return found
