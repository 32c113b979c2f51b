"""What every update law provides."""

from abc import ABC, abstractmethod
from typing import ClassVar

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.certificate import Certificate
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.user_class import Instances


class Law(ABC):
    """Gives the move u that a robot wants. Any move d with u·d ≥ ‖d‖² keeps `energy` from rising.

    `moves` are the robots' moves of the round before, shaped like x. They are None under a law that
    does not `REMEMBER` them.
    """

    REMEMBERS: ClassVar[bool] = False
    ENERGY: ClassVar[str] = "L"  # the name of what never rises
    REFUSES: ClassVar[dict[str, str]] = {}  # features of a scenario, each with the reason

    def __init__(self, certificate: Certificate, objective: Objective) -> None:
        self.certificate = certificate
        self._objective = objective

    def probe(self, eta: Array, moves: "Array | None") -> Array:
        """Return the point at which the gradient is taken."""
        return eta

    @abstractmethod
    def aim(
        self,
        x: Array,
        moves: "Array | None",
        gradient: Array,
        period: float,
        own: slice,
        instances: Instances,
    ) -> Array:
        """Return x + u over `period` [s]. The arrays are the part `own` of the whole team's.

        `instances` holds what this run has built of a user's class.
        """

    def energy(self, value: float, moves: "Array | None") -> float:
        """Return what never rises, given L."""
        return value

    def coasting(self, moves: "Array | None") -> float:
        """Bound how far [m] from the minimiser the last moves alone can take the team."""
        return 0.0

    def measure(self, objective: Objective, x: Array, moves: "Array | None") -> float:
        """Return a bound [m] on the distance to the minimiser, which each full round contracts."""
        return objective.distance(x)

    @abstractmethod
    def contraction(self, period: float) -> float:
        """Return the most of `measure` that a full round leaves."""

    @abstractmethod
    def rounds_to_shrink(self, factor: float) -> tuple[float, float]:
        """Return the full rounds that cut the error by `factor`: typical, and at most."""
