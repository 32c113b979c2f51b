"""A simulated body, with a real base's limits, lag, noise and habits."""

import math
import random
from dataclasses import dataclass

from hybrid_gd_ros.bases.base import Base, Command, Pose


@dataclass(frozen=True)
class Physics:
    """The motors' time constant [s], and the deviation of a measured position [m]."""

    lag: float = 0.05
    noise: float = 0.001
    seed: int = 1


class Body:
    """Commands in, poses out. `pose` is the truth."""

    def __init__(self, base: Base, physics: Physics, name: str) -> None:
        self.base, self.pose, self.velocity = base, base.start, Command()
        self._physics = physics
        self._random = random.Random(f"{physics.seed}/{name}")
        self._command, self._age = Command(), 0.0

    def command(self, command: Command) -> None:
        """Take a command, as coarsely as the base does."""
        if grain := self.base.resolution:
            command = Command(*(math.trunc(value / grain) * grain for value in command))
        if self.base.drive == "differential":
            command = command._replace(left=0.0)
        self._command, self._age = command, 0.0

    def advance(self, elapsed: float) -> None:
        """Move for `elapsed` [s]."""
        steps = math.ceil(elapsed / 0.02)
        for _ in range(steps):
            self._step(elapsed / steps)

    def _step(self, elapsed: float) -> None:
        self._age += elapsed
        if self._age > (self.base.command_timeout or math.inf):
            self._command = Command()
        kept = math.exp(-elapsed / self._physics.lag) if self._physics.lag else 0.0
        pairs = zip(self.velocity, self._command, strict=True)
        wanted = Command(*(kept * now + (1 - kept) * told for now, told in pairs))
        self.velocity = self.base.reachable(self.velocity, wanted, elapsed)
        forward, left, turn = (value * elapsed for value in self.velocity)
        self.pose = self.pose.then(Pose(heading=turn / 2)).then(Pose(forward, left, turn / 2))

    def measure(self) -> Pose:
        """Return the pose as a sensor reads it, in the shared frame."""
        return Pose(*(value + self._random.gauss(0, self._physics.noise) for value in self.pose))
