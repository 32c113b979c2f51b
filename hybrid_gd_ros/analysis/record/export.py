"""A record as CSV, and its tables as CSV and for MATLAB."""

import csv
import math
from pathlib import Path

from hybrid_gd_ros.analysis.record.record import Jump, Record
from hybrid_gd_ros.analysis.record.tables import TABLES
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.logic.wire.labels import axis_names
from hybrid_gd_ros.scenario.files.text import to_number


def _more(record: Record, jump: Jump) -> dict[str, float]:
    """Return the columns that follow the marks."""
    law = record.scenario.law
    more = {law.ENERGY: record.energy(jump)} if law.ENERGY != "L" else {}
    if record.scenario.mission.steerable:
        frame = record.task(jump).framed(jump.x)
        more["stage"] = jump.decisions.stage
        more |= {
            "team_x": frame.centre.real,
            "team_y": frame.centre.imag,
            "team_heading": frame.heading,
        }
    for robot in record.scenario.schedule.own:  # in the round before, as with the marks
        talked = robot not in jump.quiet and jump.period > 0
        more[f"{record.scenario.team.names[robot]}.talked"] = int(talked)
    return more | {"messages": jump.messages}


def write_csv(record: Record, path: Path) -> None:
    """Write one row a jump: j, t, period, L, every coordinate, and any marks of the round before.

    Robots' names begin with a letter, so no cell can be taken for a formula.
    """
    team = record.scenario.team
    jumps = record.jumps
    marked = any(jump.marks is not None for jump in jumps)
    header = ["j", "t", "period", "L"]
    for name, size in zip(team.names, team.sizes.tolist(), strict=True):
        header += [f"{name}.{axis}" for axis in axis_names(size)]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(
            header
            + [f"{name}.mark" for name in team.names if marked]
            + list(_more(record, jumps[0]))
        )
        for jump in jumps:
            marks = ["step" if jump.period else ""] * (len(team) if marked else 0)
            if jump.marks is not None:
                marks = [Mark(mark).name.lower() for mark in jump.marks]
            writer.writerow(
                [
                    jump.j,
                    jump.t,
                    jump.period,
                    jump.L,
                    *jump.x.tolist(),
                    *marks,
                    *_more(record, jump).values(),
                ]
            )


def exported_files(folder: Path) -> list[Path]:
    """Name the files that `export_tables` writes."""
    return [*(folder / f"{name}.csv" for name in TABLES), folder / "run.mat"]


def export_tables(record: Record, folder: Path) -> None:
    """Write each table as CSV, and all of them as structs of columns in one .mat file."""
    from scipy.io import savemat

    folder.mkdir(parents=True, exist_ok=True)
    *sheets, matlab = exported_files(folder)
    structs = {}
    for name, path in zip(TABLES, sheets, strict=True):
        table = record.table(name)
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(table)
            cells = (map(csv_cell, column.tolist()) for column in table.values())
            writer.writerows(zip(*cells, strict=True))
        structs[name] = {  # text stays a matrix of characters: cell arrays are slow to write
            key: column if column.dtype.kind == "U" else column.astype(float).reshape(-1, 1)
            for key, column in table.items()
        }
    savemat(matlab, structs, do_compression=True)


def csv_cell(value: object) -> object:
    """Leave an unknown number blank, and keep a spreadsheet from taking text for a formula."""
    if isinstance(value, str):
        return (
            f"'{value}"
            if value.startswith(tuple("=+-@\t\r")) and to_number(value) is None
            else value
        )
    return "" if isinstance(value, float) and not math.isfinite(value) else value
