"""The two kinds of function that an objective adds up."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from hybrid_gd_ros.common.arrays import Array, Matrix
from hybrid_gd_ros.descent.spectrum import DenseSolver, SparseSolver, solver_for


@dataclass(frozen=True, eq=False)
class Quadratic:
    """½ xᵀQx + bᵀx + c, with Q symmetric."""

    Q: Matrix
    b: Array
    c: float = 0.0
    lowest: tuple[Array, float] | None = None  # a minimiser and the minimum, where they are known

    @classmethod
    def pull(cls, size: int, where: Array, weight: Array, at: Array, c: float = 0) -> "Quadratic":
        """Build ½ Σ weightₖ (x[whereₖ] − atₖ)² + c for an x of length `size`."""
        Q = sparse.csr_matrix((weight, (where, where)), shape=(size, size))
        b = np.zeros(size)
        b[where] = -weight * at
        best = np.zeros(size)
        best[where] = at
        return cls(Q, b, 0.5 * float(weight @ at**2) + c, (best, c))

    def about(self, origin: Array) -> "Quadratic":
        """Return the same function of x − origin, without the rounding that b and c have there."""
        if self.lowest is None:
            value, gradient = self.evaluate(origin)
            return Quadratic(self.Q, gradient, value)
        away = origin - self.lowest[0]
        gradient = self.Q @ away
        return Quadratic(self.Q, gradient, 0.5 * dot(away, gradient) + self.lowest[1])

    def __add__(self, other: "Quadratic") -> "Quadratic":
        Q = self.Q + other.Q
        return Quadratic(
            Q if sparse.issparse(Q) else np.asarray(Q), self.b + other.b, self.c + other.c
        )

    @cached_property
    def solver(self) -> DenseSolver | SparseSolver:
        """The spectrum and null space of Q."""
        return solver_for(self.Q)

    def evaluate(self, x: Array) -> tuple[float, Array]:
        """Return the value and the gradient, for one product with Q."""
        if isinstance(self.Q, np.ndarray):
            from scipy.linalg.blas import dsymv  # reads half of Q, and memory is the bottleneck

            gradient = dsymv(1.0, self.Q.T, x, lower=1)
        else:
            gradient = self.Q @ x
        gradient += self.b
        return 0.5 * (dot(x, gradient) + dot(x, self.b)) + self.c, gradient


@dataclass(frozen=True, eq=False)
class Smooth:
    """A function whose curvature lies in [β, K]. With β > 0 that is Assumption 1.

    With β < 0 it need not be convex, and with β = −∞ its gradient may jump.
    """

    value: Callable[[Array], float]
    gradient: Callable[[Array], Array]
    beta: float
    K: float
    pairs: Array  # robots that depend on each other, a pair a row
    pl: float = 0.0  # the Polyak-Łojasiewicz constant: ‖∇f‖² ≥ 2·pl·(f − f*)


def dot(u: Array, v: Array) -> float:
    """Return uᵀv on this thread. Waking BLAS's threads for it costs more than it saves."""
    return float(np.einsum("i,i", u, v))
