"""The terms of an objective. A new term is one file here and one line in TERMS."""

from hybrid_gd_ros.terms.anchor import Anchor
from hybrid_gd_ros.terms.consensus import Consensus
from hybrid_gd_ros.terms.coverage import Coverage
from hybrid_gd_ros.terms.formation import Formation
from hybrid_gd_ros.terms.python import PythonTerm
from hybrid_gd_ros.terms.quadratic import QuadraticTerm
from hybrid_gd_ros.terms.term import Term

TERMS: dict[str, type[Term]] = {
    "consensus": Consensus,
    "formation": Formation,
    "anchor": Anchor,
    "coverage": Coverage,
    "quadratic": QuadraticTerm,
    "python": PythonTerm,
}
