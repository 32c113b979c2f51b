"""Definitions of the standard messages in our bags. They are the same from Humble to Kilted."""

from functools import cache

from rosbags.typesys import Stores, get_typestore
from rosbags.typesys.store import Typestore


@cache
def typestore() -> Typestore:
    """Return the types. Those that a bag declares are never used, so unknown ones do no harm."""
    return get_typestore(Stores.ROS2_HUMBLE)
