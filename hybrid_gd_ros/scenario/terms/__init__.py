"""The terms of an objective. A new term is one file here and one line in TERMS."""

from collections.abc import Callable

from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.limits import Limits
from hybrid_gd_ros.problem.term import Term
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.terms.anchor import Anchor
from hybrid_gd_ros.scenario.terms.consensus import Consensus
from hybrid_gd_ros.scenario.terms.coverage import Coverage
from hybrid_gd_ros.scenario.terms.floor_coverage import FloorCoverage
from hybrid_gd_ros.scenario.terms.formation import Formation
from hybrid_gd_ros.scenario.terms.python import PythonTerm
from hybrid_gd_ros.scenario.terms.quadratic import QuadraticTerm

TERMS: dict[str, Callable[[Field, Team], Term]] = {
    "consensus": Consensus,
    "formation": Formation,
    "anchor": Anchor,
    "coverage": Coverage,
    "quadratic": QuadraticTerm,
    "python": PythonTerm,
}
AMONG_WALLS: dict[str, Callable[[Field, Team, Limits], Term]] = {"coverage": FloorCoverage}


def read_term(kind: str, field: Field, team: Team, limits: Limits) -> Term:
    """Read a term. Some take another form where there are walls."""
    if limits.floor and kind in AMONG_WALLS:
        return AMONG_WALLS[kind](field, team, limits)
    return TERMS[kind](field, team)
