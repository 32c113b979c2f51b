"""When a run ends. The simulator and the timer share this rule, so they end alike."""

import math
from dataclasses import dataclass
from enum import Enum

import numpy as np

from hybrid_gd_ros.maths.arrays import Array
from hybrid_gd_ros.maths.marks import Mark
from hybrid_gd_ros.maths.objective import Objective

DEFAULT_TOLERANCE = 1e-3
PATIENCE = 100  # steps of every robot without progress before limits get the blame
SETTLING = 20  # rounds at rest that tell a local minimum from a saddle


class End(str, Enum):
    """Why a run ended."""

    CONVERGED = "converged"
    LIMITED = "limited"  # limits keep the team from the minimiser
    DIVERGED = "diverged"
    ROUNDS = "rounds"


@dataclass(frozen=True)
class Stop:
    """End within `tolerance` [m] of the minimiser, or after `rounds`. Tolerance 0 ends nothing."""

    tolerance: float
    rounds: int
    first_judged: int = 0  # 1 where round 0 holds an η other than x, and so may lead anywhere

    @property
    def near(self) -> float:
        """The distance [m] that counts as converged, also where no tolerance ends the run."""
        return self.tolerance or DEFAULT_TOLERANCE


class Judge:
    """Watches η round by round.

    η is known only once its round is under way, so a verdict ends the run after that round.
    """

    def __init__(self, objective: Objective, stop: Stop) -> None:
        self._objective, self._tolerance = objective, stop.tolerance
        self._first_judged = stop.first_judged
        self._first_error: float | None = None
        self._at_rest = 0
        self._best = math.inf
        self._fruitless = np.zeros(len(objective.team), int)
        self._blocked = False

    def observe(self, j: int, value: float, direction: Array, marks: "Array | None") -> End | None:
        """Judge jump j by L and the direction there, and the marks of the round that led to it."""
        if j < self._first_judged:
            return None
        error = self._objective.error(direction)
        if self._first_error is None:
            self._first_error = error
        if not error < 1e12 * (1 + self._first_error):
            return End.DIVERGED
        if not self._tolerance:
            return None
        self._at_rest = self._at_rest + 1 if error <= self._tolerance else 0
        if self._at_rest >= (1 if self._objective.convex else SETTLING):
            return End.CONVERGED
        return End.LIMITED if marks is not None and self._stalled(value, marks) else None

    def _stalled(self, value: float, marks: Array) -> bool:
        spectrum = self._objective.spectrum
        curvature = spectrum.beta_plus or spectrum.K / len(marks)
        if value < self._best - 0.005 * curvature * self._tolerance**2:
            self._best, self._blocked = value, False
            self._fruitless[:] = 0
            return False
        self._fruitless += marks < Mark.WAITED
        self._blocked |= bool(((marks == Mark.BLOCKED) | (marks == Mark.SIDESTEP)).any())
        return self._blocked and self._fruitless.min() >= PATIENCE
