"""A robot's pose in the shared frame, from AMCL and odometry."""

from collections import deque

from hybrid_gd_ros.logic.follower.pose.dead_reckoning import RESTART, Placing, jump, was_reset
from hybrid_gd_ros.problem.bases.base import Base, Pose

UNCORRECTED = 1.0  # [m] of odometry without a word from AMCL, after which the pose is stale
SAME_FIX = 1e-6  # [m] of rounding


class Localiser:
    """Places odometry in the shared frame.

    AMCL is silent while a robot stands, so it only corrects that placing, and odometry keeps
    the pose fresh. Stamps only pair one robot's own readings.
    """

    def __init__(self, base: Base, placing: Placing | None = None) -> None:
        self._base = base
        self.placing = placing  # of the last fix, which a restarted follower hears again
        self._origin: Pose | None = None
        self._history: deque[tuple[float, Pose]] = deque(maxlen=200)
        self._fix: tuple[float, Pose] | None = None
        self._odometry_at_fix = Pose()
        self.problem = (
            "its odometry comes, but AMCL has never been heard; start AMCL and give it an "
            "initial pose"
        )

    def on_amcl(self, pose: Pose, stamp: float) -> None:
        """Take AMCL's estimate of where the robot was at `stamp`."""
        self._fix = stamp, pose

    def on_odometry(self, odometry: Pose, stamp: float) -> Pose | None:
        """Return the pose in the shared frame, or None and set `problem`."""
        if self._history:
            when, old = self._history[-1]
            elapsed = min(abs(stamp - when), 2 * RESTART) or self._base.pose_timeout
            if evidence := jump(self._base, old, odometry, elapsed):
                self._history.clear()
                self._origin = self.placing = None
                self.problem = f"{evidence}; give AMCL its pose again"
        self._history.append((stamp, odometry))
        if self._fix:
            (when, pose) = self._fix
            self._fix = None
            self._odometry_at_fix = self._odometry_at(when, pose)
            self._origin = pose.then(self._odometry_at_fix.inverse())
            self.placing = Placing(self._origin, self._odometry_at_fix, 0.0, when)
        if self._origin and odometry.distance(self._odometry_at_fix) > UNCORRECTED:
            self._origin = None
            self.problem = (
                f"its pose is stale: it has driven {UNCORRECTED:g} m with no update from AMCL; "
                "check that AMCL runs and gets scans, then give it the robot's pose"
            )
        return self._origin.then(odometry) if self._origin else None

    def _odometry_at(self, stamp: float, fix: Pose) -> Pose:
        """Return what odometry read at a fix, which may be from before this follower started."""
        nearest = min(self._history, key=lambda past: abs(past[0] - stamp))[1]
        if not (known := self.placing) or known.stamp != stamp:
            return nearest
        same = known.origin.then(known.odometry).distance(fix) < SAME_FIX
        reset = was_reset(self._base, known.odometry, nearest, RESTART)
        return known.odometry if same and not reset else nearest
