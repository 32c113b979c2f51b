"""Where a key belongs that was written at the wrong level.

The readers are asked which keys they take, so that there is no second list to keep up.
"""

import difflib
import re
from collections.abc import Iterator
from typing import Any

from hybrid_gd_ros.common.errors import ScenarioError, UnknownKeyError
from hybrid_gd_ros.scenario.files import documents
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.parse import KEYS, from_source
from hybrid_gd_ros.scenario.terms import TERMS

_LEAST = {
    "robots": {"count": 2, "layout": "line"},
    "objective": [{"consensus": {"graph": "line"}}],
}
_ODD = {"?": 0}


def _sections() -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield how each section is written round a key, and keys that put an odd one there."""
    for key in KEYS:
        yield f"{key}: {{%s}}", {key: _ODD}
        yield f"{key}: [{{%s}}]", {key: [_ODD]}
    for term in TERMS:
        yield f"- {term}: {{%s}}", {"objective": [{term: _ODD}]}
    density = {"area": [[0, 0], [1, 0], [0, 1]], "density": _ODD}
    yield "- coverage: {density: {%s}}", {"objective": [{"coverage": density}]}
    yield "faults: {outages: [{%s}]}", {"faults": {"outages": [_ODD]}}


def _sections_that_take(name: str) -> Iterator[str]:
    for form, keys in _sections():
        try:
            from_source(Source("", documents.write({**_LEAST, **keys}), None))
        except ScenarioError as error:
            if isinstance(error, UnknownKeyError) and name in error.allowed:
                yield form % f"{name}: …"


def misplaced_key_remedy(error: UnknownKeyError) -> str:
    """Return the remedy for an unknown key: where it belongs, if it is known elsewhere."""
    name = error.key.rpartition(".")[2]
    if difflib.get_close_matches(name, error.allowed, 1, 0.85):  # `robots` for `robot`
        return error.remedy
    sections = list(_sections_that_take(name))
    in_term = any(section.startswith("-") for section in sections)
    if in_term and re.fullmatch(r".*objective\[\d+\]\.\w+", error.key):
        return f"It belongs inside a term: indent `{name}` further than the term's name"
    if name in KEYS and name != error.key:
        return f"It belongs at the top level: write `{name}:` with no indentation"
    if not sections:
        return error.remedy
    if in_term and re.search(r"objective\[\d+\]\.\w+\.", error.key):
        return f"It does not go with this term's other keys. {error.remedy}"
    return "It belongs elsewhere. Write " + " or ".join(f"`{section}`" for section in sections)
