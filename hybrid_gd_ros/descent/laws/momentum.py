"""Nesterov's law, for robots that may sit out. docs/how-it-works/algorithm.md has the proofs."""

import math
from typing import ClassVar

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.laws.law import Law
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.parts import dot
from hybrid_gd_ros.descent.user_class import Instances


class Momentum(Law):
    """u = μd − ∇L(η + μd)/K, with μ = (√κ − 1)/(√κ + 1) and κ = K/β⁺. The period plays no part."""

    REMEMBERS = True
    ENERGY = "E"
    REFUSES: ClassVar[dict[str, str]] = {
        "repartition": "its proof needs a convex objective, and repartitioned coverage is not",
        "graph.within": "its proof needs a convex objective, and so a fixed graph",
        "python": "its proof needs a convex objective, and a term with no `beta` need not be",
        "gain": "it always steps by 1/K, so a gain would do nothing",
        "tau_max: paper": "that period belongs to the paper's law",
        "initial_eta": "its proof needs η = x in every round",
        "timer.own": "its proof needs every robot's block in every round",
        "timer.talk": "its proof needs every robot's block in every round",
    }

    @property
    def root(self) -> float:
        """√κ."""
        return math.sqrt(self.certificate.K / self.certificate.spectrum.beta_plus)

    @property
    def mu(self) -> float:
        """μ."""
        return (self.root - 1) / (self.root + 1)

    def probe(self, eta: Array, moves: "Array | None") -> Array:
        return eta if moves is None else eta + self.mu * moves

    def aim(
        self,
        x: Array,
        moves: "Array | None",
        gradient: Array,
        period: float,
        own: slice,
        instances: Instances,
    ) -> Array:
        return self.probe(x, moves) - gradient / self.certificate.K

    def energy(self, value: float, moves: "Array | None") -> float:
        """Return E = L + (K/2)Σ‖dᵢ‖²."""
        return value if moves is None else value + self.certificate.K / 2 * dot(moves, moves)

    def coasting(self, moves: "Array | None") -> float:
        return 0.0 if moves is None else self.root * math.sqrt(dot(moves, moves))

    def measure(self, objective: Objective, x: Array, moves: "Array | None") -> float:
        """Return √(2Φ/β⁺), for Φ = L(x) − L* + (β⁺/2)‖x + (√κ − 1)d − x*‖²."""
        ahead = objective.distance(x if moves is None else x + (self.root - 1) * moves)
        return math.sqrt(2 * objective.gap(x) / self.certificate.spectrum.beta_plus + ahead**2)

    def contraction(self, period: float) -> float:
        return math.sqrt(1 - 1 / self.root)

    def rounds_to_shrink(self, factor: float) -> tuple[float, float]:
        """For a quadratic, k rounds leave at most (1 + k/√κ)(1 − 1/√κ)ᵏ of the error."""
        if factor <= 1:
            return 0, 0
        decay = -math.log(max(1 - 1 / self.root, 1e-16))
        typical = 0.0
        for _ in range(50):
            typical = math.log(factor * (1 + typical / self.root)) / decay
        most = 2 * math.log(factor * math.hypot(1, self.root)) / decay
        return math.ceil(typical), math.ceil(most if self._objective.smooth else typical)
