"""The certificate for robots with their own timers. docs/how-it-works/algorithm.md has the proof.

Robot k sends its block at most τₖ apart, and everyone, k included, holds the value that it sent.
L then never exceeds its first value if γᵢcᵢ < 1 for every robot, where

    cᵢ = Σₖ Kᵢₖ (τᵢ + τₖ) / π        (k = i included)

is robot i's *load*. This result is ours; the paper has one timer.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from hybrid_gd_ros.common.arrays import Array, Matrix
from hybrid_gd_ros.descent.certificate import Certificate
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.descent.user_class import RobotFacts

AUTO_SHARE = 2 / math.pi  # of the bound; a lone anchored robot then just does not overshoot


def loads(coupling: Matrix, periods: Array) -> Array:
    """Return each robot's cᵢ, from Kᵢₖ and each robot's longest period τₖ [s]."""
    return (periods * (coupling @ np.ones(len(periods))) + coupling @ periods) / math.pi


def gain_bounds(load: Array) -> Array:
    """Return the 1/cᵢ that each gain must stay below. A robot that L does not read has none."""
    return np.divide(1, load, out=np.full(len(load), math.inf), where=load > 0)


def auto_gains(load: Array) -> Array:
    """Return the gains of `gain: auto`. A robot that L does not read gets the largest of them."""
    return AUTO_SHARE / np.where(load > 0, load, load[load > 0].min())


@dataclass(frozen=True, eq=False)
class OwnCertificate(Certificate):
    """`tau_min` and `tau_max` bound the rounds, and `gain` is the largest of the `gains`."""

    coupling: Matrix  # Kᵢₖ
    periods: Array  # τₖ [s]
    gains: Array  # γᵢ

    def facts(self, team: Team, robot: int) -> RobotFacts:
        return super().facts(team, robot)._replace(gain=float(self.gains[robot]))

    @cached_property
    def loads(self) -> Array:
        """Each robot's cᵢ."""
        return loads(self.coupling, self.periods)

    @property
    def within_bound(self) -> bool:
        """Whether L never exceeds its first value, whichever robots sit out."""
        return bool((self.gains * self.loads < 1).all())

    @property
    def paper_certified(self) -> bool:
        """The paper's theorems need one timer."""
        return False

    @property
    def longest_step(self) -> float:
        """The largest γᵢτᵢ."""
        return float((self.gains * self.periods).max())

    @property
    def overrun(self) -> float:
        """A round moves the team by at most γτ‖∇L‖, and with unequal gains not always nearer."""
        return 1 + self.gain * self.tau_max * self.spectrum.beta_plus

    @cached_property
    def slowdowns(self) -> Array:
        """How many times higher each robot's bound would be, if all talked in every round."""
        fastest = loads(self.coupling, np.full(len(self.periods), self.tau_max))
        return np.divide(self.loads, fastest, out=np.ones(len(fastest)), where=fastest > 0)

    def slowed_by(self, robot: int) -> list[int]:
        """Return the robots whose long periods lower this one's bound. It may be among them."""
        _, read, _ = sparse.find(self.coupling[robot])
        return sorted(read[self.periods[read] > self.tau_max].tolist())

    def allowance(self, unsent: Array) -> float:
        """Bound how far L can ever rise above its present value.

        `unsent` is each robot's ∫‖ẋᵢ‖² dt [m²/s] since it last talked.
        """
        return float(self.loads @ unsent)
