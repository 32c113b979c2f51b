"""Fill and read the ROS messages that several nodes use."""

import math
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from hybrid_gd_ros.bases.base import Pose
from hybrid_gd_ros.logic.messages import Heartbeat
from hybrid_gd_ros.wire.labels import heartbeat_values


def set_time(time: Any, nanoseconds: int) -> None:
    """Fill a builtin_interfaces/Time."""
    time.sec, time.nanosec = divmod(nanoseconds, 10**9)


def set_pose(message: Any, pose: Pose) -> None:
    """Fill a geometry_msgs/Pose."""
    message.position.x, message.position.y = float(pose.x), float(pose.y)
    half = pose.heading / 2
    message.orientation.z, message.orientation.w = math.sin(half), math.cos(half)


def read_pose(message: Any) -> Pose:
    """Flatten a geometry_msgs/Pose. An all-zero quaternion, which trackers send, has no heading."""
    q = message.orientation
    sin, cos = 2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
    heading = math.atan2(sin, cos) if 0.01 < math.hypot(sin, cos) < math.inf else math.nan
    return Pose(message.position.x, message.position.y, heading)


def status_of(beat: Heartbeat, problem: str) -> Any:
    """Build the diagnostic_msgs/DiagnosticStatus of a heartbeat."""
    return DiagnosticStatus(
        level=DiagnosticStatus.WARN if problem or beat.warning else DiagnosticStatus.OK,
        name=f"hybrid_gd: {beat.name} {beat.role}".replace("  ", " "),
        message=problem or "ok",
        hardware_id=beat.name,
        values=[KeyValue(key=key, value=value) for key, value in heartbeat_values(beat).items()],
    )
