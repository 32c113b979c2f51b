"""The paper's law, with a gain for each robot."""

import math
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy import sparse

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.flow_and_jump import flow
from hybrid_gd_ros.descent.laws.law import Law
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.own_timers import OwnCertificate
from hybrid_gd_ros.descent.spectrum import EXACT_ROWS, DenseSolver
from hybrid_gd_ros.descent.user_class import Instances


class OwnGains(Law):
    """uᵢ = −γᵢτ∇ᵢL(η), for robots that have their own timers."""

    REFUSES: ClassVar[dict[str, str]] = {
        "repartition": "its proof needs a bound on how fast each gradient changes, and the "
        "gradient of repartitioned coverage has none",
        "graph.within": "its proof needs a bound on how fast each gradient changes, and a "
        "gradient jumps when an edge forms or breaks",
        "tau_max: paper": "that period is proved only for one shared timer",
        "initial_eta": "its proof needs η = x at the start",
    }
    certificate: OwnCertificate

    def __init__(self, certificate: OwnCertificate, objective: Objective) -> None:
        super().__init__(certificate, objective)
        self._gains = certificate.gains[objective.team.owner]  # shaped like x

    def aim(
        self,
        x: Array,
        moves: "Array | None",
        gradient: Array,
        period: float,
        own: slice,
        instances: Instances,
    ) -> Array:
        return flow(x, self._gains[own] * gradient, 1.0, period)

    def contraction(self, period: float) -> float:
        """No single round is certified to bring the team nearer."""
        return math.inf

    def rounds_to_shrink(self, factor: float) -> tuple[float, float]:
        """Estimate the rounds from the slowest mode. The run ends when the slowest robot talks."""
        if factor <= 1:
            return 0, 0
        certificate = self.certificate
        seconds = math.log(factor) / self._rate + float(certificate.periods.max()) / 2
        return math.ceil(2 * seconds / (certificate.tau_min + certificate.tau_max)), math.inf

    @cached_property
    def _rate(self) -> float:
        """The rate [1/s] of the slowest mode of ẋ = −Γ∇L(x), or for a large team a lower bound."""
        objective = self._objective
        least = float(self._gains.min()) * objective.spectrum.beta_plus
        if len(self._gains) > EXACT_ROWS:
            return least
        Q = objective.quadratic.Q
        beta = sum(part.beta for part in objective.smooth)
        hessian = (Q.toarray() if sparse.issparse(Q) else Q) + beta * np.eye(len(self._gains))
        roots = np.sqrt(self._gains)
        return max(DenseSolver(roots[:, None] * hessian * roots).spectrum.beta_plus, least)
