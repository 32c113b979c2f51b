"""The quality of service of each kind of topic."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy


def best_effort(depth: int) -> QoSProfile:
    """Never repair, and never wait. A subscription of this kind also hears reliable publishers."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


ROUND = best_effort(32)  # triggers, admissions, and blocks with all the pieces of a trail
NEWEST = best_effort(1)  # setpoints and poses
LISTENER = best_effort(1000)  # heartbeats, and whatever a monitor or recorder hears
TF = QoSProfile(depth=100)  # as tf2 has it
TF_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
RELIABLE = QoSProfile(depth=1)  # commands, since a base may insist on it; markers
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
