"""The periods that the shared timer τ is reset to, and those of the robots' own timers."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from hybrid_gd_ros.descent.user_class import UserClass

MOST_QUIET = 500  # [rounds] between two blocks of a robot; the second accounts for them all


def draw(*key: object) -> float:
    """Return a number uniform on [0, 1) that depends on the key alone.

    Every host and library version agrees on it, and a restarted node needs no state.
    """
    digest = hashlib.blake2b("/".join(map(str, key)).encode(), digest_size=8).digest()
    return (int.from_bytes(digest, "big") >> 11) / 2**53


class OwnTimer(NamedTuple):
    """The bounds [s] on the time between two blocks of one robot."""

    tau_min: float
    tau_max: float


@dataclass(frozen=True)
class Schedule:
    """Seeded random periods in [τ_min, τ_max] [s], or the listed ones."""

    tau_min: float
    tau_max: float
    seed: int = 1
    periods: tuple[float, ...] = ()
    own: Mapping[int, OwnTimer] = field(default_factory=dict, hash=False)  # by robot
    talk: UserClass | None = None  # the rule by which every robot talks before its timer runs out

    def period(self, round: int) -> float:
        """Return the period [s] of a round. Rounds count from 0."""
        if self.periods:
            return self.periods[min(round, len(self.periods) - 1)]
        return self.tau_min + (self.tau_max - self.tau_min) * draw(self.seed, round)

    def own_period(self, robot: int, round: int) -> float:
        """Return the period [s] that a robot's own timer is reset to when it talks in a round."""
        tau_min, tau_max = self.own[robot]
        return tau_min + (tau_max - tau_min) * draw(self.seed, "own", robot, round)

    def longest(self, robot: int) -> float:
        """Return the longest time [s] between two blocks of a robot."""
        return self.own[robot].tau_max if robot in self.own else self.tau_max

    def exact(self, round: int, told: float) -> float:
        """Restore the digits that a period lost by travelling in whole nanoseconds."""
        planned = self.period(round)
        return planned if abs(planned - told) <= 1e-9 else told
