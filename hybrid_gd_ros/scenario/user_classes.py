"""The keys `class` and `params`, which name a user's Python class. Loading it runs that code."""

import hashlib
import importlib
import inspect
import sys
import types
from contextlib import suppress
from copy import deepcopy

from hybrid_gd_ros.descent.user_class import RobotFacts, UserClass, fault_in_words
from hybrid_gd_ros.scenario.files.fields import Field

ARGUMENTS = {
    "move": ("x", "gradient", "last_move", "period"),
    "talk": ("x", "held", "gradient", "round"),
}


def load_class(entry: Field, method: str) -> UserClass:
    """Return the class with its keyword arguments. Both count towards the fingerprint."""
    field = entry.get("class")
    form = "FILE.py:Class or package.module:Class"
    place, _, name = field.text(form).rpartition(":")
    if not place:
        raise field.expected(form)
    if field.source.folder is None:
        raise field.error(
            "names Python code, and code from a bag or a topic is never imported",
            "Pass your own copy of the scenario with --scenario",
        )
    params = entry.get("params", {})
    if not isinstance(params.value, dict):
        raise params.expected("a mapping of keyword arguments")
    params.note(_canonical(params.value))
    module = _load_module(field, place)
    if not hasattr(module, name):
        raise field.error(f"{place} defines no '{name}'", "Check the class's name")
    return UserClass(field.value.strip(), method, getattr(module, name), params.value)


def read_user_class(entry: Field, method: str, facts: RobotFacts) -> UserClass:
    """Read a law or a rule, and refuse one that cannot be built for a robot with these facts."""
    field = entry.keys("class", "params").get("class")
    code = load_class(entry, method)
    form = f"{method}(self, {', '.join(ARGUMENTS[method])})"
    if not callable(getattr(code.kind, method, None)):
        raise field.error(f"{field.value} has no method '{method}'", f"Add {form}")
    try:
        built = code.kind(facts, **deepcopy(code.params))
    except BaseException as error:
        raise field.error(
            f"{field.value} cannot be built: {code.fault(error, '__init__')}",
            "Mend the class or its params. It is built as Class(robot, **params)",
        ) from error
    try:
        with suppress(ValueError):  # compiled code need not tell its arguments
            inspect.signature(getattr(built, method), follow_wrapped=False).bind(*ARGUMENTS[method])
    except TypeError:
        raise field.error(f"{field.value} has other arguments", f"Write {form}") from None
    return code


def _load_module(field: Field, place: str) -> types.ModuleType:
    path = f"{field.source.folder}/{place}"
    code = b""
    if place.endswith(".py"):
        with field.blamed():
            code = field.source.read(place)
        field.source.note(f"{field.key}.code", code.replace(b"\r\n", b"\n"))
    try:
        if not place.endswith(".py"):
            return importlib.import_module(place)
        module = types.ModuleType(f"_hybrid_gd_user_{hashlib.sha256(code).hexdigest()}")
        module.__file__ = path
        sys.modules[module.__name__] = module  # dataclasses look their module up there
        exec(compile(code, path, "exec"), module.__dict__)
    except BaseException as error:
        raise field.error(fault_in_words(error, path), "Mend the file") from error
    return module


def _canonical(value: object) -> object:
    if isinstance(value, dict):
        return sorted((str(key), _canonical(item)) for key, item in value.items())
    if isinstance(value, list):
        return [_canonical(item) for item in value]
    return float(value) if isinstance(value, int) else value
