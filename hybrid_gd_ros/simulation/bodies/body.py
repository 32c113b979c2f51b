"""A simulated body, with a real base's limits, delays, noise and habits."""

import math
import random
from collections import deque
from typing import NamedTuple

from hybrid_gd_ros.problem.bases.base import Base, Command, Pose, wrap
from hybrid_gd_ros.problem.bases.physics import Physics

AMCL_DISTANCE = 0.25  # [m] of motion before AMCL speaks again
AMCL_TURN = 0.2  # [rad], likewise


class Reading(NamedTuple):
    """What a body's sensors say."""

    odometry: Pose  # in its own frame
    tracked: Pose  # in the shared frame, as motion capture sees it
    fix: bool  # whether AMCL would speak now


def _worth_a_fix(old: Pose, new: Pose) -> bool:
    return new.distance(old) > AMCL_DISTANCE or abs(wrap(new.heading - old.heading)) > AMCL_TURN


class Body:
    """Commands in, readings out. A world moves it, and sets `pose`, which is the truth."""

    def __init__(self, base: Base, physics: Physics, robot: int) -> None:
        self.base = base
        self.pose = base.start
        self.velocity = Command()
        self.odometry = base.odom_origin.inverse().then(base.start)
        self.mismatch = physics.wheel_mismatch * (-1) ** robot  # above 0, it veers to the left
        self._physics = physics
        self._random = random.Random(f"{physics.seed}/{robot}")
        self._clock = self._commanded = 0.0
        self._command = Command()
        self._last_fix = (Pose(math.inf), Pose(math.inf))
        self._on_the_way: deque[tuple[float, Command]] = deque()
        self._past: deque[tuple[float, Pose, Pose]] = deque()

    def command(self, command: Command, after: float = 0.0) -> None:
        """Take a command that is sent `after` [s] from now, as coarsely as the base does."""
        forward, left, turn = self.base.truncated(command)
        least_speed, least_turn = self._physics.dead_band
        if self.base.drive == "differential":
            left = 0.0
        if math.hypot(forward, left) < least_speed:
            forward = left = 0.0
        command = Command(forward, left, turn if abs(turn) >= least_turn else 0.0)
        self._on_the_way.append((self._clock + after + self._physics.command_delay, command))

    def run_motors(self, elapsed: float) -> Command:
        """Let `elapsed` [s] pass, and return the velocity that the motors aim at meanwhile."""
        self._past.append((self._clock, self.odometry, self.pose))
        while self._on_the_way and self._on_the_way[0][0] <= self._clock + elapsed / 2:
            self._commanded, self._command = self._on_the_way.popleft()
        self._clock += elapsed
        while (
            self._past and self._past[0][0] < self._clock - self._physics.pose_delay - elapsed / 2
        ):
            self._past.popleft()
        if self._clock - self._commanded > (self.base.command_timeout or math.inf):
            self._command = Command()
        kept = math.exp(-elapsed / self._physics.lag) if self._physics.lag else 0.0
        pairs = zip(self.velocity, self._command, strict=True)
        wanted = Command(*(kept * now + (1 - kept) * told for now, told in pairs))
        self.velocity = self.base.reachable(self.velocity, wanted, elapsed)
        return self.velocity

    def read(self) -> Reading:
        """Return what the sensors deliver now. A rigid body's odometry has errors of its own."""
        odometry, pose = self._past[0][1:] if self._past else (self.odometry, self.pose)
        if fix := any(map(_worth_a_fix, self._last_fix, (odometry, pose))):
            self._last_fix = odometry, pose
        if self._physics.engine == "kinematic":
            odometry = self._noisy(odometry)
        return Reading(odometry, self._noisy(pose), fix)

    def _noisy(self, pose: Pose) -> Pose:
        return Pose(*(value + self._random.gauss(0, self._physics.noise) for value in pose))
