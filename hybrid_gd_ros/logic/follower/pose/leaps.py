"""Tells a robot that was shoved from a tracker that has taken another's marker."""

import math

from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.problem.bases.base import Pose
from hybrid_gd_ros.scenario.scenario import Scenario

LONGEST_SHOVE = 1.0  # [m] that a robot may be moved unseen
SETTLING = 0.5  # [s] for which a new pose must stay steady
STEADY = 0.05  # [m] by which a steady pose may move
FIRST_WAIT = 3.0  # [s] that a restarted follower waits for the others' blocks


class LeapCheck:
    """Judges poses that do not rest on odometry alone. Every `now` is in [s].

    After a leap it needs the team's blocks, which it does not hear otherwise.
    """

    def __init__(self, scenario: Scenario, robot: int) -> None:
        self._names = scenario.team.names
        self._robot = robot
        self._base = scenario.bases[robot]
        self._near = 2 * scenario.limits.margin
        self._trusted: Pose | None = None
        self._time = self._since = -math.inf
        self._latest = self._steady = Pose(math.inf)
        self._blocks: dict[int, tuple[float, ...]] = {}
        self._refusal = self.problem = ""

    @property
    def needs_blocks(self) -> bool:
        """Whether a leap is still to be judged."""
        return bool(self.problem) and not self._refusal

    def on_block(self, robot: int, position: tuple[float, ...]) -> None:
        """Take any robot's block."""
        self._blocks[robot] = position

    def doubt(self) -> None:
        """Judge the next pose as a leap from nowhere, as after a restart under way."""
        self._trusted = None
        self.problem = "its follower has just started, and checks that it reads no teammate's pose"

    def trust(self, pose: Pose, now: float) -> None:
        """Believe a pose, whatever came before."""
        self._trusted = pose
        self._time = now
        self._refusal = ""
        self.problem = ""
        self._latest = self._steady = Pose(math.inf)
        self._blocks.clear()

    def judge(self, pose: Pose, now: float, restarted: bool = False) -> None:
        """Believe a pose, or set `problem`. `restarted` says that odometry beneath it was reset."""
        old = self._trusted
        elapsed = min(abs(now - self._time), self._base.pose_timeout)
        if not self._base.leaps(old, pose, elapsed) if old else not self.problem:
            self.trust(pose, now)
            return
        if self._base.leaps(self._latest, pose, self._base.pose_timeout):  # another leap
            self._refusal = "its base seems to have restarted" if restarted else ""
        if pose.distance(self._steady) > STEADY:
            self._steady = pose
            self._since = now
        self._refusal = self._refusal or self._objection(pose, now)
        self._latest = pose
        others = [i for i in range(len(self._names)) if i != self._robot]
        unheard = listed(self._names[i] for i in others if i not in self._blocks)
        leap = (
            f"its pose jumped from {old} to {self._steady}"
            if old
            else f"its pose reads {self._steady}"
        )
        if self._refusal:
            self.problem = f"{leap}: {self._refusal}; if that pose is right, stop and start"
        elif unheard and (old or now - self._since < FIRST_WAIT):
            self.problem = f"{leap}; it waits to hear from {unheard}, whose marker that may be"
        elif now - self._since < SETTLING:
            self.problem = f"{leap}; it goes on from there once the pose is steady"
        else:
            self.trust(pose, now)

    def _objection(self, pose: Pose, now: float) -> str:
        near = [i for i, at in self._blocks.items() if math.dist(at, pose[:2]) < self._near]
        if near and self._robot not in near:
            name = self._names[near[0]]
            return f"{name} stands there, so the tracker has probably taken {name}'s marker"
        if not (old := self._trusted):
            return ""
        if pose.distance(old) > LONGEST_SHOVE:
            return "that is further than a shove, so it is probably localised wrongly"
        if not (pose.x or pose.y):
            return "a tracker that has lost its marker may send exactly zero"
        at_once = now - self._time < self._base.pose_timeout and self._base.pose == "mocap"
        if at_once and pose.distance(old) < self._base.max_jump / 2:
            return "its heading flipped at once, so its markers may be placed symmetrically"
        return ""
