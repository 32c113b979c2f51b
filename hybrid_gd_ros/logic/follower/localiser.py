"""A robot's pose in the shared frame, from AMCL and odometry."""

from collections import deque

from hybrid_gd_ros.logic.follower.dead_reckoning import RESTART, was_reset
from hybrid_gd_ros.problem.bases.base import Base, Pose

UNCORRECTED = 1.0  # [m] of odometry without a word from AMCL, after which the pose is stale


class Localiser:
    """Places odometry in the shared frame.

    AMCL is silent while a robot stands, so it only corrects that placing, and odometry keeps
    the pose fresh. Stamps only pair one robot's own readings.
    """

    def __init__(self, base: Base) -> None:
        self._base = base
        self._origin: Pose | None = None
        self._history: deque[tuple[float, Pose]] = deque(maxlen=200)
        self._fix: tuple[float, Pose] | None = None
        self._odometry_at_fix = Pose()
        self.problem = "odometry comes, but AMCL has never been heard; give it an initial pose"

    def on_amcl(self, pose: Pose, stamp: float) -> None:
        """Take AMCL's estimate of where the robot was at `stamp`."""
        self._fix = stamp, pose

    def on_odometry(self, odometry: Pose, stamp: float) -> Pose | None:
        """Return the pose in the shared frame, or None and set `problem`."""
        if self._history:
            when, old = self._history[-1]
            elapsed = min(abs(stamp - when), 2 * RESTART) or self._base.pose_timeout
            if was_reset(self._base, old, odometry, elapsed) or self._base.leaps(
                old, odometry, elapsed
            ):
                self._history.clear()
                self._origin, self.problem = (
                    None,
                    (
                        f"its odometry jumped from {old} to {odometry}, so its base may have "
                        "restarted; give AMCL its pose again"
                    ),
                )
        self._history.append((stamp, odometry))
        if self._fix:
            (when, pose), self._fix = self._fix, None
            self._odometry_at_fix = min(self._history, key=lambda past: abs(past[0] - when))[1]
            self._origin = pose.then(self._odometry_at_fix.inverse())
        if self._origin and odometry.distance(self._odometry_at_fix) > UNCORRECTED:
            self._origin, self.problem = (
                None,
                (
                    f"its pose is stale: it has driven {UNCORRECTED:g} m without a word from AMCL, "
                    "which may have died or lost its scans"
                ),
            )
        return self._origin.then(odometry) if self._origin else None
