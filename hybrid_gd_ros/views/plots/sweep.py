"""A sweep's rounds and times against its first key."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from hybrid_gd_ros.common.phrases import shortened
from hybrid_gd_ros.scenario.files.text import to_number
from hybrid_gd_ros.simulation.sweep.cells import Cell
from hybrid_gd_ros.views.plots.sheet import in_column, new_sheet

WIDE = 30  # the ratio of largest to least from which an axis is logarithmic
MOST_LABELS = 20


def _plain(text: str) -> str:
    return shortened(text, 60).replace("$", r"\$")


def _is_wide(values: Sequence[float]) -> bool:
    return bool(values) and 0 < min(values) * WIDE <= max(values)


def _draw_line(axes: Any, cells: list[Cell], x: list[float], figure: str, **style: Any) -> None:
    """Draw medians with their ranges. A cross on the top edge marks runs that did not converge."""
    least, median, most = np.array([cell.spread(figure) or [math.nan] * 3 for cell in cells]).T
    axes.errorbar(x, median, [median - least, most - median], marker="o", capsize=3, **style)
    short = [at for at, cell in zip(x, cells, strict=True) if cell.converged < len(cell.results)]
    top = {"transform": axes.get_xaxis_transform(), "clip_on": False, "color": style["color"]}
    if short:  # an empty line that is not clipped would upset the layout
        axes.plot(short, [1] * len(short), "x", markersize=9, **top)


def draw_sweep(name: str, cells: Sequence[Cell], keys: Sequence[str]) -> Figure:
    """Draw one line for each combination of the keys after the first."""
    words = list(dict.fromkeys(cell.values[keys[0]] if keys else "" for cell in cells))
    numbers = [n for n in map(to_number, words) if n is not None and math.isfinite(n)]
    numeric = len(numbers) == len(words)
    place = dict(zip(words, numbers if numeric else range(len(words)), strict=True))
    lines: dict[str, list[tuple[float, Cell]]] = {}
    for cell in cells:
        label = _plain(", ".join(cell.values[key] for key in keys[1:]))
        lines.setdefault(label, []).append((place[cell.values[keys[0]] if keys else ""], cell))
    panels = {"rounds": "rounds to converge", "t": "time to converge [s]"}
    sheet, places = new_sheet(_title(name, cells), (0.8,) * len(panels), (11, 4.6))
    for axes, (figure, label) in zip(map(sheet.add_subplot, places), panels.items(), strict=True):
        for number, (line, points) in enumerate(lines.items()):
            points.sort(key=lambda point: point[0])
            aside = 0 if numeric else 0.4 * ((number + 0.5) / len(lines) - 0.5)
            dashes = ("-", "--", ":")[number // 10 % 3] if numeric else ""
            x = [at + aside for at, _ in points]
            members = [cell for _, cell in points]
            _draw_line(axes, members, x, figure, color=f"C{number}", linestyle=dashes, label=line)
        axes.set(xlabel=_plain(keys[0]) if keys else "", ylabel=label)
        axes.grid(alpha=0.3)
        if not numeric:
            axes.set(xticks=range(len(words)), xlim=(-0.5, len(words) - 0.5))
            axes.set_xticklabels(list(map(_plain, words)))
        elif _is_wide(numbers):
            axes.set_xscale("log")
        if _is_wide([spread.median for cell in cells if (spread := cell.spread(figure))]):
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter("{x:,g}")
        else:
            axes.set_ylim(0, 1.1 * abs(axes.get_ylim()[1]))
    if 1 < len(lines) <= MOST_LABELS:
        beside: Any = {} if in_column() else {"loc": "upper left", "bbox_to_anchor": (1, 1)}
        axes.legend(title=_plain(", ".join(keys[1:])), **beside)
    return sheet


def _title(name: str, cells: Sequence[Cell]) -> str:
    seeds = len(cells[0].results)
    if seeds > 1:
        name += f": median and range of {seeds} seeds"
    if any(cell.converged < len(cell.results) for cell in cells):
        name += "; a cross marks runs that did not converge"
    return name
