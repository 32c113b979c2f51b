"""The sheet that a figure is drawn on: a screen for PNG, and a paper's column for PDF and SVG."""

import textwrap
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

COLUMN = 3.5  # [in], that of IEEE's papers
_SCREEN: Any = {"savefig.dpi": 130}
_PRINT: Any = {
    "figure.figsize": (COLUMN, 2.2),  # of one panel
    "savefig.dpi": 300,
    "font.size": 8,
    "axes.titlesize": 8,
    "figure.titlesize": 8,
    "legend.fontsize": 7,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
}


def style_for(path: Path) -> AbstractContextManager[None]:
    """Return the context in which to draw and save the figure for a file."""
    return matplotlib.rc_context(_PRINT if path.suffix.lower() in (".pdf", ".svg") else _SCREEN)


def in_column() -> bool:
    """Tell whether figures are being drawn for a paper's column."""
    return bool(matplotlib.rcParams["figure.figsize"][0] <= COLUMN)


def new_sheet(
    title: str, sizes: tuple[float, ...], screen: tuple[float, float] = (11, 4.8)
) -> tuple[Figure, list[Any]]:
    """Return a figure, and a place for each panel: side by side, or in a column one under another.

    Args:
        title: Plain text.
        sizes: Of the panels, where 1 is the usual.
        screen: The figure's width and height [in], unless it is for a column.
    """
    if in_column():
        lines = textwrap.wrap(title, 58)
        height = sum(sizes) * matplotlib.rcParams["figure.figsize"][1] + 0.13 * len(lines)
        figure = Figure(figsize=(COLUMN, height), constrained_layout=True)
        grid = figure.add_gridspec(len(sizes), 1, height_ratios=sizes)
    else:
        lines = textwrap.wrap(title, round(10.5 * screen[0]))
        figure = Figure(figsize=screen, constrained_layout=True)
        grid = figure.add_gridspec(1, len(sizes), width_ratios=sizes)
    if lines:
        figure.suptitle("\n".join(lines).replace("$", r"\$"))
    return figure, [grid[panel] for panel in range(len(sizes))]
