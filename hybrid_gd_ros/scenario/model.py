"""A scenario: everything that the whole team agrees on."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hybrid_gd_ros.bases.base import Base
from hybrid_gd_ros.bases.body import Physics
from hybrid_gd_ros.inputs.source import Source
from hybrid_gd_ros.maths.arrays import Array
from hybrid_gd_ros.maths.certificate import Certificate
from hybrid_gd_ros.maths.limits import Limits
from hybrid_gd_ros.maths.lloyd import LloydObjective, Repartition
from hybrid_gd_ros.maths.objective import Objective
from hybrid_gd_ros.maths.parts import Quadratic, Smooth
from hybrid_gd_ros.maths.polygon import close_pairs
from hybrid_gd_ros.maths.schedule import Schedule
from hybrid_gd_ros.maths.stopping import Stop
from hybrid_gd_ros.maths.team import Team
from hybrid_gd_ros.scenario.faults import Faults
from hybrid_gd_ros.terms.term import Term


def add_terms(team: Team, terms: Sequence[Term], present: Array, K: float | None) -> Objective:
    """Sum the terms for the robots that are present. `K` is the whole team's, once known."""
    parts = [term.part(present) for term in terms]
    quadratics = [part for part in parts if isinstance(part, Quadratic)]
    smooth = [part for part in parts if isinstance(part, Smooth)]
    for part in parts:
        if isinstance(part, Repartition):
            return LloydObjective(team, quadratics, smooth, part, K)
    return Objective(team, quadratics, smooth)


@dataclass(frozen=True, eq=False)
class Scenario:
    """A parsed scenario file. Make one with `load_scenario`."""

    source: Source
    fingerprint: str
    team: Team
    terms: tuple[Term, ...]
    objective: Objective
    certificate: Certificate
    schedule: Schedule
    stop: Stop
    initial_eta: "Array | None"
    control_rate: float  # [Hz]
    limits: Limits
    peer_timeout: float | None  # [s] after which the team goes on without a robot; None holds
    bases: tuple[Base, ...]  # one a robot, or none where robots are points
    physics: Physics
    frame: str
    faults: Faults | None
    _reduced: dict[frozenset[int], Objective] = field(default_factory=dict)

    def objective_without(self, absent: frozenset[int]) -> Objective:
        """Return the objective of the team that goes on without these robots."""
        if not absent:
            return self.objective
        if absent not in self._reduced:
            if len(self._reduced) >= 8:
                self._reduced.clear()
            present = ~np.isin(np.arange(len(self.team)), list(absent))
            self._reduced[absent] = add_terms(self.team, self.terms, present, self.certificate.K)
        return self._reduced[absent]

    def neighbours(self, robot: int) -> list[int]:
        """Return the robots whose blocks this one needs in every round."""
        if self.limits.radius:
            return [other for other in range(len(self.team)) if other != robot]
        coupling = self.objective.coupling
        return sorted(
            coupling.indices[coupling.indptr[robot] : coupling.indptr[robot + 1]].tolist()
        )

    @cached_property
    def edges(self) -> Array:
        """The pairs of robots that the terms' graphs join."""
        return np.concatenate([term.edges for term in self.terms])

    @cached_property
    def crowded_goals(self) -> list[tuple[int, int]]:
        """The pairs of robots whose places at the minimiser are nearer than the limits allow."""
        if not (self.limits.radius and self.objective.convex):
            return []
        return close_pairs(self.objective.minimiser.reshape(-1, 2), self.limits.clearance)

    @cached_property
    def may_sidestep(self) -> Array:
        """Which robots sidestep when blocked: not those whose place is taken."""
        allowed = np.full(len(self.team), bool(self.limits.radius) and self.objective.convex)
        allowed[np.array(self.crowded_goals, int).ravel()] = False
        return allowed
