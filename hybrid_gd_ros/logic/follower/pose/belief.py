"""Which pose a follower believes, and why it believes none."""

import math
from collections import Counter

from hybrid_gd_ros.logic.follower.pose.dead_reckoning import DeadReckoning, Placing
from hybrid_gd_ros.logic.follower.pose.last_place import LastPlace
from hybrid_gd_ros.logic.follower.pose.leaps import LONGEST_SHOVE, LeapCheck
from hybrid_gd_ros.logic.follower.pose.localiser import Localiser
from hybrid_gd_ros.logic.follower.pose.site import Site
from hybrid_gd_ros.logic.messages import Phase, Trigger, recent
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
        self.leaps = LeapCheck(scenario, robot)
        self.last_place = LastPlace(scenario, robot)
        self._localiser = Localiser(base, placing)
        self._site = Site(scenario, robot)
        self.pose: Pose | None = None  # the last one believed
        self.dropped: Counter[str] = Counter()
        self.heard = -math.inf  # when the last reading came
        self._fault = ""
        self._free: bool | None = None  # whether robots may be carried about now
        self._doubted: Pose | None = None  # the latest pose, if an operator may vouch for it

    @property
    def placing(self) -> Placing | None:
        """What a successor needs, on odometry or AMCL."""
        return (self.reckoning or self._localiser).placing

    def on_trigger(self, trigger: Trigger) -> None:
        """Take a trigger of the timer in charge."""
        free = trigger.phase is Phase.STOPPED or (trigger.phase.halts and not trigger.round)
        if self.reckoning:
            self.reckoning.on_trigger(trigger)
        elif self._free is None and trigger.round and not trigger.phase.halts:
            self.leaps.doubt()
        self._free = free
        self.last_place.on_trigger(trigger)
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
            fault = self._objection(pose) if pose else self.reckoning.problem
            return self._settle(pose, fault, now)
        if pose := self._localiser.on_odometry(odometry, stamp):
            return self.on_pose(pose, now)
        return self._settle(None, self._localiser.problem, now)

    def on_pose(self, pose: Pose, now: float, restarted: bool = False) -> bool:
        """Take a pose in the shared frame, and tell whether it is believed."""
        if not self._finite(pose, now):
            return False
        if objection := self._objection(pose, restarted):
            return self._settle(pose, objection, now)
        if self._free is False:
            self.leaps.judge(pose, now, restarted)
        else:
            self.leaps.trust(pose, now)
        return self._settle(pose, self.leaps.problem, now)

    def doubted(self, now: float) -> Pose | None:
        """Return the pose that is read, if it is refused for being where it is."""
        return self._doubted if self.fresh(now) else None

    def confirm(self, pose: Pose, now: float) -> None:
        """Take the operator's word for a pose."""
        self.last_place.confirm(pose)
        self.leaps.trust(pose, now)
        self._doubted = None
        self._settle(pose, "", now)

    def warnings(self) -> list[str]:
        """Say what makes the pose less than sure."""
        return [self.reckoning.warning() if self.reckoning else "", self.last_place.warning]

    def refuse(self, reason: str, now: float) -> None:
        """Take a reading that cannot be right."""
        self._settle(None, reason, now)

    def fresh(self, now: float) -> bool:
        """Tell whether readings come, be they right or wrong."""
        return recent(self.heard, now, self._base.pose_timeout)

    def problem(self, now: float) -> str:
        """Say why no pose is believed now."""
        if self.fresh(now):
            return self._fault or self.last_place.problem
        return NEVER_HEARD if self.heard == -math.inf else STALE

    def _objection(self, pose: Pose, restarted: bool = False) -> str:
        """Say why the robot cannot be at this pose, however it got there."""
        self.last_place.judge(pose, restarted)
        objection = self.last_place.problem
        known = filter(None, (self.pose, self.last_place.vouched))
        if not objection and all(pose.distance(other) > LONGEST_SHOVE for other in known):
            placing = self.placing
            objection = self._site.objection(pose, placing.driven if placing else 0.0)
        self._doubted = pose if objection else None
        return objection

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
        return self._settle(None, f"its pose {fault}", now)

    def _settle(self, pose: Pose | None, fault: str, now: float) -> bool:
        self.heard = now
        self._fault = fault
        if not fault:
            self.pose = pose
        return not fault
