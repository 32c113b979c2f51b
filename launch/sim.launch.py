"""A whole simulated team on this host. List the arguments with --show-args."""

from launch import LaunchDescription

from hybrid_gd_ros.startup import launching


def generate_launch_description() -> LaunchDescription:
    """Return the description."""
    return launching.simulation()
