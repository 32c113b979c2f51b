"""What the team is to do in one round: an objective under the timer's orders and the limits."""

from functools import cached_property

import numpy as np

from hybrid_gd_ros.maths.arrays import Array
from hybrid_gd_ros.maths.limits import Limits
from hybrid_gd_ros.maths.orders import Orders
from hybrid_gd_ros.maths.polygon import close_pairs
from hybrid_gd_ros.maths.workspace import constrained_minimiser
from hybrid_gd_ros.rules import FIRST_RULES
from hybrid_gd_ros.scenario.problem import Problem


class Task:
    """Get one from `Scenario.task`, which keeps the last few."""

    def __init__(
        self, problem: Problem, orders: Orders, absent: frozenset[int], limits: Limits
    ) -> None:
        self.problem, self.orders, self.certificate = problem, orders, problem.certificate
        self.law = problem.law
        self.objective, self._limits = problem.objective(orders.slots, absent), limits

    def evaluate(self, x: Array) -> tuple[float, Array]:
        """Return L(x) and ∇L(x)."""
        return self.objective.evaluate(x)

    def error(self, x: Array, direction: "Array | None" = None) -> float:
        """Bound the distance to the optimum within the workspace, given ∇L(x) if it is at hand."""
        direction = self.evaluate(x)[1] if direction is None else direction
        return self.objective.error(self._limits.unopposed(x, direction))

    @cached_property
    def hemmed_in(self) -> list[int]:
        """The robots that the workspace keeps from their places at the minimiser."""
        limits = self._limits
        if limits.workspace is None or not self.objective.convex:
            return []
        depths = limits.depth(self.objective.minimiser.reshape(-1, 2))
        return np.flatnonzero(depths < limits.inset - limits.pad).tolist()

    @cached_property
    def optimum(self) -> Array:
        """The minimiser of a convex objective within the workspace."""
        if not self.hemmed_in:
            return self.objective.minimiser
        assert self._limits.workspace is not None
        return constrained_minimiser(self.objective, self._limits.workspace, self._limits.inset)

    def distance(self, x: Array) -> float:
        """Return the distance from x to the optimum of a convex objective."""
        if not self.hemmed_in:
            return self.objective.distance(x)
        return float(np.linalg.norm(x - self.optimum)) if self.certificate.beta else self.error(x)

    def measure(self, x: Array, moves: "Array | None") -> float:
        """Return the bound on the distance that each full round contracts."""
        return self.law.measure(self.objective, x, moves)

    @cached_property
    def crowded(self) -> list[tuple[int, int]]:
        """The pairs of robots whose places are nearer than the limits allow."""
        if not (self._limits.radius and self.objective.convex):
            return []
        places = self.problem.objective(self.orders.slots, frozenset()).minimiser
        if self._limits.rules != FIRST_RULES and self.hemmed_in:
            places = self.optimum
        return close_pairs(places.reshape(-1, 2), self._limits.clearance)

    @cached_property
    def has_place(self) -> Array:
        """Whether each robot has a place of its own to make for."""
        apart = bool(self._limits.radius) and self.objective.convex
        found = np.full(len(self.objective.team), apart)
        found[np.array(self.crowded, int).ravel()] = False
        return found
