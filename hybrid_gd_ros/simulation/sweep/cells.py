"""A sweep's results, gathered by cell, as a table, and as CSV."""

import csv
import itertools
import statistics
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from hybrid_gd_ros.analysis.record.export import csv_cell
from hybrid_gd_ros.common.phrases import duration, table
from hybrid_gd_ros.simulation.sweep.grid import FIGURES, Result

_ENDS = {"limited": "jammed", "rounds": "out of rounds", "converged": "left the minimiser"}


class Spread(NamedTuple):
    """A figure over a cell's converged runs."""

    least: float
    median: float
    most: float


class Cell(NamedTuple):
    """One combination of values, and its result for each seed."""

    values: dict[str, str]
    results: list[Result]

    @property
    def converged(self) -> int:
        """How many of its runs converged."""
        return sum(result.converged for result in self.results)

    def spread(self, figure: str) -> Spread | None:
        """Sum up a figure, if any run converged."""
        found = [result.figures[figure] for result in self.results if result.converged]
        return Spread(min(found), statistics.median(found), max(found)) if found else None


def gather(results: Sequence[Result]) -> list[Cell]:
    """Group results that are in the order of their runs."""
    groups = itertools.groupby(results, lambda result: result.run.values)
    return [Cell(values, list(group)) for values, group in groups]


def as_table(cells: Sequence[Cell], keys: Sequence[str]) -> str:
    """Give a row a cell, with these keys' values. Reasons follow as notes."""
    notes: dict[str, int] = {}
    rows = [(*keys, "Converged", "Rounds", "Range", "Time", "Sat out", "Messages", "")]
    for cell in cells:
        rounds, t, idle, sent = map(cell.spread, ("rounds", "t", "idle_fraction", "messages"))
        figures = ["-"] * 5
        if rounds and t and idle and sent:
            span = f"{rounds.least:,} to {rounds.most:,}" if rounds.least < rounds.most else "-"
            figures = [f"{rounds.median:,.0f}", span, duration(t.median), f"{idle.median:.1%}"]
            figures.append(f"{sent.median:,.0f}")
        ends = Counter(
            ("with a failure" if result.converged else _ENDS.get(result.end, result.end))
            + (f" [{notes.setdefault(result.reason, len(notes) + 1)}]" if result.reason else "")
            for result in cell.results
            if result.reason or not result.converged
        )
        ends["in several clusters"] = sum(r.figures.get("clusters", 1) > 1 for r in cell.results)
        others = ", ".join(f"{count} {end}" for end, count in ends.items() if count)
        share = f"{cell.converged} of {len(cell.results)}"
        rows.append((*map(cell.values.__getitem__, keys), share, *figures, others))
    footnotes = "\n".join(f"[{number}] {reason}" for reason, number in notes.items())
    return f"{table(rows)}\n\n{footnotes}" if footnotes else table(rows)


def write_csv(results: Sequence[Result], path: Path) -> None:
    """Write one row a run: each key's value, the seed, how it ended, and its figures."""
    figures = [key for key in FIGURES if any(key in result.figures for result in results)]
    columns = ["seed", "converged", "end", *figures, "reason"]
    last = ("messages", "clusters")  # programs count on the others' places
    columns.sort(key=lambda key: key in last)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow([*results[0].run.values, *columns])
        for result in results:
            row = {
                "seed": result.run.seed,
                "converged": str(result.converged).lower(),
                "end": result.end,
                "reason": csv_cell(result.reason),
                **result.figures,
            }
            writer.writerow([*map(csv_cell, result.run.values.values()), *map(row.get, columns)])
