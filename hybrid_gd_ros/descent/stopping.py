"""When a run ends. The simulator and the timer share this rule, so they end alike."""

from collections import deque
from dataclasses import dataclass
from enum import Enum

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.spot_checks import SLACK

DEFAULT_TOLERANCE = 1e-3
SETTLING = 20  # rounds at rest, over which the steps must not grow as they do off a saddle


class End(str, Enum):
    """Why a run ended."""

    CONVERGED = "converged"
    LIMITED = "limited"  # robots are in each other's way
    DIVERGED = "diverged"
    REFUTED = "refuted"  # a user's class broke its β or K on the way
    FAILED = "failed"  # a user's own law keeps giving a robot no move
    ROUNDS = "rounds"
    ABSENT = "absent"  # a simulated team that stays has come to rest, with a robot gone for good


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
        self._tolerance = stop.near
        self._first_judged = stop.first_judged
        self._first_error: float | None = None
        self._last: tuple[Array, Array] | None = None
        self._at_rest: deque[float] = deque(maxlen=SETTLING)

    def observe(
        self, j: int, x: Array, direction: Array, error: float, *, there: bool
    ) -> End | None:
        """Judge jump j by x, ∇L and the error, given whether the team is `there` by that error."""
        if j < self._first_judged:
            return None
        if self._first_error is None:
            self._first_error = error
        if not error < 1e12 * (1 + self._first_error):
            return End.DIVERGED
        if self._refuted(x, direction):
            return End.REFUTED
        if not there:
            self._at_rest.clear()
        return End.CONVERGED if there and self._settled(error) else None

    def _refuted(self, x: Array, gradient: Array) -> bool:
        """Test β and K between two jumps, where they rest on a user's word."""
        objective = self._objective
        if not (objective.smooth and objective.lipschitz):
            return False
        (x0, gradient0) = self._last or (x, gradient)
        self._last = (x, gradient)
        K = objective.spectrum.K
        beta = objective.spectrum.beta if objective.convex else -K
        move = x - x0
        change = gradient - gradient0
        norm = np.linalg.norm
        way = norm(move)
        slack = SLACK * K * way + 1e-7 * (K * (1 + norm(x)) + norm(gradient))
        return bool(norm(change) > K * way + slack or change @ move < (beta * way - slack) * way)

    def _settled(self, error: float) -> bool:
        self._at_rest.append(error)
        if self._objective.convex or len(self._at_rest) < SETTLING:
            return self._objective.convex
        return error <= 1.001 * min(self._at_rest) + 1e-9 * self._tolerance
