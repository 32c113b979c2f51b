"""Keeps a simulation on this host, so that it cannot drive a robot on the lab's network."""

import os

_WAYS_OUT = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "ROS_SUPER_CLIENT",
    "ROS2_EASY_MODE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTDDS_ENVIRONMENT_FILE",
    "CYCLONEDDS_URI",
    "ROS_LOCALHOST_ONLY",
)


def localhost_only() -> dict[str, str | None]:
    """Return the environment variables to set, and with None those to remove."""
    changes: dict[str, str | None] = dict.fromkeys(_WAYS_OUT)
    changes["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    changes["SKIP_DEFAULT_XML_FILE"] = "1"  # Fast DDS would read one from the working folder
    if os.environ.get("ROS_DISTRO") == "humble":  # which knows no range; later ones warn of this
        changes["ROS_LOCALHOST_ONLY"] = "1"
    return changes


def isolated_environment() -> dict[str, str]:
    """Return this process's environment, kept to localhost."""
    return {k: v for k, v in {**os.environ, **localhost_only()}.items() if v is not None}
