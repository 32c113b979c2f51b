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
    """Gathers the evidence on one leap of the pose. Every `now` is in [s].

    Attributes:
        needs_blocks: Whether it waits for the team's blocks, which it does not hear otherwise.
        steady: The latest pose, but for noise, so that a message stays the same.
    """

    def __init__(self, scenario: Scenario, robot: int) -> None:
        self._names = scenario.team.names
        self._robot = robot
        self._base = scenario.bases[robot]
        self._near = 2 * scenario.limits.margin
        self._blocks: dict[int, tuple[float, ...]] = {}
        self._since = -math.inf
        self.needs_blocks = False
        self.begin(at_once=False)

    def begin(self, *, at_once: bool) -> None:
        """Take a leap. It came `at_once` if the pose before it was sound and fresh."""
        self._at_once = at_once
        self._objection = ""
        self.steady = Pose(math.inf)

    def end(self) -> None:
        """Note that the pose is believed again."""
        self._blocks.clear()
        self.needs_blocks = False

    def on_block(self, robot: int, position: tuple[float, ...]) -> None:
        """Take any robot's block."""
        self._blocks[robot] = position

    def on_pose(self, pose: Pose, now: float) -> None:
        """Take any reading."""
        if pose.distance(self.steady) > STEADY:
            self.steady = pose
            self._since = now

    def objection(self, pose: Pose, old: Pose | None) -> str:
        """Say why this was no shove. An objection stands until the next leap."""
        self._objection = self._objection or self._against(pose, old)
        self.needs_blocks = not self._objection
        return self._objection

    def awaited(self, now: float, *, patient: bool) -> str:
        """Say what is still to be heard or seen."""
        heard = {*self._blocks, self._robot}
        unheard = listed(name for robot, name in enumerate(self._names) if robot not in heard)
        if unheard and (patient or now - self._since < FIRST_WAIT):
            return f"it waits to hear from {unheard}, whose marker that may be"
        steady = now - self._since >= SETTLING
        return "" if steady else "it goes on from there once the pose is steady"

    def _against(self, pose: Pose, old: Pose | None) -> str:
        near = [i for i, at in self._blocks.items() if math.dist(at, pose[:2]) < self._near]
        if near and self._robot not in near:
            name = self._names[near[0]]
            return f"{name} stands there, so the tracker has probably taken {name}'s marker"
        if not old:
            return ""
        if pose.distance(old) > LONGEST_SHOVE:
            return "that is further than a shove, so it is probably localised wrongly"
        if not (pose.x or pose.y) and pose.distance(old) > STEADY:
            return "a tracker that has lost its marker may send exactly zero"
        on_the_spot = pose.distance(old) < self._base.max_jump / 2
        if self._at_once and on_the_spot and self._base.pose == "mocap":
            return "its heading flipped at once, so its markers may be placed symmetrically"
        return ""
