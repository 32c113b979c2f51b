"""The ways in which robots in the plane can move at no cost. Moves are complex numbers [m]."""

from functools import cached_property

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs

NEGLIGIBLE = 1e-6  # [m] of a move, or of each metre of it
PROBES = (100, -100, 100j, -100j)  # [m]; shifts at which a user's own term is tried
REFITS = 20  # each brings the absent robots' moves nearer to those of their own part of the team


class Freedom:
    """Where β = 0, a convex objective has many minimisers. Free moves lead from one to another.

    The whole team may float. Or some robots are anchored and the rest are not, or the graph has
    parts that float apart.
    """

    def __init__(self, objective: Objective) -> None:
        self._objective = objective
        self._ones = np.ones(len(objective.team), complex)

    @cached_property
    def floats(self) -> bool:
        """Whether the whole team can be shifted at no cost, so that nothing anchors it."""
        objective = self._objective
        if objective.spectrum.beta:
            return False
        start = objective.team.start
        slope = objective.evaluate(start)[1]
        shifted = (start + (probe * self._ones).view(float) for probe in PROBES)
        change = max(np.abs(objective.evaluate(x)[1] - slope).max() for x in shifted)
        return bool(change <= NEGLIGIBLE * objective.spectrum.beta_plus)

    def free_part(self, moves: Array, absent: frozenset[int] = frozenset()) -> Array:
        """Return the free move that is nearest to those of the robots that are present."""
        gone = list(absent)
        moves = moves.copy()
        moves[gone] = np.delete(moves, gone).mean()
        for _ in range(REFITS if gone else 0):
            moves[gone] = self._project(moves)[gone]
        return self._project(moves)

    def _project(self, moves: Array) -> Array:
        if self._objective.smooth:  # of a user's own term, no more is known
            return self._ones * moves.mean() * self.floats
        return as_complex(self._objective.quadratic.solver.flat_part(moves.view(float)))

    @cached_property
    def _slides(self) -> Array:
        """The free part of a shift of 1 m along x, and of one along y."""
        return np.array([self._project(axis * self._ones) for axis in (1, 1j)])

    @cached_property
    def loose(self) -> Array:
        """The robots that no anchor holds."""
        return np.flatnonzero(np.abs(self._slides).max(axis=0) > NEGLIGIBLE)

    def slide(self, shift: complex) -> Array:
        """Return the least free move that shifts the team's centre so, or as nearly as may be."""
        follows = as_pairs(self._slides.mean(axis=1)).T
        shares = np.linalg.lstsq(follows, [shift.real, shift.imag], rcond=NEGLIGIBLE)[0]
        return shares @ self._slides if len(self.loose) else 0 * self._ones

    def spread(self, x: Array, absent: frozenset[int]) -> tuple[complex, ...]:
        """Return how far a team at x has floated apart since its start. Empty if it has not."""
        moves = self.free_part(as_complex(x - self._objective.team.start), absent)
        moves = moves - self.slide(complex(moves.mean()))
        apart = np.abs(moves).max() > 1000 * NEGLIGIBLE
        return tuple(moves.round(3).tolist()) if apart else ()
