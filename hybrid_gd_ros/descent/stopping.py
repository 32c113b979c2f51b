"""When a run ends. The simulator and the timer share this rule, so they end alike."""

import math
from collections import deque
from dataclasses import dataclass
from enum import Enum

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.spot_checks import SLACK

DEFAULT_TOLERANCE = 1e-3
PATIENCE = 100  # steps of every robot without progress before limits get the blame
SETTLING = 20  # rounds at rest, over which the steps must not grow as they do off a saddle


class End(str, Enum):
    """Why a run ended."""

    CONVERGED = "converged"
    LIMITED = "limited"  # robots are in each other's way
    DIVERGED = "diverged"
    REFUTED = "refuted"  # a user's class broke its β or K on the way
    ROUNDS = "rounds"


@dataclass(frozen=True)
class StopCriteria:
    """End within `tolerance` [m] of the minimiser, or after `rounds`. Tolerance 0 ends nothing."""

    tolerance: float
    rounds: int
    first_judged: int = 0  # 1 where round 0 holds an η other than x, and so may lead anywhere
    stay: bool = False  # the run goes on after the team has arrived, and takes goals

    @property
    def near(self) -> float:
        """The distance [m] that counts as converged, also where no tolerance ends the run."""
        return self.tolerance or DEFAULT_TOLERANCE


class StoppingRule:
    """Watches η round by round.

    η is known only once its round is under way, so a verdict ends the run after that round.
    """

    def __init__(self, objective: Objective, stop: StopCriteria) -> None:
        self._objective = objective
        self._tolerance = stop.tolerance
        self._first_judged = stop.first_judged
        self._first_error: float | None = None
        self._last: tuple[Array, Array] | None = None
        self._at_rest: deque[float] = deque(maxlen=SETTLING)
        self._best = self._least_way = math.inf
        self._fruitless = np.zeros(len(objective.team), int)
        self._blocked = False
        self._values = deque[float](maxlen=PATIENCE // 2)

    def observe(
        self,
        j: int,
        x: Array,
        value: float,
        direction: Array,
        error: float,
        marks: "Array | None",
        way: float | None = None,
    ) -> End | None:
        """Judge jump j by x, L, ∇L and the error there, and the marks of the round before.

        Among walls L says little of progress, so `way` [m], the robots' sum, counts too.
        """
        if j < self._first_judged:
            return None
        if self._first_error is None:
            self._first_error = error
        if not error < 1e12 * (1 + self._first_error):
            return End.DIVERGED
        if self._refuted(x, direction):
            return End.REFUTED
        if not self._tolerance:
            return None
        if self._settled(error):
            return End.CONVERGED
        return End.LIMITED if marks is not None and self._stalled(value, marks, way) else None

    def _refuted(self, x: Array, gradient: Array) -> bool:
        """Test β and K between two jumps, where they rest on a user's word."""
        if not (self._objective.smooth and self._objective.convex):
            return False
        (x0, gradient0) = self._last or (x, gradient)
        self._last = (x, gradient)
        beta = self._objective.spectrum.beta
        K = self._objective.spectrum.K
        move = x - x0
        change = gradient - gradient0
        norm = np.linalg.norm
        way = norm(move)
        slack = SLACK * K * way + 1e-7 * (K * (1 + norm(x)) + norm(gradient))
        return bool(norm(change) > K * way + slack or change @ move < (beta * way - slack) * way)

    def _settled(self, error: float) -> bool:
        if error > self._tolerance:
            self._at_rest.clear()
            return False
        self._at_rest.append(error)
        if self._objective.convex or len(self._at_rest) < SETTLING:
            return self._objective.convex
        return error <= 1.001 * min(self._at_rest) + 1e-9 * self._tolerance

    def _stalled(self, value: float, marks: Array, way: float | None) -> bool:
        spectrum = self._objective.spectrum
        curvature = spectrum.beta_plus or spectrum.K / len(marks)
        least = 0.005 * curvature * self._tolerance**2
        self._values.append(value)
        lower = value < self._best - least
        if nearer := way is not None and way < self._least_way - self._tolerance:
            self._least_way = way
        if lower or nearer:
            self._best = min(value, self._best)
            self._blocked = False
            self._fruitless[:] = 0
            return False
        self._fruitless += marks < Mark.WAITED
        self._blocked |= bool(((marks >= Mark.BLOCKED) & (marks < Mark.UNSEEN)).any())
        if not self._blocked or self._fruitless.min() < PATIENCE * (1 if way is None else 3):
            return False
        values = list(self._values)  # it may be on its way down again from a disturbance
        return min(values[-PATIENCE // 4 :]) >= min(values[: -PATIENCE // 4]) - least
