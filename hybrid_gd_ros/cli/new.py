"""`hybrid-gd new`."""

import os
import shlex
from argparse import Namespace
from pathlib import Path

from hybrid_gd_ros.cli.answer import Answer
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.common.sizes import MAX_LIVE
from hybrid_gd_ros.problem.bases import PRESETS
from hybrid_gd_ros.scenario.files.fields import suggest
from hybrid_gd_ros.scenario.starter import first_scenario


def execute(arguments: Namespace) -> Answer:
    """Write a first scenario to a new file, or print it."""
    if not 1 <= arguments.robots <= MAX_LIVE:
        raise InputError(f"--robots takes a number from 1 to the limit of {MAX_LIVE}.")
    preset = arguments.preset.lower()
    if preset not in PRESETS:
        raise InputError(f"--preset {preset}: there is no such preset. {suggest(preset, PRESETS)}.")
    path = Path(arguments.file).expanduser()
    folder = path.parent.resolve()
    if arguments.file and os.path.lexists(path):
        raise InputError(f"{path} exists, and `new` never overwrites. Name a new file.")
    if not folder.is_dir():
        raise InputError(f"{path}: cannot be written. Is its folder there?")
    map_path = arguments.map and os.path.abspath(Path(arguments.map).expanduser())
    if arguments.file and Path(map_path).is_relative_to(folder):  # so the two can move together
        map_path = os.path.relpath(map_path, folder)
    text = first_scenario(arguments.robots, preset, map_path, folder)
    if not arguments.file:
        return Answer({"file": None, "text": text}, text.rstrip())
    with path.open("x", encoding="utf-8") as file:
        file.write(text)
    advice = f"Wrote {path}. Next: hybrid-gd check {shlex.quote(str(path))}"
    return Answer({"file": str(path), "text": text}, advice)
