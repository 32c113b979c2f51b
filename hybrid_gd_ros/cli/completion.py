"""What a shell offers at the Tab key."""

from argparse import Action, ArgumentParser
from importlib import import_module
from typing import Any

from argcomplete import autocomplete
from argcomplete.completers import FilesCompleter

from hybrid_gd_ros.scenario.shipped import shipped_names

_FILES = ("FILE", "DIR", "BAG", "SCENARIO", "RUN")  # what the names of their values begin with


def complete(parser: ArgumentParser) -> None:
    """Answer the shell, and exit."""
    values: Any = _values  # argcomplete calls any function, though it asks for its own class
    autocomplete(parser, always_complete_options=False, default_completer=values)


def _values(prefix: str, action: Action, **_: Any) -> list[str]:
    """Offer an argument's values. What takes numpy to know is imported only when it is asked."""
    kind = str(action.metavar)
    if action.dest == "set":
        paths = (path for path, _ in import_module("hybrid_gd_ros.scenario.schema").forms())
        return [f"{'.'.join(path)}=" for path in paths if path and not {"[]", "NAME"} & set(path)]
    if action.dest == "preset":
        return list(import_module("hybrid_gd_ros.problem.bases").PRESETS)
    if action.dest == "shape":
        return list(import_module("hybrid_gd_ros.logic.orders.order").SHAPE_NAMES)
    files = FilesCompleter()(prefix) if kind.startswith(_FILES) else []
    return [*files, *(shipped_names() if kind in ("SCENARIO", "RUN") else ())]
