"""Where a key belongs that was written at the wrong level."""

import difflib
import re
from collections.abc import Iterator

from hybrid_gd_ros.common.errors import UnknownKeyError
from hybrid_gd_ros.scenario.parse import KEYS
from hybrid_gd_ros.scenario.schema import forms

_REPEATS = (("mission", "[]", "objective"), ("robots", "[]", "base"))  # of a top-level section


def _sections_that_take(name: str) -> Iterator[str]:
    """Yield how the key is written in each section that has it."""
    for path, form in forms():
        if path and path[:3] not in _REPEATS and name in form.get("properties", ()):
            text = f"{{{name}: …}}"
            for step in reversed(path):
                text = f"[{text}]" if step == "[]" else f"{{{step}: {text}}}"
            yield re.sub(r"^objective: \[\{(\w+: \{.*)\}\]$", r"- \1", text[1:-1])


def misplaced_key_remedy(error: UnknownKeyError) -> str:
    """Return the remedy for an unknown key: where it belongs, if it is known elsewhere."""
    name = error.key.rpartition(".")[2]
    if difflib.get_close_matches(name, error.allowed, 1, 0.85):  # `robots` for `robot`
        return error.remedy
    if "params" in error.allowed and not difflib.get_close_matches(name, error.allowed, 1):
        return f"If your class takes it, write `params: {{{name}: …}}`. {error.remedy}"
    if name == "within" and "graph" in error.allowed:
        return "It is a kind of graph. Write `graph: {within: …}`"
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
