"""An objective that need not be convex. docs/how-it-works/algorithm.md has the proofs."""

import math
from functools import cached_property

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.parts import dot
from hybrid_gd_ros.descent.spectrum import Spectrum

FLATTEST = 1e-6  # of K; less curvature than this is not told from none
SHORTEST_PROBE = 1e-6  # [m]; over less, a change of the gradient may be only rounding


class NonconvexObjective(Objective):
    """L never rises, but the team may come to rest at any stationary point.

    Its β⁺ is a Polyak-Łojasiewicz constant, or 0 where none is known.
    """

    convex = False

    @cached_property
    def spectrum(self) -> Spectrum:
        base = self.quadratic.solver.spectrum
        least_curvature = base.beta * base.beta_proven + sum(part.beta for part in self.smooth)
        pl = max(0.0, least_curvature, *(part.pl for part in self.smooth))
        return Spectrum(0.0, base.K + sum(part.K for part in self.smooth), pl)

    def error(self, direction: Array, x: Array) -> float:
        """Bound the distance to a minimiser, or else estimate that to a stationary point."""
        slope = math.sqrt(dot(direction, direction))
        return slope / (self.spectrum.beta_plus or self._curvature(x))

    def _curvature(self, x: Array) -> float:
        """Return how fast the gradient changes over one step down from x.

        Descent soon turns the gradient along the flattest direction, which holds most of the error.
        """
        K = self.spectrum.K
        gradient = self.evaluate(x)[1]
        slope = math.sqrt(dot(gradient, gradient))
        if not 0 < slope < math.inf:
            return K
        step = max(slope / K, SHORTEST_PROBE)
        change = self.evaluate(x - gradient * (step / slope))[1] - gradient
        return max(math.sqrt(dot(change, change)) / step, FLATTEST * K)
