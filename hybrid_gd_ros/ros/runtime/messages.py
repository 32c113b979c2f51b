"""Fill and read the ROS messages that several nodes use."""

import math
from array import array
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.logic.follower.pose.readings import Transform
from hybrid_gd_ros.logic.messages import Block, Heartbeat
from hybrid_gd_ros.logic.wire.heartbeats import heartbeat_values
from hybrid_gd_ros.logic.wire.labels import block_label, repair_label
from hybrid_gd_ros.logic.wire.trails import trail_numbers
from hybrid_gd_ros.problem.bases.base import Pose

LATEST = 2**31 * 10**9 - 1  # [ns]


def set_time(time: Any, nanoseconds: int) -> None:
    """Fill a builtin_interfaces/Time, with the nearest time that it can hold."""
    time.sec, time.nanosec = divmod(min(max(nanoseconds, 0), LATEST), 10**9)


def _parts(message: Any) -> tuple[Any, Any]:
    """Return the point and the quaternion of a Pose or a Transform, however deep it is wrapped."""
    while inner := getattr(message, "pose", None) or getattr(message, "transform", None):
        message = inner
    if hasattr(message, "position"):
        return message.position, message.orientation
    return message.translation, message.rotation


def set_pose(message: Any, pose: Pose) -> None:
    """Fill a geometry_msgs/Pose or Transform."""
    point, rotation = _parts(message)
    point.x, point.y = float(pose.x), float(pose.y)
    rotation.z, rotation.w = math.sin(pose.heading / 2), math.cos(pose.heading / 2)


def read_transform(message: Any) -> Transform:
    """Read any message that holds one geometry_msgs/Pose or Transform."""
    point, q = _parts(message)
    return Transform((point.x, point.y, point.z), (q.x, q.y, q.z, q.w))


def read_pose(message: Any) -> Pose:
    """Read the same, as a pose on the floor."""
    return read_transform(message).flat()


def set_block(message: Any, block: Block, team: Team, sender: int | None = None) -> None:
    """Fill a sensor_msgs/JointState, in place since setters are slow. A repair names its sender."""
    if sender is None:
        message.header.frame_id = block_label(block, team)
    else:
        message.header.frame_id = repair_label(block, sender, team)
    message.position[:] = array("d", block.x.tobytes())
    message.velocity[:] = array("d", () if block.move is None else block.move)
    message.effort[:] = array("d", trail_numbers(block.trail))


def status_of(beat: Heartbeat, problem: str, values: dict[str, str] | None = None) -> Any:
    """Build the diagnostic_msgs/DiagnosticStatus of a heartbeat, with these values or all."""
    values = values or heartbeat_values(beat)
    return DiagnosticStatus(
        level=DiagnosticStatus.WARN if problem or beat.warning else DiagnosticStatus.OK,
        name=f"hybrid_gd: {beat.name} {beat.role}".replace("  ", " "),
        message=problem or "ok",
        hardware_id=beat.name,
        values=[KeyValue(key=key, value=value) for key, value in values.items()],
    )
