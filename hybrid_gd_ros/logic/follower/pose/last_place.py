"""Refuses a pose that comes back somewhere other than where the robot was last known to be."""

import math

from hybrid_gd_ros.logic.follower.pose.leaps import LONGEST_SHOVE
from hybrid_gd_ros.logic.messages import Phase, Trigger
from hybrid_gd_ros.problem.bases.base import ORIGIN, Pose, wrap
from hybrid_gd_ros.scenario.scenario import Scenario

ROUGHLY = 0.12, 0.3  # [m], [rad] from a boot pose; a localiser's first scan moves it a little
EXACTLY = 0.03, 0.05  # [m], [rad]; no ordinary correction lands so near one by chance
LEAST_SLACK = 0.1  # [m] that a body may be from its last known place, however small the margin
MOST_TURN = 0.7  # [rad] from its last known heading; it may have been turning
ASKING = "its follower has just started, and waits for the timer to say where the robot last stood"


class LastPlace:
    """Compares a pose source that has restarted with what the follower or the team remembers.

    Odometry and localisers wake at a *boot pose*, wherever the robot stands: its mark, the origin,
    or whatever they first read. Motion capture has none, so what it reads is judged as a shove.
    """

    def __init__(self, scenario: Scenario, robot: int) -> None:
        self._robot = robot
        self._name = scenario.team.names[robot]
        self._base = scenario.bases[robot]
        self._slack = max(2 * scenario.limits.margin, LEAST_SLACK)
        self._boot_poses = [self._base.start, ORIGIN]
        self._booted = self._base.pose != "mocap"  # the readings still rest on a boot pose
        self._latest: Pose | None = None
        self._shown = Pose(math.inf)  # the latest, but for noise, so that a message stays the same
        self._expected: Pose | None = None  # its heading is NaN where only the team remembers
        self._under_way = self._stopped = self._told = False
        self.located = False  # whether a pose of this follower has been checked against the team
        self.vouched: Pose | None = None  # the last pose that fitted, or that was confirmed
        self.warning = ""

    @property
    def problem(self) -> str:
        """Why the latest pose is not believed."""
        if self._under_way and not (self.located or self._told):
            return ASKING
        if not (self._expected and self._latest):
            return ""
        evidence = f"its pose reads {self._shown}, but the robot was last at {self._known()}"
        mark = f"`hybrid-gd mark {self._name}`"
        if self._base.pose == "odometry":
            return (
                f"{evidence}, so its base or its computer has restarted; stop the team, put it on "
                f"its mark at {self._base.start}, and run {mark}"
            )
        if self._booted:
            return (
                f"{evidence}, so its localiser has probably restarted at its initial pose; give "
                "the localiser the robot's true pose (2D Pose Estimate in RViz), or if the "
                f"reading is right, stop the team and run {mark}"
            )
        return f"{evidence}, which is further than a shove; if that pose is right, stop and start"

    def on_trigger(self, trigger: Trigger) -> None:
        """Take a trigger of the timer in charge."""
        self._under_way = bool(trigger.round)
        self._stopped = trigger.phase is Phase.STOPPED
        if not self._under_way:  # before a run, robots are carried and brought up at will
            self._accept()
        elif not self.located and self._robot in trigger.unlocated:
            self._told = True
            if (place := trigger.places.get(self._robot)) is not None:
                self._expected = Pose(place.real, place.imag, math.nan)
        self._compare()
        if trigger.phase is Phase.RUNNING:
            self.warning = ""

    def judge(self, pose: Pose, restarted: bool = False) -> None:
        """Take a pose. `restarted` says that the odometry beneath it was reset."""
        old = self._latest
        self._latest = pose
        if not _near(pose, [self._shown], *EXACTLY):
            self._shown = pose
        if not old:
            self._boot_poses.append(pose)
        elif self._base.pose != "odometry":
            self._look_for_a_restart(old, pose, restarted)
        self._compare()

    def confirm(self, pose: Pose) -> None:
        """Take the operator's word for a pose."""
        self._latest = self.vouched = pose
        self._expected = None
        self.located = True
        self.warning = ""

    def _compare(self) -> None:
        if not self._expected:
            self.located |= self._told
        elif self._latest and self._fits(self._latest, self._expected):
            self.vouched = self._latest
            self._accept()

    def _look_for_a_restart(self, old: Pose, pose: Pose, restarted: bool) -> None:
        leapt = self._base.leaps(old, pose, self._base.pose_timeout)
        if not (leapt or restarted or pose.distance(old) > self._slack):
            return
        at_boot_pose = _near(pose, self._boot_poses, *(ROUGHLY if leapt else EXACTLY))
        booted = self._base.pose != "mocap" and (at_boot_pose or restarted)
        if booted or leapt:
            self._booted = booted
        if self._under_way and self.located and (booted or (leapt and self._stopped)):
            self._expected = self._expected or old

    def _fits(self, pose: Pose, expected: Pose) -> bool:
        away = pose.distance(expected)
        if not self._booted:
            return self._stopped or away < LONGEST_SHOVE
        if abs(wrap(pose.heading - expected.heading)) > MOST_TURN:
            return False
        stale = 0.0 if _near(pose, self._boot_poses[:2], *ROUGHLY) else self._base.max_jump
        return away < max(self._slack, stale + self._slack / 2)

    def _accept(self) -> None:
        expected = self._expected
        pose = self._latest
        if expected and pose and pose.distance(expected) > self._base.max_jump + self._slack:
            self.warning = (
                f"its pose went at once from {self._known()} to {pose}; that is right if it was "
                "carried there, but if not, correct its pose before you start"
            )
        self._expected = None
        self.located = True

    def _known(self) -> str:
        assert self._expected
        x, y, heading = self._expected
        if math.isnan(heading):
            return f"({round(x, 2) + 0.0:.2f} m, {round(y, 2) + 0.0:.2f} m)"
        return str(self._expected)


def _near(pose: Pose, others: list[Pose], distance: float, turn: float) -> bool:
    return any(
        pose.distance(other) < distance and abs(wrap(pose.heading - other.heading)) < turn
        for other in others
    )
