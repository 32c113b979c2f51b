"""What describes a base, where it is, and what it is told."""

import math
from dataclasses import dataclass
from typing import NamedTuple

POSE_SOURCES = {"odometry": "odometry", "mocap": "motion capture", "amcl": "AMCL", "tf": "TF"}


def wrap(angle: float) -> float:
    """Bring an angle [rad] into [−π, π]."""
    return math.remainder(angle, math.tau)


class Pose(NamedTuple):
    """A place [m] and a heading [rad] in the plane."""

    x: float = 0.0
    y: float = 0.0
    heading: float = 0.0

    def then(self, local: "Pose") -> "Pose":
        """Return a pose given in this pose's frame, in the frame that this pose is given in."""
        cos, sin = math.cos(self.heading), math.sin(self.heading)
        return Pose(
            self.x + cos * local.x - sin * local.y,
            self.y + sin * local.x + cos * local.y,
            wrap(self.heading + local.heading),
        )

    def inverse(self) -> "Pose":
        """Return the pose that undoes this one."""
        return Pose(heading=-self.heading).then(Pose(-self.x, -self.y))

    def distance(self, other: "Pose") -> float:
        """Return the distance [m] between two places."""
        return math.hypot(self.x - other.x, self.y - other.y)


ORIGIN = Pose()


class Command(NamedTuple):
    """A velocity in the body's frame: [m/s], [m/s], [rad/s]."""

    forward: float = 0.0
    left: float = 0.0
    turn: float = 0.0


@dataclass(frozen=True)
class Base:
    """A robot's drive, limits and topics. Topics are relative to the robot's namespace."""

    drive: str = "differential"
    max_speed: float = 0.3  # [m/s]
    rated_speed: float = 0.0  # [m/s] on its data sheet, where the firmware allows less
    max_turn_rate: float = 2.0  # [rad/s]
    max_acceleration: float = 1.0  # [m/s²]
    max_turn_acceleration: float = 8.0  # [rad/s²]
    reverse: bool = True
    cmd_vel_topic: str = "cmd_vel"
    cmd_vel_type: str = "auto"
    base_frame: str = "base_link"
    pose: str = "odometry"
    odom_topic: str = "odom"
    pose_topic: str = ""  # of motion capture or AMCL
    pose_timeout: float = 0.3  # [s]
    max_jump: float = 0.25  # [m] that a pose may leap beyond what the base can drive
    start: Pose = ORIGIN
    odom_origin: Pose = ORIGIN  # where the robot's odometry reads zero, in the shared frame
    made_up: bool = False  # its pose rests on a random heading, which fits no real robot
    command_timeout: float | None = 0.5  # [s]; None: it keeps its last command. Simulated only
    resolution: float = 0.0  # what it truncates commands to. Simulated only

    def reachable(self, now: Command, wanted: Command, elapsed: float) -> Command:
        """Return the velocity nearest to `wanted` that the limits allow after `elapsed` [s]."""
        share = self.max_speed / max(math.hypot(wanted.forward, wanted.left), self.max_speed)
        forward, left = wanted.forward * share - now.forward, wanted.left * share - now.left
        most = self.max_acceleration * elapsed
        share = most / max(math.hypot(forward, left), most, 1e-12)
        turn = clamp(wanted.turn, self.max_turn_rate) - now.turn
        return Command(
            now.forward + share * forward,
            now.left + share * left,
            now.turn + clamp(turn, self.max_turn_acceleration * elapsed),
        )


def clamp(value: float, limit: float) -> float:
    """Bring a value into [−limit, limit]."""
    return max(-limit, min(limit, value))
