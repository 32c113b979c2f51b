"""What a choice of gain and periods guarantees."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.spectrum import Spectrum
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.descent.user_class import RobotFacts


def paper_period(beta: float, K: float) -> float:
    """Return τ_max = β²/(3K³ + 1) [s], as in the paper's experiments."""
    return beta**2 / (3 * K**3 + 1)


@dataclass(frozen=True)
class Certificate:
    """The paper's certificate and the sharp one. With a gain, β and K read γβ and γK."""

    spectrum: Spectrum
    gain: float
    tau_min: float
    tau_max: float
    _: KW_ONLY
    unproved: str = ""  # what of the user's own no proof covers, in words
    staleness: float = 0.0  # [m], the bound √N δ on ‖x − η‖ under a threshold for talking

    def facts(self, team: Team, robot: int) -> RobotFacts:
        """Return what a user's class is told of a robot."""
        return RobotFacts(team.names[robot], self.gain, self.beta, self.K)

    @property
    def beta(self) -> float:
        """β, without the gain."""
        return self.spectrum.beta

    @property
    def K(self) -> float:
        """K, without the gain."""
        return self.spectrum.K

    @property
    def paper_bound(self) -> float:
        """β²/(3K³) [s]."""
        return (self.beta / self.K) ** 2 / (3 * self.gain * self.K)

    @property
    def paper_certified(self) -> bool:
        """Whether Proposition 1 and Theorem 1 apply."""
        papers_system = not (self.unproved or self.staleness)
        return papers_system and self.spectrum.beta_proven and self.tau_max < self.paper_bound

    @property
    def sharp_bound(self) -> float:
        """2/K [s]."""
        return 2 / (self.gain * self.K)

    @property
    def within_bound(self) -> bool:
        """Whether the paper's law never raises L at this gain, whichever robots sit out."""
        return self.tau_max < self.sharp_bound

    @property
    def certified(self) -> bool:
        """Whether that bound is met, and its proof covers the law and the rule for talking."""
        return self.within_bound and not self.unproved

    @property
    def error_bound(self) -> float:
        """The distance [m] from the minimiser that full rounds bring the team within."""
        if not self.certified:
            return math.inf
        if not self.staleness:
            return 0.0
        room = 2 / (self.gain * self.tau_max) - self.K  # it is K under `gain: auto`
        slowest = min(self.spectrum.beta_plus, room)
        if slowest <= 0:
            return math.inf
        return self.staleness * math.sqrt(max(1, self.K / room) * self.K / slowest)

    @property
    def longest_step(self) -> float:
        """γτ_max, the most of the gradient that a robot moves by before η is renewed."""
        return self.gain * self.tau_max

    @property
    def overrun(self) -> float:
        """The most by which a full round can multiply the distance to the minimiser."""
        return 1.0

    def contraction(self, period: float) -> float:
        """Return max(|1 − τβ|, |1 − τK|), the most of the error that a full round leaves."""
        step = self.gain * period
        return max(abs(1 - step * self.spectrum.beta_plus), abs(1 - step * self.K))

    def rounds_to_shrink(self, factor: float) -> tuple[float, float]:
        """Return the full rounds that cut the error by `factor`: typical, and at most."""
        if factor <= 1:
            return 0, 0
        periods = np.linspace(self.tau_min, self.tau_max, 101)
        logs = np.log([max(self.contraction(period), 1e-16) for period in periods])
        typical, most = (
            math.ceil(math.log(factor) / -log) if log < 0 else math.inf
            for log in (logs.mean(), logs.max())
        )
        return typical, most

    @property
    def B(self) -> float:
        """B = 1 − 2τ_max K (Lemma 3)."""
        return 1 - 2 * self.tau_max * self.gain * self.K

    @property
    def A(self) -> float:
        """A = β²(1 − 2τ_max K) − τ_max K³ (Lemma 4)."""
        return (self.gain * self.beta) ** 2 * self.B - self.tau_max * (self.gain * self.K) ** 3

    @property
    def paper_rate(self) -> float:
        """βAB/(8K²) [1/s]."""
        return self.beta * self.A * self.B / (8 * self.gain * self.K**2)

    def proposition_1(self, t: Array) -> Array:
        """Bound |φ(t, j)|_A / |φ(0, 0)|_A for a solution that starts with η = x."""
        return math.sqrt(self.K / self.beta) * 8**0.25 * np.exp(-self.paper_rate * t)

    def theorem_1(self, t: Array) -> Array:
        """Bound |φ(t, j)|_A / |φ(0, 0)|_A for any solution, once j ≥ 1."""
        return 8 / 3 * 2**0.25 * math.sqrt(self.K / self.beta) * np.exp(-self.paper_rate * t)
