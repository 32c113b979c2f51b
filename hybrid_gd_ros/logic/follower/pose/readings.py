"""From a tracker's reading in space to a pose on the floor, unless it cannot be right."""

import math
from typing import NamedTuple

from hybrid_gd_ros.problem.bases.base import Pose

MOST_TILT = 0.5  # [rad] of a body on the floor
NEAR = 0.08  # [m] within which a robot is on its mark
HIGHEST = 0.6  # [m] of a marker above the floor
FAR = 20.0  # [m] from its mark


class Transform(NamedTuple):
    """A position [m] and a quaternion (x, y, z, w), which need not be of unit length."""

    position: tuple[float, float, float] = (0.0, 0.0, 0.0)
    rotation: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 1.0)

    def flat(self) -> Pose:
        """Drop the height. An all-zero quaternion, which trackers send, has no heading."""
        x, y, z, w = self.rotation
        sin, cos = 2 * (w * z + x * y), w * w + x * x - y * y - z * z
        heading = math.atan2(sin, cos) if 0.01 < math.hypot(sin, cos) < math.inf else math.nan
        return Pose(*self.position[:2], heading)


def objection(reading: Transform, mark: Pose, *, at_rest: bool) -> str:
    """Say why a reading in the shared frame cannot be that of a robot on the floor.

    With y up, a body that faces along x shows no tilt. Only its mark tells then, and only while it
    is `at_rest`, before its first move. A body whose own z axis points down is on the floor too.
    """
    (x, y, z), (i, j, k, w) = reading
    size = i * i + j * j + k * k + w * w
    read = f"it reads ({x:.2f}, {y:.2f}, {z:.2f}) m"
    remedy = "set the tracker to z up"
    if 0.01 < size < math.inf and abs(up := 1 - 2 * (i * i + j * j) / size) < math.cos(MOST_TILT):
        return (
            f"{read}, tilted by {math.degrees(math.acos(up)):.0f}° where a robot stands level, so "
            f"the tracker probably has y up, or the robot has fallen over; {remedy}"
        )
    away = math.dist((x, y), mark[:2])
    expected = f"its mark is ({mark.x:.2f}, {mark.y:.2f}) m"
    if at_rest and away > 3 * NEAR and math.dist((x, -z), mark[:2]) < NEAR and abs(y) < HIGHEST:
        return f"{read} and {expected}, so the tracker probably has y up; {remedy}"
    if at_rest and away > FAR and math.dist((x / 1000, y / 1000), mark[:2]) < 3 * NEAR:
        return f"{read} and {expected}, so the tracker probably sends millimetres; set it to metres"
    return ""
