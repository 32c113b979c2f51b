"""A setpoint's straight way to a committed step."""

import math
from typing import NamedTuple


class Glide(NamedTuple):
    """Moves from `origin` to `target` over `duration` [s], and then stands still."""

    origin: list[float]
    target: list[float]
    began: float = 0.0
    duration: float = 0.0

    def at(self, now: float) -> tuple[list[float], list[float]]:
        """Return the position and the velocity."""
        elapsed = now - self.began
        if not 0 <= elapsed < self.duration:
            return self.target, [0.0] * len(self.target)
        velocity = [(b - a) / self.duration for a, b in zip(self.origin, self.target, strict=True)]
        return [a + v * elapsed for a, v in zip(self.origin, velocity, strict=True)], velocity

    def towards(self, target: list[float], now: float, within: float, speed: float) -> "Glide":
        """Go on from here, to arrive `within` [s] or as soon after as the speed [m/s] allows."""
        origin = self.at(now)[0]
        return Glide(origin, target, now, max(within, math.dist(origin, target) / speed))

    def halted(self, now: float) -> "Glide":
        """Stand still here."""
        here = self.at(now)[0]
        return Glide(here, here)
