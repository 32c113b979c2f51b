"""YAML as people expect it: `1e-3` is a number, `on` is a name, and a key may not repeat."""

import re
from typing import Any, ClassVar

import yaml

from hybrid_gd_ros.errors import DataError

_TAG = "tag:yaml.org,2002:"
_MOST_DEPTH = 50


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        lines: dict[str, int] = {}
        for key, _ in node.value:
            line = key.start_mark.line + 1
            if str(key.value) in lines:
                raise DataError(
                    f"line {line}: the key '{key.value}' repeats line {lines[str(key.value)]}",
                    "Keep one of them",
                )
            lines[str(key.value)] = line
        return super().construct_mapping(node, deep)


for _name, _pattern, _first in (
    ("null", r"~|null|Null|NULL|", ["~", "n", "N", ""]),
    ("bool", r"true|True|TRUE|false|False|FALSE", "tTfF"),
    ("int", r"[-+]?[0-9]{1,18}", "-+0123456789"),
    ("float", r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?", "-+.0123456789"),
    ("merge", r"<<", "<"),
):
    _Loader.add_implicit_resolver(_TAG + _name, re.compile(f"^(?:{_pattern})$"), list(_first))
_Loader.add_constructor(_TAG + "int", lambda _, node: int(node.value))  # 010 is ten, not eight


def parse(text: str) -> Any:
    """Parse one YAML document.

    Raises:
        DataError: It is malformed, or repeats a key.
    """
    depth = 0
    for bracket in re.findall(r"[\[\]{}]", re.sub(r"#.*", "", text)):
        depth += 1 if bracket in "[{" else -1
        if depth > _MOST_DEPTH:  # libyaml would overflow the stack
            raise DataError("has brackets that are never closed", "Close them")
    text = re.sub(r"(?m)[ \t]+$", "", text)
    try:
        documents = [part for part in yaml.load_all(text, _Loader) if part is not None]
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        tabbed = re.match(r" *\t", [*text.split("\n"), ""][line])
        raise DataError(
            f"line {line + 1} is not valid YAML ({error.problem})",
            "Indent with spaces, not tabs"
            if tabbed
            else "Check the indentation, brackets and colons there and just above",
        ) from None
    except DataError:
        raise
    except (yaml.YAMLError, ValueError) as error:
        reason = " ".join(str(error).split())
        raise DataError(f"is not valid YAML ({reason})", "Save it as plain text") from None
    if len(documents) > 1:
        raise DataError("holds several YAML documents", "Remove the `---` between them")
    return documents[0] if documents else None
