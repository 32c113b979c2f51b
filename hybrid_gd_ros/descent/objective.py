"""The objective L of a team: its value, gradient, curvature and minimiser."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, reduce

import numpy as np
from scipy import sparse

from hybrid_gd_ros.common.arrays import Array, Matrix
from hybrid_gd_ros.descent.parts import Quadratic, Smooth, dot
from hybrid_gd_ros.descent.spectrum import Spectrum
from hybrid_gd_ros.descent.team import Team


class Objective:
    """A convex objective: one quadratic plus any number of smooth parts."""

    convex = True

    def __init__(
        self, team: Team, quadratics: Sequence[Quadratic], smooth: Sequence[Smooth] = ()
    ) -> None:
        size = len(team.start)
        self.team = team
        self.smooth = tuple(smooth)
        self.quadratic = reduce(
            Quadratic.__add__,
            quadratics or [Quadratic(sparse.csr_matrix((size, size)), np.zeros(size))],
        )

    @property
    def lipschitz(self) -> bool:
        """Whether K bounds how fast the gradient changes."""
        return all(part.beta > -math.inf for part in self.smooth)

    def _relative(self, x: Array) -> Array:
        return x if self.team.origin is None else x - self.team.origin

    def evaluate(self, x: Array) -> tuple[float, Array]:
        """Return L(x) and the direction that the flow descends, which is ∇L(x)."""
        value, gradient = self.quadratic.evaluate(self._relative(x))
        for part in self.smooth:
            value += part.value(x)
            gradient += part.gradient(x)
        return value, gradient

    def block_direction(self, robot: int) -> Callable[[Array], Array]:
        """Return η ↦ ∇ᵢL(η). It reads only the blocks of the robot and its neighbours."""
        block = self.team.block(robot)
        rows = self.quadratic.Q[block]
        b = self.quadratic.b[block]

        def direction(eta: Array) -> Array:
            gradient = rows @ self._relative(eta) + b
            for part in self.smooth:
                gradient += part.gradient(eta)[block]
            return gradient

        return direction

    @cached_property
    def spectrum(self) -> Spectrum:
        """β and K. Raises DataError where the quadratic is indefinite."""
        base = self.quadratic.solver.spectrum
        if not self.smooth:
            return base
        beta = base.beta + sum(part.beta for part in self.smooth)
        return Spectrum(beta, base.K + sum(part.K for part in self.smooth), beta, base.beta_proven)

    @cached_property
    def coupling(self) -> Matrix:
        """A robots × robots matrix, nonzero where one robot's gradient reads another's block."""
        rows, columns = self.quadratic.Q.nonzero()
        pairs = [np.column_stack([self.team.owner[rows], self.team.owner[columns]])]
        for part in self.smooth:
            pairs += [part.pairs, part.pairs[:, ::-1]]
        first, second = np.concatenate(pairs).T
        apart = first != second
        return sparse.csr_matrix(
            (np.ones(apart.sum(), bool), (first[apart], second[apart])), (len(self.team),) * 2
        )

    def error(self, direction: Array, x: Array) -> float:
        """Bound the distance from x to the nearest minimiser by ‖∇L‖/β⁺."""
        if not self.spectrum.beta_plus:  # absent robots have left no term, so any x will do
            return 0.0
        return math.sqrt(dot(direction, direction)) / self.spectrum.beta_plus

    def rounding(self, x: Array) -> float:
        """Bound the rounding error of L(x), so that noise is not taken for a rise."""
        away = self._relative(x)
        terms = self.spectrum.K * dot(away, away) + dot(np.abs(self.quadratic.b), np.abs(away))
        terms += abs(self.quadratic.c) + sum(abs(part.value(x)) for part in self.smooth)
        if self.team.origin is not None:  # each block is rounded too, which moves L by its slope
            terms += dot(np.abs(x), np.abs(self.quadratic.evaluate(away)[1]) + 1e-14 * np.abs(x))
        return 1e-14 * terms

    @cached_property
    def minimiser(self) -> Array:
        """x*: the minimiser, or where there are many, the one nearest the start."""
        start = self.team.start
        if not self.smooth:
            return start - self.quadratic.solver.solve(self.evaluate(start)[1])
        from scipy.optimize import minimize

        options = {"ftol": 0.0, "gtol": 1e-12, "maxiter": 20_000}
        x = minimize(self.evaluate, start, jac=True, method="L-BFGS-B", options=options).x
        for _ in range(500):  # a line search sees no gain below √ε; the gradient still does
            x = x - self.evaluate(x)[1] / self.spectrum.K
        return x

    def gap(self, x: Array) -> float:
        """Return L(x) − L(x*). For a quadratic it keeps its digits however near x is."""
        if self.smooth:
            return max(self.evaluate(x)[0] - self.evaluate(self.minimiser)[0], 0.0)
        away = x - self.minimiser
        away -= self.quadratic.solver.flat_part(away)
        return max(dot(away, self.quadratic.Q @ away) / 2, 0.0)

    def distance(self, x: Array) -> float:
        """Return the distance from x to the nearest minimiser."""
        away = x - self.minimiser
        if not self.smooth:
            away -= self.quadratic.solver.flat_part(away)
        return math.sqrt(dot(away, away))
