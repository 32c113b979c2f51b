"""Keeps a simulation on this host, so that it cannot drive a robot on the lab's network."""

import os
from pathlib import Path

from hybrid_gd_ros.common.errors import InputError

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
_DEFAULT_MIDDLEWARE = "rmw_fastrtps_cpp"
# rmw_zenoh is not among these: it ignores the range, and its router may be joined to the robots'.
_CONFINABLE = (_DEFAULT_MIDDLEWARE, "rmw_fastrtps_dynamic_cpp", "rmw_cyclonedds_cpp")
# Without multicast, Cyclone DDS stops at index 9. After Humble, ROS itself raises that to 32.
_CYCLONE_INDICES = (
    "<CycloneDDS><Domain><Discovery><MaxAutoParticipantIndex>32</MaxAutoParticipantIndex>"
    "</Discovery></Domain></CycloneDDS>"
)


def _middlewares() -> list[str]:
    """Name the middlewares that ROS may load: the chosen one, its default, or any installed."""
    if chosen := os.environ.get("RMW_IMPLEMENTATION"):
        return [chosen]
    installed = [
        entry.name
        for prefix in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
        for entry in Path(prefix, "share/ament_index/resource_index/rmw_typesupport").glob("rmw_*")
    ]
    return [_DEFAULT_MIDDLEWARE] if _DEFAULT_MIDDLEWARE in installed else installed


def localhost_only() -> dict[str, str | None]:
    """Return the environment variables to set, and with None those to remove.

    Raises:
        InputError: The middleware is not known to obey them.
    """
    for middleware in _middlewares():
        if middleware not in _CONFINABLE:
            raise InputError(
                f"{middleware} cannot be kept to this host, so real robots could hear this run. "
                f"Set RMW_IMPLEMENTATION={_DEFAULT_MIDDLEWARE}, or allow it with --network "
                "(network:=true in a launch)."
            )
    changes: dict[str, str | None] = dict.fromkeys(_WAYS_OUT)
    changes["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    changes["SKIP_DEFAULT_XML_FILE"] = "1"  # Fast DDS would read one from the working folder
    if os.environ.get("ROS_DISTRO") == "humble":  # which knows no range; later ones warn of this
        changes["ROS_LOCALHOST_ONLY"] = "1"
        changes["CYCLONEDDS_URI"] = _CYCLONE_INDICES
    return changes


def isolated_environment() -> dict[str, str]:
    """Return this process's environment, kept to localhost."""
    return {k: v for k, v in {**os.environ, **localhost_only()}.items() if v is not None}
