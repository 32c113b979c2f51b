"""A user's own term, as a Python class. Loading it runs that code."""

import importlib
import sys
import types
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


class PythonTerm(Term):
    """w f(x), for a class with `value(x)` and `gradient(x)`, built as `Class(blocks, **params)`."""

    def __init__(self, field: Field, team: Team) -> None:
        super().__init__(team)
        field.keys("class", "beta", "K", "pl", "depends", "params", "weight")
        self._field = field.get("class")
        if field.source.folder is None:
            raise self._field.error(
                "names Python code, and code from a bag or a topic is never imported",
                "Pass your own copy of the scenario with --scenario",
            )
        convex = field.get("beta").given
        beta = field.get("beta").number(0) if convex else 0.0
        K = field.get("K").number(max(beta, 1e-30))
        beta = beta if convex else -K
        pl = field.get("pl").positive(K) if field.get("pl").given else 0.0
        if pl and convex:
            raise field.get("pl").error("is for a term that is not convex", "Remove it, or `beta`")
        weight = field.get("weight", 1).positive()
        depends = field.get("depends")
        params = field.get("params", {})
        if not depends.given:
            raise depends.expected("the graph of robots whose gradients read each other, or none")
        if not depends.is_word("none"):
            self.edges, _ = read_graph(depends, np.arange(len(team)), team)
        if not isinstance(params.value, dict):
            raise params.expected("a mapping of keyword arguments")
        params.note(_canonical(params.value))
        blocks = {name: team.block(i) for i, name in enumerate(team.names)}
        made = self._guarded(lambda: self._load()(blocks, **params.value))

        def value(x: Array) -> float:
            return self._guarded(lambda: float(made.value(x.copy())))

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

    def _guarded(self, call: Callable[[], Any]) -> Any:
        try:
            return call()
        except (Exception, SystemExit) as error:
            if getattr(error, "key", None) == self._field.key:
                raise
            raise self._field.error(
                f"{self._field.value} raised {type(error).__name__}: {error}", "Mend the class"
            ) from error

    def _load(self) -> Any:
        form = "FILE.py:Class or package.module:Class"
        place, _, name = self._field.text(form).rpartition(":")
        if not place:
            raise self._field.expected(form)
        if not place.endswith(".py"):
            return getattr(importlib.import_module(place), name)
        with self._field.blamed():
            code = self._field.source.read(place)
        self._field.source.note(f"{self._field.key}.code", code.replace(b"\r\n", b"\n"))
        module = types.ModuleType(f"_hybrid_gd_term_{id(self)}")
        module.__file__ = f"{self._field.source.folder}/{place}"
        sys.modules[module.__name__] = module  # dataclasses look their module up there
        exec(compile(code, module.__file__, "exec"), module.__dict__)
        if not hasattr(module, name):
            raise self._field.error(f"{place} defines no '{name}'", "Check the class's name")
        return getattr(module, name)


def _canonical(value: object) -> object:
    if isinstance(value, dict):
        return sorted((str(key), _canonical(item)) for key, item in value.items())
    if isinstance(value, list):
        return [_canonical(item) for item in value]
    return float(value) if isinstance(value, int) else value
