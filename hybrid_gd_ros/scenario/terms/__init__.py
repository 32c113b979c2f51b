"""The terms of an objective. A new term is one file here and one line in TERMS."""

from collections.abc import Callable

from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.term import Term
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.terms.anchor import Anchor
from hybrid_gd_ros.scenario.terms.consensus import Consensus
from hybrid_gd_ros.scenario.terms.coverage import Coverage
from hybrid_gd_ros.scenario.terms.floor_coverage import FloorCoverage
from hybrid_gd_ros.scenario.terms.formation import Formation
from hybrid_gd_ros.scenario.terms.python import PythonTerm
from hybrid_gd_ros.scenario.terms.quadratic import QuadraticTerm


def _coverage(field: Field, team: Team) -> Term:
    return FloorCoverage(field, team) if team.limits else Coverage(field, team)


TERMS: dict[str, Callable[[Field, Team], Term]] = {
    "consensus": Consensus,
    "formation": Formation,
    "anchor": Anchor,
    "coverage": _coverage,
    "quadratic": QuadraticTerm,
    "python": PythonTerm,
}
