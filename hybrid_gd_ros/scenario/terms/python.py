"""A user's own term, as a Python class. Loading it runs that code."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.parts import Smooth
from hybrid_gd_ros.descent.spot_checks import verify
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.term import Term
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.terms.graph import read_graph
from hybrid_gd_ros.scenario.user_classes import load_class


class PythonTerm(Term):
    """w f(x), for a class with `value(x)` and `gradient(x)`, built as `Class(blocks, **params)`."""

    def __init__(self, field: Field, team: Team) -> None:
        super().__init__(team)
        field.keys("class", "beta", "K", "pl", "depends", "params", "weight")
        self._field = field.get("class")
        self._code = load_class(field, "gradient")
        convex = field.get("beta").given
        beta = field.get("beta").number(0) if convex else 0.0
        K = field.get("K").number(max(beta, 1e-30))
        beta = beta if convex else -K
        pl = field.get("pl").positive(K) if field.get("pl").given else 0.0
        if pl and convex:
            raise field.get("pl").error("is for a term that is not convex", "Remove it, or `beta`")
        weight = field.get("weight", 1).positive()
        depends = field.get("depends")
        if not depends.given:
            raise depends.expected("the graph of robots whose gradients read each other, or none")
        if not depends.is_word("none"):
            self.edges, _ = read_graph(depends, np.arange(len(team)), team)
        blocks = {name: team.block(i) for i, name in enumerate(team.names)}
        made = self._guarded(lambda: self._code.kind(blocks, **self._code.params), "__init__")

        def value(x: Array) -> float:
            return self._guarded(lambda: float(made.value(x.copy())), "value")

        def gradient(x: Array) -> Array:
            return self._guarded(lambda: np.array(made.gradient(x.copy()), dtype=float))

        self._entry = field
        self._claim = Smooth(value, gradient, beta, K, self.edges, pl)
        with field.blamed():  # alone first, so that no other term is blamed for its faults
            verify(self._claim, team, lambda x: gradient(x) / K)
        self._part = Smooth(
            lambda x: weight * value(x),
            lambda x: weight * gradient(x),
            weight * beta,
            weight * K,
            self.edges,
            weight * pl,
        )

    def part(self, present: Array) -> Smooth:
        return self._part

    def verify(self, objective: Objective) -> None:
        K = objective.spectrum.K
        with self._entry.blamed():
            verify(self._claim, self.team, lambda x: objective.evaluate(x)[1] / K)

    def _guarded(self, call: Callable[[], Any], method: str = "") -> Any:
        try:
            return call()
        except BaseException as error:
            raise self._field.error(self._code.fault(error, method), "Mend the class") from error
