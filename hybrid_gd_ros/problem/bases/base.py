"""What describes a base, where it is, and what it is told."""

import math
from dataclasses import dataclass
from typing import NamedTuple

POSE_SOURCES = {"odometry": "odometry", "mocap": "motion capture", "amcl": "AMCL", "tf": "TF"}
HEADING_JUMP = 1.0  # [rad] that a pose may leap beyond what the base can turn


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

    def driven(self, velocity: "Command", elapsed: float) -> "Pose":
        """Return the pose after `elapsed` [s] at a velocity."""
        forward = velocity[0] * elapsed
        left = velocity[1] * elapsed
        half = velocity[2] * elapsed / 2
        return Pose(self.x, self.y, self.heading + half).then(Pose(forward, left, half))

    def towards(self, other: "Pose", share: float) -> "Pose":
        """Return the pose that lies this share of the way to another."""
        return Pose(
            self.x + share * (other.x - self.x),
            self.y + share * (other.y - self.y),
            wrap(self.heading + share * wrap(other.heading - self.heading)),
        )

    def __str__(self) -> str:
        x, y, heading = (round(value, 2) + 0.0 for value in self)
        return f"({x:.2f} m, {y:.2f} m, {heading:.2f} rad)"


ORIGIN = Pose()


class Command(NamedTuple):
    """A velocity in the body's frame: [m/s], [m/s], [rad/s]."""

    forward: float = 0.0
    left: float = 0.0
    turn: float = 0.0


class Aim(NamedTuple):
    """What a drive steers by, in the body's frame: forward is real, and left is imaginary."""

    velocity: complex  # [m/s] that the centre should have
    ahead: complex  # [m], a point on the way to come
    response: float  # [s] in which to correct an error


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
    resolution: float = 0.0  # what it truncates commands to
    track: float = 0.2  # [m] between its wheels
    radius: float = 0.12  # [m] of its body, for `radius: auto` and for a simulation
    model: str = ""  # the product that a preset describes; empty where its radius is only a guess
    scan_topic: str = ""  # of its lidar; with none, it is blind
    scan_mount: Pose = ORIGIN  # where that lidar sits on the body
    scan_flipped: bool = False  # it is upside down
    scan_ignore: tuple[tuple[float, float], ...] = ()  # [rad] of its own, from and to

    @property
    def reads_odometry(self) -> bool:
        """Whether its pose rests on `odom_topic`."""
        return self.pose in ("odometry", "amcl")

    def truncated(self, command: Command) -> Command:
        """Return a command as coarsely as the base takes it."""
        if grain := self.resolution:
            return Command(*(math.trunc(value / grain) * grain for value in command))
        return command

    def leaps(self, old: Pose, new: Pose, elapsed: float) -> bool:
        """Tell whether a pose has changed by much more than `elapsed` [s] of driving explain."""
        return (
            new.distance(old) > self.max_jump + self.max_speed * elapsed
            or abs(wrap(new.heading - old.heading)) > HEADING_JUMP + self.max_turn_rate * elapsed
        )

    def reachable(self, now: Command, wanted: Command, elapsed: float) -> Command:
        """Return the velocity nearest to `wanted` that the limits allow after `elapsed` [s]."""
        share = self.max_speed / max(math.hypot(wanted.forward, wanted.left), self.max_speed)
        forward = wanted.forward * share - now.forward
        left = wanted.left * share - now.left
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
