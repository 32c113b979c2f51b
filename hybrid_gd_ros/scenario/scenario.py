"""A scenario: everything that the whole team agrees on."""

from dataclasses import dataclass
from functools import cached_property

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.certificate import Certificate
from hybrid_gd_ros.descent.laws import Law
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.schedule import Schedule
from hybrid_gd_ros.descent.stopping import StopCriteria
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.bases.base import Base
from hybrid_gd_ros.problem.bases.physics import Physics
from hybrid_gd_ros.problem.limits import Limits
from hybrid_gd_ros.problem.mission import Mission
from hybrid_gd_ros.problem.term import Term
from hybrid_gd_ros.scenario.faults import Faults
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.warnings import FAULTS_WARNING, coarse_threshold, mission_warnings


@dataclass(frozen=True, eq=False)
class Scenario:
    """A parsed scenario file. Make one with `load_scenario`."""

    source: Source
    fingerprint: str
    team: Team
    mission: Mission
    schedule: Schedule
    stop: StopCriteria
    initial_eta: "Array | None"
    control_rate: float  # [Hz]
    limits: Limits
    peer_timeout: float | None  # [s] after which the team goes on without a robot; None holds
    bases: tuple[Base, ...]  # one a robot, or none where robots are points
    physics: Physics
    frame: str
    faults: Faults | None

    @property
    def terms(self) -> tuple[Term, ...]:
        """The terms of `objective`."""
        return self.mission.optimisation.terms

    @property
    def certificate(self) -> Certificate:
        """What the gain and the periods guarantee."""
        return self.mission.optimisation.certificate

    @property
    def law(self) -> Law:
        """The update law."""
        return self.mission.optimisation.law

    @cached_property
    def objective(self) -> Objective:
        """L in stage 0, for a team that stands at its starts."""
        return self.mission.task(self.mission.opening).objective

    @cached_property
    def warnings(self) -> list[str]:
        """What is legal but probably not meant, as the commands print it."""
        found = [*self.source.warnings, *mission_warnings(self.mission)]
        if (rule := self.schedule.talk) and self.certificate.staleness:
            found += coarse_threshold(self.mission, self.stop, rule.params["threshold"])
        if self.faults:
            found.append(FAULTS_WARNING)
        return found
