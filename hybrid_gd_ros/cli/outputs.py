"""The files that --plot, --animate, --csv and --report write."""

import os
from argparse import Namespace
from pathlib import Path

from hybrid_gd_ros.analysis.record.export import write_csv
from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.common.progress import ProgressLine
from hybrid_gd_ros.scenario.files.source import Source

_KINDS = {  # flag: endings, libraries
    "plot": ((".png", ".svg", ".pdf"), ("matplotlib",)),
    "animate": ((".gif",), ("matplotlib",)),
    "csv": ((".csv", ".txt"), ()),
    "report": ((".html", ".htm"), ("matplotlib", "jinja2")),
}


def check_outputs(arguments: Namespace, source: Source | None = None) -> None:
    """Refuse, before the work, a file that cannot be written or that the scenario reads."""
    for flag, (endings, libraries) in _KINDS.items():
        if not (name := getattr(arguments, flag, None)):
            continue
        path = Path(name)
        if path.suffix.lower() not in endings:
            raise InputError(f"--{flag} {name}: give a name that ends in {' or '.join(endings)}.")
        if path.is_dir() or not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
            raise InputError(f"--{flag} {name}: cannot be written. Is its folder there?")
        if source and source.reads(path):
            raise InputError(f"--{flag} {name}: the scenario reads that file. Choose another.")
        require(*libraries)


def write_outputs(arguments: Namespace, record: Record) -> None:
    """Write whichever of the table, the plot and the animation were asked for."""
    if arguments.csv:
        write_csv(record, Path(arguments.csv))
    if arguments.plot:
        from hybrid_gd_ros.views.plots.overview import overview

        overview(record).savefig(arguments.plot, dpi=130)
    if arguments.animate:
        from hybrid_gd_ros.views.plots.animation import animate

        with ProgressLine() as progress:
            animate(record, Path(arguments.animate), progress.show)
