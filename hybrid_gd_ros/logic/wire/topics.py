"""The names of the topics and services, and which of them a bag holds."""

from collections.abc import Iterable
from dataclasses import dataclass

from hybrid_gd_ros.common.errors import InputError

TEAM = "hybrid_gd"

JOINT_STATE = "sensor_msgs/msg/JointState"
TEAM_TOPICS = {
    "scenario": "std_msgs/msg/String",
    "trigger": "sensor_msgs/msg/TimeReference",
    "status": "diagnostic_msgs/msg/DiagnosticArray",
}
ROBOT_TOPICS = {"block": JOINT_STATE, "setpoint": JOINT_STATE}
POSE = "geometry_msgs/msg/PoseStamped"
TRUTH = "ground_truth"  # a body's true pose, which only a simulator gives
BODY_TOPICS = {"body": POSE, TRUTH: POSE}
COMMAND = "recorded/cmd_vel"  # in a bag only, so that playing it drives no base
COMMAND_TYPES = ("geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped")
NO_BODY = "no_body"  # a follower's sign of life while it has no pose that it trusts
THIN = {name: f"thin/{name}" for name in ("block", "setpoint", "body")}  # the station's copies
HEARD = "heard/trigger"  # what an agent passes on to its follower
HIGHEST_DOMAIN = 232  # beyond it, DDS runs out of ports
THIN_RATE = 5.0  # [Hz]


def checked_domain(given: str | float) -> int:
    """Read the number of a ROS domain that a user gave."""
    text = f"{given:g}" if isinstance(given, float) else given.strip()
    if not (text.isdecimal() and int(text) <= HIGHEST_DOMAIN):
        raise InputError(
            f"'{text}' is no ROS domain. Give a whole number from 0 to {HIGHEST_DOMAIN}."
        )
    return int(text)


@dataclass(frozen=True)
class Topics:
    """Names under a team's namespace, which is empty or begins with a slash."""

    namespace: str = ""

    @classmethod
    def under(cls, namespace: str) -> "Topics":
        """Accept a namespace with or without its slashes."""
        return cls(f"/{namespace.strip('/')}".rstrip("/"))

    def team(self, name: str) -> str:
        """Name a topic or service of the whole team."""
        return f"{self.namespace}/{TEAM}/{name}"

    def robot(self, robot: str, name: str) -> str:
        """Name a robot's topic. An absolute name stays as it is."""
        return name if name.startswith("/") else f"{self.namespace}/{robot}/{name}"

    def recorded(self, robots: Iterable[str], *, bodies: bool) -> dict[str, str]:
        """Return the topics of a bag with their types. Commands are not among them: see COMMAND."""
        types = {self.team(name): kind for name, kind in TEAM_TOPICS.items()}
        own = {**ROBOT_TOPICS, **(BODY_TOPICS if bodies else {})}
        types.update((self.robot(r, name), kind) for r in robots for name, kind in own.items())
        return types
