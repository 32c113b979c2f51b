"""Finds simulated robots that report the same odometry, as copies of one Gazebo model do."""

import math
from collections import deque
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from hybrid_gd_ros.common.phrases import listed

KEPT = 60  # readings of each robot
ENOUGH = 10  # readings that two robots must have in common
LONGEST_PERIOD = 40_000_000  # [ns]; Gazebo's odometry comes every 20 ms
OFF_ZERO = 0.01  # [m]


class Odometer(NamedTuple):
    """One message of odometry."""

    stamp: int  # [ns]
    frames: str  # both of them, joined by a slash
    pose: tuple[float, ...]


def _interleaved(stamps: list[int]) -> bool:
    """Tell whether the stamps repeat with a period that holds several messages."""
    known = set(stamps)
    first, last = min(known), max(known)
    early = [stamp for stamp in known if stamp + LONGEST_PERIOD <= last]
    gaps = {b - a for a, b in combinations(sorted(known), 2) if b - a <= LONGEST_PERIOD}
    for period in sorted(gaps) if early else ():
        if sum(stamp + period in known for stamp in early) >= 0.8 * len(early):
            return len(stamps) * period / (last - first + period) > 1.6
    return False


class SharedOdometry:
    """Healthy robots at rest may read alike too, so likeness alone proves nothing."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._heard: list[deque[Odometer]] = [deque(maxlen=KEPT) for _ in names]

    def hear(self, robot: int, reading: Odometer) -> None:
        """Take a robot's odometry."""
        self._heard[robot].append(reading)

    def problem(self) -> str:
        """Name the robots that share it, if any do."""
        readings = [set(heard) for heard in self._heard]
        for robot, own in enumerate(readings):
            alike = [k for k, other in enumerate(readings) if len(own & other) >= ENOUGH]
            if len(alike) > 1 and alike[0] == robot and self._proven(self._heard[robot]):
                return (
                    f"{listed(self._names[k] for k in alike)} report the same odometry, so they "
                    "share one Gazebo topic; give each model its own topics (docs/tasks/gazebo.md)"
                )
        return ""

    def _proven(self, heard: deque[Odometer]) -> bool:
        """Alike readings name one robot, are off zero, or come from several models by turns."""
        last = heard[-1]
        return (
            not set(last.frames.split("/")).isdisjoint(self._names)
            or math.hypot(*last.pose[:2]) > OFF_ZERO
            or _interleaved([reading.stamp for reading in heard])
        )
