"""One robot's agent and follower. List the arguments with --show-args."""

from launch import LaunchDescription

from hybrid_gd_ros.startup import launching


def generate_launch_description() -> LaunchDescription:
    """Return the description."""
    return launching.robot()
