"""`hybrid-gd paper`."""

import csv
from argparse import Namespace
from pathlib import Path

from hybrid_gd_ros.cli.answer import Answer
from hybrid_gd_ros.cli.outputs import write_plot
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.common.progress import ProgressLine
from hybrid_gd_ros.common.sizes import MAX_DENSE
from hybrid_gd_ros.simulation import paper as experiments


def execute(arguments: Namespace) -> Answer:
    """Write three figures with their data, each as soon as any of it is known."""
    sizes = sorted(set(arguments.agents or experiments.SIZES))
    folder = Path(arguments.out)
    if sizes[0] < 2 or sizes[-1] > MAX_DENSE:
        raise InputError(f"--agents takes numbers from 2 to the limit of {MAX_DENSE:,}.")
    require("matplotlib")
    from hybrid_gd_ros.views.plots import paper as figures

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--out {folder}: cannot be made ({error.strerror}).") from None
    tables: dict[str, experiments.Rows] = {"network_sizes": []}

    def write(name: str, rows: experiments.Rows) -> None:
        tables[name] = rows
        write_plot(folder / f"{name}.{arguments.format}", lambda: getattr(figures, name)(rows))
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)

    write("initialisations", experiments.initialisations())
    write("rounds_needed", experiments.rounds_needed())
    with ProgressLine(quiet=0) as progress:
        for size in sizes:
            rows = experiments.network_size(size, progress.show)
            write("network_sizes", tables["network_sizes"] + rows)
    files = [
        folder / f"{name}.{end}" for name in sorted(tables) for end in (arguments.format, "csv")
    ]
    arcs = tables["initialisations"] + tables["network_sizes"]
    within = all(row["distance"] <= row["envelope"] for row in arcs)
    data = {
        "within_envelopes": within,
        "agents": sizes,
        "rounds_needed": tables["rounds_needed"],
        "files": [str(file) for file in files],
    }
    verdict = "Every arc stays within its envelope." if within else "An arc LEFT its envelope."
    return Answer(data, "\n  ".join([f"{verdict} Wrote:", *map(str, files)]), int(not within))
