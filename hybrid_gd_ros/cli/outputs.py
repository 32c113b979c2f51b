"""The files that flags such as --plot and --csv write."""

import os
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hybrid_gd_ros.analysis.record.export import exported_files, write_csv
from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.common.progress import ProgressLine
from hybrid_gd_ros.scenario.files.source import Source

_KINDS = {  # flag: endings, libraries
    "plot": ((".png", ".svg", ".pdf"), ("matplotlib",)),
    "evidence": ((".png", ".svg", ".pdf"), ("matplotlib",)),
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
    if name := getattr(arguments, "export", None):
        folder = Path(name)
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir() or not os.access(existing, os.W_OK):
            raise InputError(f"--export {name}: {existing} is no folder that you may write.")
        if source and any(map(source.reads, exported_files(folder))):
            raise InputError(f"--export {name}: it would replace a file that the scenario reads.")


def write_plot(path: str | Path, draw: Callable[[], Any]) -> None:
    """Draw a figure in the style that suits the file's format, and write it."""
    from hybrid_gd_ros.views.plots.sheet import style_for

    with style_for(Path(path)):
        draw().savefig(path)


def write_outputs(arguments: Namespace, record: Record) -> None:
    """Write whichever of the table, the plot and the animation were asked for."""
    if arguments.csv:
        write_csv(record, Path(arguments.csv))
    if arguments.plot:
        from hybrid_gd_ros.views.plots.overview import overview

        write_plot(arguments.plot, lambda: overview(record))
    if arguments.animate:
        from hybrid_gd_ros.views.plots.animation import animate

        with ProgressLine() as progress:
            animate(record, Path(arguments.animate), progress.show)
