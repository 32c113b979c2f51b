"""A file in shared memory, in which a follower leaves its mark for a successor on this host."""

import json
import math
import os
from contextlib import suppress

from hybrid_gd_ros.logic.follower.pose.dead_reckoning import Placing
from hybrid_gd_ros.problem.bases.base import Base, Pose

LENGTH = 512  # [bytes], so that one write replaces it all


class PlacingFile:
    """Outlives the process but not a reboot. It counts only for the same mark and origin."""

    def __init__(self, topic: str, base: Base) -> None:
        self._key = [*base.start, *base.odom_origin, *(["amcl"] if base.pose == "amcl" else [])]
        self._file = -1
        name = f"{os.getuid()}.{os.environ.get('ROS_DOMAIN_ID', '0')}{topic.replace('/', '.')}"
        with suppress(OSError):
            file = os.open(
                f"/dev/shm/hybrid_gd.{name}", os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600
            )
            self._file = file if os.fstat(file).st_uid == os.getuid() else -1

    def save(self, placing: Placing | None) -> None:
        """Overwrite it."""
        if placing:
            with suppress(OSError):
                os.pwrite(self._file, json.dumps([self._key, *placing]).encode().ljust(LENGTH), 0)

    def load(self) -> Placing | None:
        """Return what was last saved."""
        with suppress(OSError, ValueError, TypeError):
            key, origin, odometry, *rest = json.loads(os.pread(self._file, LENGTH, 0))
            if key == self._key and math.isfinite(sum([*origin, *odometry, *rest])):
                return Placing(Pose(*origin), Pose(*odometry), *rest)
        return None
