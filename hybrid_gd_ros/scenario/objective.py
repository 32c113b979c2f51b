"""The `objective` key: its terms, and whether their sum can be minimised."""

from dataclasses import replace

import numpy as np

from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.parts import Quadratic
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.limits import Limits
from hybrid_gd_ros.problem.optimisation import add_terms
from hybrid_gd_ros.problem.term import Term
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.terms import TERMS, read_term
from hybrid_gd_ros.scenario.terms.coverage import Coverage
from hybrid_gd_ros.scenario.terms.python import PythonTerm
from hybrid_gd_ros.scenario.terms.quadratic import QuadraticTerm


def read_objective(field: Field, team: Team, limits: Limits) -> tuple[tuple[Term, ...], Objective]:
    """Read the terms, and add them up."""
    terms = []
    entries = field.items("terms, each after a dash, such as `- consensus: {graph: ring}`")
    for entry in entries:
        if len(entry.keys(*TERMS).value or {}) != 1:
            raise entry.expected("one term an entry, each after its own dash")
        (kind,) = entry.value
        terms.append(read_term(kind, entry.get(kind), team, limits))
    if sum(isinstance(term, Coverage) and term.repartition for term in terms) > 1:
        raise field.error("repartitions twice", "Keep `repartition` on one coverage term")
    everyone = np.ones(len(team), bool)
    far = team.origin is not None
    with field.blamed():
        objective = add_terms(team, terms, everyone, None)
        spectrum = objective.spectrum
    if objective.convex and objective.smooth and not spectrum.beta:
        raise field.error(
            "is not strongly convex", "Give the class a beta above 0 or none at all, or add anchors"
        )
    if len(terms) > 1 and any(part.pl for part in objective.smooth):
        raise field.error(
            "has other terms beside one with `pl`, and a sum does not keep that constant",
            "Remove `pl`, or make the other terms part of your class",
        )
    may_slope = any(isinstance(term, QuadraticTerm) for term in terms) and not any(
        isinstance(term, PythonTerm) for term in terms
    )
    if not spectrum.beta and may_slope:
        plain = add_terms(replace(team, origin=None), terms, everyone, None) if far else objective
        _require_minimum(field, plain.quadratic)
    if not spectrum.K:
        raise field.error("is constant, so nothing would move", "Add an anchor or a second robot")
    if objective.lipschitz and len(terms) > 1:
        for term in terms:
            term.verify(objective)
        if objective.convex and not spectrum.beta:
            _require_felt(entries, terms, objective)
    return tuple(terms), objective


def _require_minimum(field: Field, quadratic: Quadratic) -> None:
    b = quadratic.b
    slope = np.linalg.norm(quadratic.solver.flat_part(b))
    if slope > 1e-9 * np.linalg.norm(b) or b[quadratic.Q.diagonal() == 0].any():
        raise field.error(
            "has no minimum: b slopes along a direction in which Q is flat",
            "Add an anchor, or give a b in the range of Q",
        )


def _require_felt(entries: list[Field], terms: list[Term], objective: Objective) -> None:
    """Where the sum seems flat, each term must be. Else the team would stop short, unawares."""
    probe = np.random.default_rng(0).standard_normal(len(objective.team.start))
    flat = objective.quadratic.solver.flat_part(probe)
    for entry, term in zip(entries, terms, strict=True):
        part = term.part(np.ones(len(objective.team), bool))
        assert isinstance(part, Quadratic)
        if np.abs(part.Q @ flat).max() > 1e-5 * abs(part.Q).max() * np.abs(flat).max():
            raise entry.error(
                "is so weak beside the other terms that rounding hides it", "Raise its weight"
            )
