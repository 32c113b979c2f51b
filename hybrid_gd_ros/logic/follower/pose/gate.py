"""The one place that decides whether a pose is believed."""

import math
from enum import Enum
from typing import NamedTuple

from hybrid_gd_ros.logic.follower.pose.leaps import LONGEST_SHOVE, LeapCheck
from hybrid_gd_ros.logic.follower.pose.site import Site
from hybrid_gd_ros.logic.messages import Phase, Trigger
from hybrid_gd_ros.problem.bases.base import ORIGIN, Pose, wrap
from hybrid_gd_ros.scenario.scenario import Scenario

ROUGHLY = 0.12, 0.3  # [m], [rad] from a boot pose; a localiser's first scan moves it a little
EXACTLY = 0.03, 0.05  # [m], [rad]; no ordinary correction lands so near one by chance
LEAST_SLACK = 0.1  # [m] that a body may be from its last known place, however small the margin
MOST_TURN = 0.7  # [rad] from its last known heading; it may have been turning
ASKING = "its follower has just started, and waits for the timer to say where the robot last stood"


class Trust(Enum):
    """How a pose stands."""

    TRUSTED = "trusted"
    SETTLING = "settling"  # it will be judged by itself
    REFUSED = "refused"  # until it is mended, or an operator vouches for it


class PoseVerdict(NamedTuple):
    """The gate's state, and for any but TRUSTED its cause in words."""

    trust: Trust = Trust.TRUSTED
    why: str = ""


class _Break(Enum):
    """Why the readings no longer follow from where the robot was last known to be."""

    LEAP = "leap"  # a shove, or a tracker's mistake
    BOOT = "boot"  # the source has restarted, and may have woken at a pose that it was told


class Gate:
    """Weighs each reading against the last known pose, the team, the site and the scans.

    Odometry and localisers wake at a *boot pose*, wherever the robot stands: its mark, the origin,
    or whatever they first read. Motion capture has none. Every `now` is the robot's own clock [s].
    """

    def __init__(self, scenario: Scenario, robot: int) -> None:
        self._robot = robot
        self._base = base = scenario.bases[robot]
        self._mark = f"`hybrid-gd mark {scenario.team.names[robot]}`"
        self._slack = max(2 * scenario.limits.margin, LEAST_SLACK)
        self._site = Site(scenario, robot)
        self.leaps = LeapCheck(scenario, robot)
        self._boot_poses = [base.start, ORIGIN]
        self._break: _Break | None = _Break.LEAP if base.pose == "mocap" else _Break.BOOT
        self._known: Pose | None = None  # its heading is NaN where only the team remembers
        self._trigger: Trigger | None = None
        self._told = self._excused = False
        self._misfit = ""
        self._time = -math.inf
        self.latest: Pose | None = None
        self.reading = PoseVerdict()  # on the latest pose, leaving the scans aside
        self.located = False  # whether a pose of this follower has been checked against the team
        self._carried = ""

    @property
    def verdict(self) -> PoseVerdict:
        """On the latest pose, by all the evidence."""
        if self.reading.why or self._excused or not self._misfit:
            return self.reading
        return PoseVerdict(Trust.REFUSED, self._misfit)

    def warnings(self) -> list[str]:
        """Say what makes a trusted pose less than sure."""
        return [self._carried, self._misfit.partition(";")[0] if self._excused else ""]

    def on_trigger(self, trigger: Trigger) -> None:
        """Take a trigger of the timer in charge."""
        self._trigger = trigger
        if trigger.phase is Phase.RUNNING:
            self._carried = ""
        for robot, position in trigger.absent.items():
            self.leaps.on_block(robot, position)
        if self.located:
            return
        if not trigger.round:
            self.located = True
            self._break = None
        elif self._robot in trigger.unlocated:
            self._told = True
            place = trigger.places.get(self._robot)
            self._known = None if place is None else Pose(place.real, place.imag, math.nan)
        if not (self.located or self.reading.why):
            self.reading = PoseVerdict(Trust.SETTLING, ASKING)

    def on_scans(self, misfit: str) -> None:
        """Take what the scans have against the pose, if anything."""
        self._misfit = misfit
        self._excused &= bool(misfit)

    def refuse(self, why: str) -> None:
        """Take a source's word that it has no pose."""
        self.reading = PoseVerdict(Trust.REFUSED, why)

    def judge(self, pose: Pose, now: float, *, reset: bool, driven: float) -> bool:
        """Tell whether a reading follows from what is known of the robot.

        Args:
            pose: In the shared frame.
            now: When it came.
            reset: Whether the odometry beneath it has gone back to zero.
            driven: The way [m] on odometry since the robot stood on its mark.
        """
        self._look_for_a_break(pose, reset, min(abs(now - self._time), self._base.pose_timeout))
        self.latest = pose
        self._time = now
        self.leaps.on_pose(pose, now)
        self.reading = self._weigh(pose, now, driven)
        if not self.reading.why:
            self._accept(pose)
        return not self.reading.why

    def confirm(self, pose: Pose, *, against_scans: bool) -> None:
        """Take the operator's word for a pose."""
        self.latest = self._known = pose
        self._break = None
        self.reading = PoseVerdict()
        self.located = True
        self._excused = against_scans and bool(self._misfit)
        self._carried = ""

    def _look_for_a_break(self, pose: Pose, reset: bool, elapsed: float) -> None:
        if not self.latest:
            self._boot_poses.append(pose)
        elif self._base.pose != "odometry":  # which says itself when it has leapt
            leapt = self._base.leaps(self.latest, pose, elapsed)
            moved = leapt or pose.distance(self.latest) > self._slack
            booted = reset or (moved and _near(pose, self._boot_poses, leapt))
            booted &= self._base.pose != "mocap"
            if booted or leapt:
                self._break = _Break.BOOT if booted else _Break.LEAP
                self.leaps.begin(at_once=elapsed < self._base.pose_timeout and not self._refused)

    @property
    def _refused(self) -> bool:
        return self.reading.trust is Trust.REFUSED

    def _weigh(self, pose: Pose, now: float, driven: float) -> PoseVerdict:
        trigger = self._trigger
        known = self._known
        before_run = not trigger or (trigger.phase.halts and not trigger.round)
        if not (before_run or self.located or self._told):
            return PoseVerdict(Trust.SETTLING, ASKING)
        if self._break is _Break.BOOT and known and not before_run and not self._fits(pose, known):
            return PoseVerdict(Trust.REFUSED, self._restarted())
        near = known and pose.distance(known) < LONGEST_SHOVE
        if not near and (objection := self._site.objection(pose, driven)):
            return PoseVerdict(Trust.REFUSED, objection)
        may_be_carried = before_run or (trigger and trigger.phase is Phase.STOPPED)
        back = known and self.located and not self._base.leaps(known, pose, self._base.pose_timeout)
        if not self._break or may_be_carried or back or self._base.pose == "odometry":
            return PoseVerdict()
        if objection := self.leaps.objection(pose, known):
            why = f"{self._evidence()}: {objection}; if that pose is right, stop and start"
            return PoseVerdict(Trust.REFUSED, why)
        if awaited := self.leaps.awaited(now, patient=self.located):
            return PoseVerdict(Trust.SETTLING, f"{self._evidence()}; {awaited}")
        return PoseVerdict()

    def _fits(self, pose: Pose, known: Pose) -> bool:
        """Tell whether a source that has restarted has found the robot where it was."""
        if abs(wrap(pose.heading - known.heading)) > MOST_TURN:
            return False
        stale = 0.0 if _near(pose, self._boot_poses[:2], roughly=True) else self._base.max_jump
        return pose.distance(known) < max(self._slack, stale + self._slack / 2)

    def _accept(self, pose: Pose) -> None:
        known = self._known
        trigger = self._trigger
        far = known and pose.distance(known) > self._base.max_jump + self._slack
        if self._break and known and far and trigger and trigger.phase.halts and trigger.round:
            self._carried = (
                f"its pose went at once from {_place(known)} to {pose}; that is right if it was "
                "carried there, but if not, correct its pose before you start"
            )
        self._known = pose
        self.leaps.end()
        if trigger:
            self._break = None
            self.located = True

    def _evidence(self) -> str:
        read = self.leaps.steady
        if not self._known:
            return f"its pose reads {read}"
        if self.located and self._break is _Break.LEAP:
            return f"its pose jumped from {self._known} to {read}"
        return f"its pose reads {read}, but the robot was last at {_place(self._known)}"

    def _restarted(self) -> str:
        if self._base.pose == "odometry":
            return (
                f"{self._evidence()}, so its base or its computer has restarted; stop the team, "
                f"put it on its mark at {self._base.start}, and run {self._mark}"
            )
        return (
            f"{self._evidence()}, so its localiser has probably restarted at its initial pose; "
            "give the localiser the robot's true pose (2D Pose Estimate in RViz), or if the "
            f"reading is right, stop the team and run {self._mark}"
        )


def _place(pose: Pose) -> str:
    return str(pose).replace(", nan rad", "")


def _near(pose: Pose, others: list[Pose], roughly: bool) -> bool:
    distance, turn = ROUGHLY if roughly else EXACTLY
    return any(
        pose.distance(other) < distance and abs(wrap(pose.heading - other.heading)) < turn
        for other in others
    )
