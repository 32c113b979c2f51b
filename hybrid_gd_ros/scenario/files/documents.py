"""YAML as people expect it: `1e-3` is a number, `on` is a name, and a key may not repeat."""

import re
from typing import Any, ClassVar

import yaml

from hybrid_gd_ros.common.errors import DataError

_TAG = "tag:yaml.org,2002:"
_MOST_DEPTH = 50
_MOST_COPIES = 10**6  # of values, by aliases
_POINT = re.compile(r"\b(start|centre|go) *: *(\[[-+\d, ]*\])")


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


class _Dumper(yaml.SafeDumper):
    yaml_implicit_resolvers = _Loader.yaml_implicit_resolvers


def write(value: Any, *, one_line: bool = False) -> str:
    """Write what `parse` reads back as the same value."""
    style = (
        {"default_flow_style": True, "width": 10**9} if one_line else {"default_flow_style": None}
    )
    text = yaml.dump(value, Dumper=_Dumper, sort_keys=False, allow_unicode=True, **style)
    return str(text).removesuffix("...\n")


def decimal_commas(text: str) -> list[str]:
    """Warn of points such as `[0,5, 1]`, where only some commas have a space after them."""
    found = [
        (key, point, re.sub(r"(?<=\d),(?=\d)", ".", point))
        for key, point in _POINT.findall(re.sub(r"#.*", "", text))
        if ", " in point and re.search(r"\d,\d", point)
    ]
    more = f", and {len(found) - 1:,} more like it" if len(found) > 1 else ""
    return [
        f"`{key}: {point:.80}` is read as {point.count(',') + 1} numbers{more}. For decimals "
        f"write {meant:.80}; otherwise put a space after every comma."
        for key, point, meant in found[:1]
    ]


def _require_modest(text: str) -> None:
    """Refuse nesting that would overflow libyaml's stack, and aliases that multiply."""
    opened: list[tuple[str | None, int]] = []  # each open collection's anchor, and `values` then
    deepest = [0]  # the depth reached within each
    anchored: dict[str | None, tuple[int, int]] = {}  # a collection's values and its own depth
    values = 0
    copies = 0
    for event in yaml.parse(text, _Loader):
        size = 1
        depth = len(opened)
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, values))
            depth += 1
            deepest.append(depth)
            anchored[event.anchor] = (0, _MOST_DEPTH)  # an alias inside it would never end
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            depth = deepest.pop()
            anchored[anchor] = (values - before, depth - len(opened))
        elif isinstance(event, yaml.AliasEvent):
            size, height = anchored.get(event.anchor, (1, 0))
            copies += size
            depth += height
        values += size
        deepest[-1] = max(deepest[-1], depth)
        if depth > _MOST_DEPTH or copies > _MOST_COPIES:
            line = event.start_mark.line if event.start_mark else 0
            raise _excess(re.sub(r"#.*", "", text), line + 1, copies)


def _excess(text: str, line: int, copies: int) -> DataError:
    if copies > _MOST_COPIES:
        return DataError(
            f"line {line}: its aliases stand for over {_MOST_COPIES:,} values",
            "Nest fewer of them, or give a large matrix as a file",
        )
    if sum(map(text.count, "[{")) > sum(map(text.count, "]}")):
        return DataError(f"line {line} has brackets that are never closed", "Close them")
    return DataError(f"line {line} is nested over {_MOST_DEPTH} levels deep", "Nest it less")


def _remedy(lines: list[str]) -> str:
    """Say what to do about the last of these lines."""
    *above, line = lines
    if re.match(r" *\t", line):
        return "Indent with spaces, not tabs"
    dashed = [found for row in above if (found := re.match(r"( *)- +(\w+):", row))]
    key = re.match(r"( +)(\w+):", line)
    if key and dashed and len(dashed[-1][1]) <= len(key[1]) < dashed[-1].start(2):
        return (
            f"Indent `{key[2]}` further: past the start of `{dashed[-1][2]}` if it is one of that "
            "term's keys, or else level with it"
        )
    return "Check the indentation, brackets and colons there and just above"


def parse(text: str) -> Any:
    """Parse one YAML document.

    Raises:
        DataError: It is malformed, or repeats a key.
    """
    text = re.sub(r"(?m)[ \t]+$", "", text)
    try:
        _require_modest(text)
        documents = [part for part in yaml.load_all(text, _Loader) if part is not None]
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        raise DataError(
            f"line {line + 1} is not valid YAML ({error.problem})",
            _remedy(text.split("\n")[: line + 1]),
        ) from None
    except DataError:
        raise
    except (yaml.YAMLError, ValueError) as error:
        reason = " ".join(str(error).split())
        raise DataError(f"is not valid YAML ({reason})", "Save it as plain text") from None
    if len(documents) > 1:
        raise DataError("holds several YAML documents", "Remove the `---` between them")
    return documents[0] if documents else None


def line_of(text: str, key: str) -> int | None:
    """Return the line of a key such as `robots[1].start`, or else of the nearest that holds it."""
    parts = yaml.compose_all(re.sub(r"(?m)[ \t]+$", "", text) if key else "", _Loader)
    node = next((part for part in parts if part.value), None)
    line = None
    rest = f".{key}"
    while isinstance(node, yaml.CollectionNode):
        if isinstance(node, yaml.MappingNode):
            steps = [(f".{name.value}", name, value) for name, value in node.value]
        else:
            steps = [(f"[{index}]", item, item) for index, item in enumerate(node.value)]
        fitting = [step for step in steps if f"{rest}.".startswith((f"{step[0]}.", f"{step[0]}["))]
        if not fitting:
            break
        step, name, node = max(fitting, key=lambda step: len(step[0]))
        line = name.start_mark.line + 1
        rest = rest.removeprefix(step)
    return line
