"""The periods that the shared timer τ is reset to."""

import hashlib
from dataclasses import dataclass


def draw(*key: object) -> float:
    """Return a number uniform on [0, 1) that depends on the key alone.

    Every host and library version agrees on it, and a restarted node needs no state.
    """
    digest = hashlib.blake2b("/".join(map(str, key)).encode(), digest_size=8).digest()
    return (int.from_bytes(digest, "big") >> 11) / 2**53


@dataclass(frozen=True)
class Schedule:
    """Seeded random periods in [τ_min, τ_max] [s], or the listed ones."""

    tau_min: float
    tau_max: float
    seed: int = 1
    periods: tuple[float, ...] = ()

    def period(self, round: int) -> float:
        """Return the period [s] of a round. Rounds count from 0."""
        if self.periods:
            return self.periods[min(round, len(self.periods) - 1)]
        return self.tau_min + (self.tau_max - self.tau_min) * draw(self.seed, round)

    def exact(self, round: int, told: float) -> float:
        """Restore the digits that a period lost by travelling in whole nanoseconds."""
        planned = self.period(round)
        return planned if abs(planned - told) <= 1e-9 else told
