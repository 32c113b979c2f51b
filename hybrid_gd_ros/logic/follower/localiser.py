"""A robot's pose in the shared frame, from odometry, motion capture or AMCL."""

import math
from collections import deque

from hybrid_gd_ros.bases.base import Base, Pose

UNCORRECTED = 1.0  # [m] of odometry without a word from AMCL, after which the pose is stale


class Localiser:
    """Places odometry in the shared frame.

    AMCL is silent while a robot stands, so it only corrects that placing, and odometry keeps
    the pose fresh. Stamps only pair one robot's own readings.
    """

    def __init__(self, base: Base) -> None:
        self._origin = base.odom_origin if base.pose == "odometry" else None
        self._corrected = base.pose == "amcl"
        self._history: deque[tuple[float, Pose]] = deque(maxlen=200)
        self._fix: tuple[float, Pose] | None = None
        self._odometry_at_fix = Pose()

    def on_amcl(self, pose: Pose, stamp: float) -> None:
        """Take AMCL's estimate of where the robot was at `stamp`."""
        self._fix = stamp, pose

    def on_odometry(self, odometry: Pose, stamp: float) -> Pose | None:
        """Return the pose in the shared frame, or None while AMCL does not vouch for it."""
        if not all(map(math.isfinite, odometry)):
            return odometry
        self._history.append((stamp, odometry))
        if self._fix:
            (when, pose), self._fix = self._fix, None
            if not all(map(math.isfinite, pose)):
                self._origin = None
                return pose
            self._odometry_at_fix = min(self._history, key=lambda past: abs(past[0] - when))[1]
            self._origin = pose.then(self._odometry_at_fix.inverse())
        overdue = self._corrected and odometry.distance(self._odometry_at_fix) > UNCORRECTED
        return None if self._origin is None or overdue else self._origin.then(odometry)
