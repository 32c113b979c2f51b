"""Which pose a follower believes, and why it believes none."""

import math
from collections import Counter

from hybrid_gd_ros.logic.follower.dead_reckoning import DeadReckoning, Placing
from hybrid_gd_ros.logic.follower.leaps import LeapCheck
from hybrid_gd_ros.logic.follower.localiser import Localiser
from hybrid_gd_ros.logic.messages import Trigger, recent
from hybrid_gd_ros.problem.bases.base import Pose
from hybrid_gd_ros.scenario.scenario import Scenario

NEVER_HEARD, STALE = "no pose has ever been heard", "its pose is stale"


class Belief:
    """Takes the readings of a robot's pose source. Every `now` is the robot's own clock [s]."""

    def __init__(self, scenario: Scenario, robot: int, placing: Placing | None = None) -> None:
        self._base = base = scenario.bases[robot]
        self.reckoning = (
            DeadReckoning(scenario, robot, placing) if base.pose == "odometry" else None
        )
        self.leaps, self._localiser = LeapCheck(scenario, robot), Localiser(base)
        self.pose: Pose | None = None  # the last one believed
        self.dropped: Counter[str] = Counter()
        self._heard, self._fault = -math.inf, ""
        self._halted: bool | None = None

    @property
    def placing(self) -> Placing | None:
        """What a successor needs, on odometry."""
        return self.reckoning.placing if self.reckoning else None

    def on_trigger(self, trigger: Trigger) -> None:
        """Take a trigger of the timer in charge."""
        if self.reckoning:
            self.reckoning.on_trigger(trigger)
        elif self._halted is None and trigger.round and not trigger.phase.halts:
            self.leaps.doubt()
        self._halted = trigger.phase.halts
        for robot, position in trigger.absent.items():
            self.leaps.on_block(robot, position)

    def on_amcl(self, pose: Pose, stamp: float, now: float) -> None:
        """Take AMCL's estimate."""
        if self._finite(pose, now):
            self._localiser.on_amcl(pose, stamp)

    def on_odometry(self, odometry: Pose, stamp: float, now: float) -> bool:
        """Take odometry in its own frame, and tell whether it gave a pose to believe."""
        if not self._finite(odometry, now):
            return False
        if self.reckoning:
            pose = self.reckoning.on_odometry(odometry, now)
            return self._settle(pose, self.reckoning.problem, now)
        if pose := self._localiser.on_odometry(odometry, stamp):
            return self.on_pose(pose, now)
        return self._settle(None, self._localiser.problem, now)

    def on_pose(self, pose: Pose, now: float, restarted: bool = False) -> bool:
        """Take a pose in the shared frame, and tell whether it is believed."""
        if not self._finite(pose, now):
            return False
        if self._halted is False:
            self.leaps.judge(pose, now, restarted)
        else:
            self.leaps.trust(pose, now)
        return self._settle(pose, self.leaps.problem, now)

    def refuse(self, reason: str, now: float) -> None:
        """Take a reading that cannot be right."""
        self._settle(None, reason, now)

    def fresh(self, now: float) -> bool:
        """Tell whether readings come, be they right or wrong."""
        return recent(self._heard, now, self._base.pose_timeout)

    def problem(self, now: float) -> str:
        """Say why no pose is believed now."""
        if self.fresh(now):
            return self._fault
        return NEVER_HEARD if self._heard == -math.inf else STALE

    def _finite(self, pose: Pose, now: float) -> bool:
        if all(map(math.isfinite, pose)):
            return True
        self.dropped["not_finite"] += 1
        cause = "as from a tracker that has lost it, or an all-zero quaternion"
        return self._settle(None, f"its pose is not finite: it reads {pose}, {cause}", now)

    def _settle(self, pose: Pose | None, fault: str, now: float) -> bool:
        self._heard, self._fault = now, fault
        if not fault:
            self.pose = pose
        return not fault
