"""Where a new bag may go, and how large a robot's may grow."""

import os
from pathlib import Path

from hybrid_gd_ros.common.errors import InputError

ROBOT_BAG = 1000.0  # [MB]


def bag_bytes(megabytes: float) -> float:
    """Check the limit on a robot's bag."""
    if not megabytes >= 1:
        raise InputError(f"A robot's bag cannot keep within {megabytes:g} MB. Give at least 1.")
    return megabytes * 1e6


def require_free(folder: Path) -> None:
    """Raise InputError unless a bag can be written here without overwriting anything."""
    if os.path.lexists(folder) and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists, and a bag never overwrites. Name a new folder.")
    parent = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not parent.is_dir() or not os.access(parent, os.W_OK):
        raise InputError(
            f"{folder} cannot be made, since {parent} is no folder that you may write."
        )
