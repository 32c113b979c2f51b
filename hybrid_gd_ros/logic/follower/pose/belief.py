"""Hands the readings of a robot's pose source to the gate, and notices when none comes."""

import math
from collections import Counter

from hybrid_gd_ros.logic.follower.pose.dead_reckoning import DeadReckoning, Placing
from hybrid_gd_ros.logic.follower.pose.gate import Gate, Trust
from hybrid_gd_ros.logic.follower.pose.localiser import Localiser
from hybrid_gd_ros.logic.messages import Trigger, recent
from hybrid_gd_ros.problem.bases.base import Pose
from hybrid_gd_ros.scenario.scenario import Scenario

NEVER_HEARD = "no pose has ever been heard"
STALE = "its pose is stale"
LARGEST = 1e9  # [m]; no frame on Earth has such coordinates, and sums of larger ones overflow


class Belief:
    """Takes the readings of a robot's pose source. Every `now` is the robot's own clock [s]."""

    def __init__(self, scenario: Scenario, robot: int, placing: Placing | None = None) -> None:
        self._base = base = scenario.bases[robot]
        self.reckoning = (
            DeadReckoning(scenario, robot, placing) if base.pose == "odometry" else None
        )
        self._localiser = Localiser(base, placing)
        self.gate = Gate(scenario, robot)
        self.leaps = self.gate.leaps
        self.pose: Pose | None = None  # the last one that the gate let through
        self.dropped: Counter[str] = Counter()
        self.heard = -math.inf  # when the last reading came
        self._read: Pose | None = None  # that reading, if it was a pose

    @property
    def placing(self) -> Placing | None:
        """What a successor needs, on odometry or AMCL."""
        return (self.reckoning or self._localiser).placing

    def on_trigger(self, trigger: Trigger) -> None:
        """Take a trigger of the timer in charge."""
        if self.reckoning:
            self.reckoning.on_trigger(trigger)
        self.gate.on_trigger(trigger)

    def on_amcl(self, pose: Pose, stamp: float, now: float) -> None:
        """Take AMCL's estimate."""
        if self._finite(pose, now):
            self._localiser.on_amcl(pose, stamp)

    def on_odometry(self, odometry: Pose, stamp: float, now: float) -> bool:
        """Take odometry in its own frame, and tell whether it gave a pose to believe."""
        if not self._finite(odometry, now):
            return False
        source = self.reckoning or self._localiser
        if pose := source.on_odometry(odometry, now if self.reckoning else stamp):
            return self.on_pose(pose, now)
        return self.refuse(source.problem, now)

    def on_pose(self, pose: Pose, now: float, restarted: bool = False) -> bool:
        """Take a pose in the shared frame, and tell whether it follows from the earlier ones."""
        if not self._finite(pose, now):
            return False
        self.heard = now
        self._read = pose
        placing = self.placing
        if not self.gate.judge(pose, now, reset=restarted, driven=placing.driven if placing else 0):
            return False
        self.pose = pose
        return True

    def refuse(self, reason: str, now: float) -> bool:
        """Take a reading that gives no pose."""
        self.heard = now
        self._read = None
        self.gate.refuse(reason)
        return False

    def doubted(self, now: float) -> Pose | None:
        """Return the pose that is read, if it is refused."""
        return self._read if self.fresh(now) and self.gate.verdict.trust is Trust.REFUSED else None

    def confirm(self, pose: Pose, now: float, *, against_scans: bool = False) -> None:
        """Take the operator's word for a pose."""
        self.gate.confirm(pose, against_scans=against_scans)
        self.heard = now
        self.pose = pose

    def warnings(self) -> list[str]:
        """Say what makes the pose less than sure."""
        return [self.reckoning.warning() if self.reckoning else "", *self.gate.warnings()]

    def fresh(self, now: float) -> bool:
        """Tell whether readings come, be they right or wrong."""
        return recent(self.heard, now, self._base.pose_timeout)

    def problem(self, now: float) -> str:
        """Say why no pose is believed now."""
        if self.fresh(now):
            return self.gate.verdict.why
        return NEVER_HEARD if self.heard == -math.inf else STALE

    def _finite(self, pose: Pose, now: float) -> bool:
        if all(abs(value) < LARGEST for value in pose):
            return True
        if all(map(math.isfinite, pose)):
            read = f"({pose.x:.3g} m, {pose.y:.3g} m)"
            fault = f"cannot be right: it reads {read}, so its source is faulty; restart that"
        else:
            self.dropped["not_finite"] += 1
            fault = (
                f"is not finite: it reads {pose}, as when a tracker has lost the robot or sends an "
                "all-zero quaternion; it goes on once a sound pose comes"
            )
        return self.refuse(f"its pose {fault}", now)
