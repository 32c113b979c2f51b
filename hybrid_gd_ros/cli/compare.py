"""`hybrid-gd compare`."""

import csv
import math
import sys
from argparse import Namespace
from collections import Counter
from pathlib import Path
from typing import Any

from hybrid_gd_ros.analysis.record.export import csv_cell
from hybrid_gd_ros.analysis.record.outcome import clusters_in_words, failures
from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.cli.answer import Answer
from hybrid_gd_ros.cli.outputs import check_outputs, write_plot
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.common.phrases import duration, printable, table
from hybrid_gd_ros.common.progress import ProgressLine
from hybrid_gd_ros.scenario.load import load_scenario
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.scenario.shipped import shipped_names
from hybrid_gd_ros.scenario.warnings import unsimulated
from hybrid_gd_ros.simulation.exact import simulate

_COLUMNS: dict[str, tuple[str, Any]] = {  # a key of the summary: its heading, and how it is written
    "run": ("Run", str),
    "kind": ("From", str),
    "converged": ("Converged", lambda converged: "yes" if converged else "no"),
    "end": ("End", str),
    "rounds": ("Rounds", "{:,}".format),
    "t": ("Time", duration),
    "messages": ("Blocks sent", "{:,}".format),
    "idle_fraction": ("Sat out", "{:.1%}".format),
    "L": ("L", "{:.4g}".format),
    "error": ("Within", "{:.2g} m".format),
    "min_separation": ("Closest blocks", "{:.3f} m".format),
}


def execute(arguments: Namespace) -> Answer:
    """Read each bag and simulate each scenario, and set them side by side."""
    given = load_scenario(arguments.scenario, arguments.set) if arguments.scenario else None
    check_outputs(arguments, given.source if given else None)
    inputs = [_open(name, arguments) for name in arguments.runs]
    if arguments.set and not any(isinstance(each, Scenario) for each in (given, *inputs)):
        raise InputError("--set changes scenarios, and these are all bags. See `replay`.")
    records = {}
    runs = []
    for name, each in zip(_labels(arguments.runs), inputs, strict=True):
        record = records[name] = _record(name, each, given)
        kind = "simulation" if isinstance(each, Scenario) else "bag"
        runs.append({"run": name, "kind": kind, **record.summary(), "notes": record.notes})
    keys = [key for key in _COLUMNS if any(key in run for run in runs)]
    if arguments.csv:
        with Path(arguments.csv).open("w", newline="", encoding="utf-8") as file:
            rows = ([csv_cell(run.get(key)) for key in keys] for run in runs)
            csv.writer(file).writerows([keys, *rows])
    if arguments.plot:
        from hybrid_gd_ros.views.plots.comparison import draw_comparison

        write_plot(arguments.plot, lambda: draw_comparison(records))
    cells = [[_COLUMNS[key][0] for key in keys]]
    cells += [[_cell(key, run.get(key, math.nan)) for key in keys] for run in runs]
    notes = [f"{run['run']}: {note}" for run in runs for note in _remarks(run)]
    return Answer({"runs": runs}, "\n\n".join(filter(None, [table(cells), "\n".join(notes)])))


def _remarks(run: dict[str, Any]) -> list[str]:
    """Say what a run's row does not show."""
    failed = (f"{label}: {text}" for label, text in failures(run).items())
    return list(filter(None, [*failed, clusters_in_words(run), *run["notes"]]))


def _open(name: str, arguments: Namespace) -> Path | Scenario:
    """Return a bag's path, or else the checked scenario."""
    path = Path(name).expanduser()
    if path.is_dir() or path.suffix in (".mcap", ".db3", ".zstd") or path.name == "metadata.yaml":
        return path
    if not path.exists() and not path.suffix and path.name not in shipped_names():
        shipped = ", ".join(shipped_names())
        raise InputError(f"{name}: no such bag or scenario. Give a path, or one of: {shipped}.")
    scenario = load_scenario(name, arguments.set)
    check_outputs(arguments, scenario.source)
    for warning in (*scenario.warnings, *unsimulated(scenario.physics)):
        print(printable(f"warning: {name}: {warning}"), file=sys.stderr)
    return scenario


def _record(name: str, run: Path | Scenario, given: Scenario | None) -> Record:
    with ProgressLine() as progress:
        if isinstance(run, Scenario):
            return simulate(run, progress=lambda j: progress.show(f"{name}: round {j:,}"))
        require("mcap", "rosbags")
        from hybrid_gd_ros.analysis.bags.recording import read_recording

        return read_recording(
            run, given, None, lambda text: progress.show(f"{name}: {text}")
        ).record


def _labels(names: list[str]) -> list[str]:
    """Name runs by the last part of their paths, where that tells them apart."""
    short = [Path(name).name.removesuffix(".yaml") or name for name in names]
    labels = short if len(set(short)) == len(set(names)) else names
    counts = Counter(labels)
    return [f"{label} ({k})" if counts[label] > 1 else label for k, label in enumerate(labels, 1)]


def _cell(key: str, value: Any) -> str:
    unknown = value is None or (isinstance(value, float) and not math.isfinite(value))
    return "-" if unknown else _COLUMNS[key][1](value)
