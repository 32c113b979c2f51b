"""`hybrid-gd sweep`."""

import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

from hybrid_gd_ros.cli.answer import Answer
from hybrid_gd_ros.cli.outputs import check_outputs, write_plot
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.common.phrases import counted, printable
from hybrid_gd_ros.common.progress import ProgressLine
from hybrid_gd_ros.scenario.files import documents
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.load import changed, load_source, open_source
from hybrid_gd_ros.simulation.sweep.cells import as_table, gather, write_csv
from hybrid_gd_ros.simulation.sweep.grid import Result, Trial, plan_runs, read_axes
from hybrid_gd_ros.simulation.sweep.pool import cores, run_all

MOST_WARNINGS = 5


def execute(arguments: Namespace) -> Answer:
    """Simulate every cell with every seed, and sum them up."""
    axes = read_axes(arguments.set)
    jobs = cores() if arguments.jobs is None else arguments.jobs
    if not axes and arguments.seeds is None:
        raise InputError("Nothing varies. Add --set KEY=A,B,C or --seeds N.")
    if not 0 < jobs <= 4 * cores():
        raise InputError(f"--jobs takes 1 to {4 * cores()}, as this host has {cores()} cores.")
    source = open_source(arguments.scenario)
    runs = plan_runs(axes, arguments.seeds)
    changed(source, runs[0].changes)  # a key that leads nowhere is no cell's own fault
    _spare_inputs(arguments, open_source(arguments.scenario), runs)
    with ProgressLine() as progress:
        of = f"of {counted(len(runs), 'run')} done, {min(jobs, len(runs))} at a time"
        results = run_all(source, runs, jobs, lambda done: progress.show(f"{done:,} {of}"))
    if not results:
        raise KeyboardInterrupt
    if len(results) == len(runs) and all(result.end == "refused" for result in results):
        raise InputError(f"Every run is refused. {source.name}: {results[0].reason}")
    _warn(results)
    cells = gather(results)
    varied = [key for key, values in axes.items() if len(values) > 1]
    if arguments.csv:
        write_csv(results, Path(arguments.csv))
    if arguments.plot:
        from hybrid_gd_ros.views.plots.sweep import draw_sweep

        write_plot(arguments.plot, lambda: draw_sweep(Path(source.name).stem, cells, varied))
    text = as_table(cells, varied)
    cut = len(results) < len(runs)
    if cut:
        text += f"\n\nInterrupted after {len(results):,} of {len(runs):,} runs."
    code = 130 if cut else int(any(result.end == "failed" for result in results))
    return Answer({"keys": list(axes), "runs": list(map(_as_json, results))}, text, code)


def _spare_inputs(arguments: Namespace, source: Source, runs: list[Trial]) -> None:
    """Before an output replaces a file, see that no cell reads it."""
    if any(name and Path(name).exists() for name in (arguments.csv, arguments.plot)):
        for run in (run for run in runs if run.seed in (None, 1)):
            with suppress(InputError):
                load_source(source, run.changes)  # `source` keeps the files that it reads
    check_outputs(arguments, source)


def _warn(results: list[Result]) -> None:
    found = list(dict.fromkeys(warning for result in results for warning in result.warnings))
    if len(found) > MOST_WARNINGS:
        found[MOST_WARNINGS:] = [f"{len(found) - MOST_WARNINGS:,} more; --json lists them."]
    for warning in found:
        print(f"warning: {printable(warning)}", file=sys.stderr)


def _as_json(result: Result) -> dict[str, Any]:
    fields = result._asdict()
    del fields["curve"]
    run = fields.pop("run")
    figures = fields.pop("figures")
    values = {key: documents.parse(value) for key, value in run.values.items()}
    return {"values": values, "seed": run.seed, **figures, **fields}
