"""β and K of a symmetric matrix: exact where it is small or dense, bounded where it is large."""

import inspect
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from hybrid_gd_ros.common.arrays import Array, Matrix
from hybrid_gd_ros.common.errors import DataError

EXACT_ROWS = 3000
EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True)
class Spectrum:
    """Bounds on the curvature of an objective, without the gain."""

    beta: float  # least eigenvalue; 0 where the minimiser is not unique
    K: float  # never below the greatest eigenvalue
    beta_plus: float  # least positive eigenvalue, which sets the rate
    beta_proven: bool = True  # False: β and β⁺ are estimates, and may be too high


def _indefinite(eigenvalue: float) -> DataError:
    return DataError(
        f"is indefinite (it has an eigenvalue at or below {eigenvalue:.3g}), "
        "so the objective has no minimum",
        f"Give a positive semidefinite matrix, such as Q + {-eigenvalue * 1.01:.3g}·I",
    )


class DenseSolver:
    """Eigenvalues and least-norm solutions by direct methods."""

    def __init__(self, Q: Matrix) -> None:
        self._Q = Q
        values = np.linalg.eigvalsh(self._dense())
        rounding = 4 * len(values) * EPSILON * float(np.abs(values).max())
        if values[0] < -1000 * rounding:
            raise _indefinite(values[0])
        positive = values[values > rounding]
        self._nullity = len(values) - len(positive)
        least = float(positive[0]) if len(positive) else 0.0
        self.spectrum = Spectrum(
            0.0 if self._nullity else least, float(values[-1]) + rounding, least
        )

    def _dense(self) -> Array:
        return self._Q.toarray() if sparse.issparse(self._Q) else self._Q

    @cached_property
    def _null(self) -> Array:
        return np.linalg.eigh(self._dense())[1][:, : self._nullity].copy()

    def flat_part(self, v: Array) -> Array:
        """Return the part of v in the null space of Q."""
        return self._null @ (v @ self._null) if self._nullity else np.zeros_like(v)

    def solve(self, v: Array) -> Array:
        """Return the least-norm solution of Q d = v."""
        Q = self._dense()
        if self._nullity:
            Q = Q + (self.spectrum.K or 1.0) * self._null @ self._null.T
        return np.linalg.solve(Q, v - self.flat_part(v))


class SparseSolver:
    """The same for a large sparse matrix, in time and memory near its number of nonzeros.

    The only null space it knows is a graph's: a connected group whose rows sum to zero.
    """

    def __init__(self, Q: Matrix) -> None:
        from scipy.sparse import csgraph  # 11 MB that an agent never needs

        self._Q = Q
        magnitude = abs(Q)
        ones = np.ones(Q.shape[0])
        row_sums = magnitude @ ones
        self._K = _perron_bound(magnitude)
        self._floor = float((2 * Q.diagonal() - row_sums).min())  # Gershgorin
        _, self._group = csgraph.connected_components(Q, directed=False)
        pinned = np.abs(Q @ ones) > 1e-11 * row_sums
        floating = np.bincount(self._group, pinned) == 0
        self._share = floating / np.bincount(self._group)
        self._order = csgraph.reverse_cuthill_mckee(Q, symmetric_mode=True)
        self.spectrum = self._measure(bool(floating.any())) if self._K else Spectrum(0, 0, 0)

    def flat_part(self, v: Array) -> Array:
        """Return the part of v in the null space of Q."""
        return (np.bincount(self._group, v) * self._share)[self._group]

    def solve(self, v: Array) -> Array:
        """Return the least-norm solution of Q d = v."""
        from scipy.sparse.linalg import cg

        relative = "rtol" if "rtol" in inspect.signature(cg).parameters else "tol"  # scipy < 1.12
        d, _ = cg(
            self._operator(self._Q.dot, self._K),
            v - self.flat_part(v),
            M=self._preconditioner(0.0),
            atol=0.0,
            maxiter=5000,
            **{relative: 1e-13},
        )
        return d - self.flat_part(d)

    def _operator(self, apply: Callable[[Array], Array], on_null: float) -> Matrix:
        from scipy.sparse.linalg import LinearOperator

        def product(v: Array) -> Array:
            v = np.ravel(v)
            if not self._share.any():
                return apply(v)
            flat = self.flat_part(v)
            image = apply(v - flat)
            return image - self.flat_part(image) + on_null * flat

        return LinearOperator(self._Q.shape, matvec=product, dtype=float)

    def _preconditioner(self, shift: float) -> Matrix:
        """Factorise Q − shift·I, unless that might fill memory."""
        from scipy.sparse.linalg import splu

        rows = self._Q.shape[0]
        place = np.argsort(self._order)
        entries = self._Q.tocoo()
        bandwidth = int(np.abs(place[entries.row] - place[entries.col]).max())
        if bandwidth * rows > 3e8 and self._Q.nnz > 3.02 * rows:  # neither a band nor a near-tree
            return None
        if np.diff(self._Q.indptr).max() > 5000:  # ordering round a hub takes quadratic time
            return None
        factors = splu(
            (self._Q - (shift - 1e-13 * self._K) * sparse.identity(rows)).tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0,
            options={"SymmetricMode": True},
        )
        if self._floor < -1e-12 * self._K and factors.U.diagonal().min() < 0:  # Sylvester's law
            return None  # indefinite: let the plain iteration find the eigenvalue
        return self._operator(factors.solve, 1 / self._K)

    def _measure(self, singular: bool) -> Spectrum:
        from scipy.sparse.linalg import lobpcg

        K = self._K
        floor = max(self._floor, 0.0)
        preconditioner = self._preconditioner(floor)
        guess = 1 + np.random.default_rng(0).standard_normal((self._Q.shape[0], 1))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # stopping early leaves an estimate, marked as one
            values, _ = lobpcg(
                self._operator(self._Q.dot, K),
                guess,
                M=preconditioner,
                largest=False,
                tol=1e-13 * K,
                maxiter=200 if preconditioner is None else 15,
            )
        least = float(values[0])
        if least < -1e-12 * K:
            raise _indefinite(least)
        dominant = self._floor >= -1e-12 * K
        if least < 1e-15 * K or (preconditioner is None and not dominant and least < 1e-3 * K):
            raise DataError(
                f"has over {EXACT_ROWS:,} rows and is too near singular to be shown convex",
                "Add a small multiple of the identity to it",
            )
        if floor > 0 and least <= floor * 1.001:
            return Spectrum(floor, K, floor)
        return Spectrum(0.0 if singular else least, K, least, beta_proven=False)


def _perron_bound(magnitude: Matrix) -> float:
    """Bound the spectral radius from above: it is at most max (|Q|v)ᵢ/vᵢ for any v > 0."""
    v = np.ones(magnitude.shape[0])
    bound = np.inf
    for _ in range(30):
        image = magnitude @ v
        bound = min(bound, float((image / v).max()))
        if bound == 0:
            break
        v = np.maximum(image / image.max(), 1e-100)
    return bound * (1 + 4 * EPSILON * int(np.diff(magnitude.indptr).max()))


def solver_for(Q: Matrix) -> DenseSolver | SparseSolver:
    """Analyse a symmetric matrix.

    Raises:
        DataError: It is indefinite.
    """
    large = sparse.issparse(Q) and Q.shape[0] > EXACT_ROWS
    return SparseSolver(Q) if large else DenseSolver(Q)
