"""The terms of an objective. A new term is one file here and one line in TERMS."""

from collections.abc import Callable

from hybrid_gd_ros.inputs.fields import Field
from hybrid_gd_ros.maths.team import Team
from hybrid_gd_ros.terms.anchor import Anchor
from hybrid_gd_ros.terms.consensus import Consensus
from hybrid_gd_ros.terms.coverage import Coverage
from hybrid_gd_ros.terms.floor_coverage import FloorCoverage
from hybrid_gd_ros.terms.formation import Formation
from hybrid_gd_ros.terms.python import PythonTerm
from hybrid_gd_ros.terms.quadratic import QuadraticTerm
from hybrid_gd_ros.terms.term import Term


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
