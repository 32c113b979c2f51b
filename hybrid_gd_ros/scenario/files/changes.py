"""`--set KEY=VALUE`: changes to a scenario that leave its file alone."""

import re
from collections.abc import Iterable
from copy import copy
from typing import Any

from hybrid_gd_ros.common.errors import DataError, InputError
from hybrid_gd_ros.common.phrases import quoted, shortened
from hybrid_gd_ros.scenario.files import documents
from hybrid_gd_ros.scenario.files.fields import suggest

_KEY = re.compile(r"\w+(\.\w+|\[\d+\])*")
_QUOTED = r"\"[^\"]*\"|'[^']*'"
_BEFORE_A_KEY = re.compile(rf"(?<=[=\s\[{{,])(?:{_QUOTED})|(?P<gap>[\s,;]+(?={_KEY.pattern} *=))")


def refusal(change: str, error: DataError) -> InputError:
    """Build the error about one `--set`."""
    return InputError(f"--set {shortened(change, 80)}: {error}")


def separate_changes(text: str) -> list[str]:
    """Split several changes that share one argument, at the spaces or commas before each KEY=."""
    lines = _BEFORE_A_KEY.sub(lambda found: "\n" if found["gap"] else found[0], text).splitlines()
    return [line.strip() for line in lines if line.strip()]


def split_change(change: str) -> tuple[str, str]:
    """Return the key, with dots for any brackets, and the value's text."""
    key, equals, value = map(str.strip, change.partition("="))
    if not equals or not _KEY.fullmatch(key) or len(value.splitlines()) != 1:
        remedy = "Write it like timer.tau_max=0.1. The value null removes a key"
        raise refusal(change, DataError("is not KEY=VALUE on one line", remedy))
    return key.replace("[", ".").replace("]", ""), value


def apply_changes(document: Any, changes: Iterable[str]) -> Any:
    """Return a parsed scenario with these changes, made in order.

    Raises:
        InputError: A key leads nowhere, or a value is not YAML.
    """
    for change in changes:
        key, value = split_change(change)
        try:
            document = _with(document, [], key.split("."), documents.parse(value))
        except DataError as error:
            raise refusal(change, error) from None
    return document


def _with(node: Any, above: list[str], steps: list[str], value: Any) -> Any:
    """Copy what lies on the way, since a YAML alias may share it with other keys."""
    if not steps:
        return value
    where = ".".join(above) or "the scenario"
    step, *rest = steps
    place: int | str = step
    if isinstance(node, list):
        place, rest = _entry(node, where, steps)
        node = copy(node)
        old = node[place]
    elif isinstance(node, dict | None):
        node = dict(node or {})
        old = node.get(step)
    else:
        raise DataError(
            f"{where} is {quoted(node)}, which has no keys",
            f"Set it as a whole, as in --set '{where}={{{step}: …}}'",
        )
    if value is None and old is None:
        raise DataError(f"{where} has no '{step}' to remove", "Check its spelling")
    if value is None and not rest:
        del node[place]
    else:
        node[place] = _with(old, [*above, str(place)], rest, value)
    return node


def _entry(entries: list[Any], where: str, steps: list[str]) -> tuple[int, list[str]]:
    """Find an entry by its index, its `name`, or its one key. Return the steps left within it."""
    step = steps[0]
    indices = f"0 to {len(entries) - 1}"
    if step.isdecimal():
        if len(step) > 9 or int(step) >= len(entries):
            raise DataError(f"{where} has no entry {step}", f"Count from {indices}")
        return int(step), steps[1:]
    labels = {
        index: str(entry.get("name", next(iter(entry))))
        for index, entry in enumerate(entries)
        if isinstance(entry, dict) and ("name" in entry or len(entry) == 1)
    }
    found = [index for index, label in labels.items() if label == step]
    if not found:
        raise DataError(f"{where} has no '{step}'", suggest(step, [*labels.values(), indices]))
    if len(found) > 1:
        raise DataError(
            f"{where} has '{step}' {len(found)} times", f"Write {where}.{found[0]}.{step}"
        )
    return found[0], steps[1:] if "name" in entries[found[0]] else steps
