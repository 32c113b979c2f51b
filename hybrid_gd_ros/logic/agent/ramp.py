"""A setpoint's straight way to a committed step."""

import math


class Ramp:
    """Moves from `origin` to `target` over `duration` [s], and then stands still."""

    __slots__ = ("_began", "_duration", "_origin", "_rest", "_velocity", "target")

    def __init__(
        self, origin: list[float], target: list[float], began: float = 0.0, duration: float = 0.0
    ) -> None:
        self._origin = origin
        self.target = target
        self._began = began
        self._duration = duration
        self._velocity = [
            (b - a) / (duration or math.inf) for a, b in zip(origin, target, strict=True)
        ]
        self._rest = target, [0.0] * len(target)

    def at(self, now: float) -> tuple[list[float], list[float]]:
        """Return the position and the velocity."""
        elapsed = now - self._began
        velocity = self._velocity
        if not 0 <= elapsed < self._duration:
            return self._rest
        return [a + velocity[axis] * elapsed for axis, a in enumerate(self._origin)], velocity

    def towards(self, target: list[float], now: float, within: float, speed: float) -> "Ramp":
        """Go on from here, to arrive `within` [s] or as soon after as the speed [m/s] allows."""
        origin = self.at(now)[0]
        return Ramp(origin, target, now, max(within, math.dist(origin, target) / speed))

    def halted(self, now: float) -> "Ramp":
        """Stand still here."""
        here = self.at(now)[0]
        return Ramp(here, here)
