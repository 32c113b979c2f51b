"""The figures of `hybrid-gd paper`, each drawn from the rows of its table."""

from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from hybrid_gd_ros.simulation.paper import Rows
from hybrid_gd_ros.views.plots.sheet import new_sheet

_DISTANCE = r"$|\phi(t, j)|_\mathcal{A}$"


def _sheet(title: str, **labels: Any) -> tuple[Figure, Any]:
    figure, (place,) = new_sheet(title, (1.1,), (7.5, 4.8))
    axes = figure.add_subplot(place)
    axes.set(**labels)
    return figure, axes


def _series(rows: Rows, key: str) -> list[tuple[Any, dict[str, Any]]]:
    groups = [(value, list(group)) for value, group in groupby(rows, lambda row: row[key])]
    return [(v, {name: np.array([row[name] for row in g]) for name in g[0]}) for v, g in groups]


def initialisations(rows: Rows) -> Figure:
    """Draw flows as lines, and jumps as stars. The envelopes lie flat, far above, so name them."""
    figure, axes = _sheet("Two initialisations, five agents", xlabel="t [s]", ylabel=_DISTANCE)
    starts = {1: ("η = x", "Proposition 1"), 2: ("η = x*", "Theorem 1")}
    for trial, arc in _series(rows, "trial"):
        t = arc["t"]
        distance = arc["distance"]
        colour = f"C{trial - 1}"
        jumps = np.flatnonzero(np.diff(arc["j"])) + 1
        gapped = (np.insert(series, jumps, np.nan) for series in (t, distance))
        start, theorem = starts[trial]
        label = (
            f"Trial {trial}: {start} at the start\n({theorem} allows {arc['envelope'].min():.1f})"
        )
        axes.plot(*gapped, color=colour, label=label)
        for k in jumps:
            axes.plot(t[k - 1 : k + 1], distance[k - 1 : k + 1], "*--", color=colour, linewidth=0.8)
    axes.set_ylim(bottom=0)
    axes.legend(loc="upper right")
    return figure


def network_sizes(rows: Rows) -> Figure:
    """Draw each size's arc under its envelope."""
    title = "Network size, with β = 2 and K = 4 (dotted: Proposition 1)"
    figure, axes = _sheet(title, xlabel="t [s]", ylabel=_DISTANCE, yscale="log")
    for number, (agents, arc) in enumerate(_series(rows, "agents")):
        axes.plot(arc["t"], arc["distance"], color=f"C{number}", label=f"{agents:,} agents")
        axes.plot(arc["t"], arc["envelope"], ":", color=f"C{number}")
    axes.legend(loc="lower left")
    return figure


def rounds_needed(rows: Rows) -> Figure:
    """Draw the rounds under the paper's period beside those under the defaults and momentum."""
    figure, axes = _sheet("Rounds to cut the error 1000 times", ylabel="rounds", yscale="log")
    places = np.arange(len(rows))
    for shift, key, label in (
        (-0.28, "paper_rounds", "tau_max: paper"),
        (0, "default_rounds", "the defaults (gain: auto)"),
        (0.28, "momentum_rounds", "update: momentum"),
    ):
        counts = [row[key] for row in rows]
        bars = axes.bar(places + shift, counts, 0.28, label=label)
        axes.bar_label(bars, [f"{count:,}" for count in counts], fontsize="small")
    problems = [row["problem"].replace(", ", ",\n") for row in rows]
    names = [
        f"{problem}\nβ = {row['beta']:.2g}\nK = {row['K']:.2g}"
        for problem, row in zip(problems, rows, strict=True)
    ]
    axes.set(xticks=places, xticklabels=names, ylim=(1, 3 * axes.get_ylim()[1]))
    axes.legend(loc="upper left")
    return figure
