"""A run on one sheet, and the evidence behind its verdict on another."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from hybrid_gd_ros.analysis.convergence import Convergence, study_convergence
from hybrid_gd_ros.analysis.guarantees import find_rises
from hybrid_gd_ros.analysis.record.outcome import headline
from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.views.plots.paths import PathView
from hybrid_gd_ros.views.plots.sheet import COLUMN, in_column, new_sheet
from hybrid_gd_ros.views.plots.talks import draw_talks

COST = "cost L"
TO_MINIMISER = "distance to the minimiser [m]"


def remaining(record: Record, study: Convergence) -> tuple[str, Array]:
    """Name and return what shows a run's progress at each jump. It is NaN where it is unknown."""
    if any(max(jump.decisions.stages) for jump in record.jumps):
        distances = np.maximum([record.distance(jump) for jump in record.jumps], 1e-6)
        return "distance to the stage's end [m]", record.where_known(distances)
    if not np.isnan(study.distance).all():
        return TO_MINIMISER, record.where_known(study.distance)
    return COST, record.where_known(record.L)


def _decay(axes: Any, t: Array, label: str, measured: Array, **envelopes: "Array | None") -> None:
    """Plot a positive series and its envelopes on a log scale."""
    shown = measured > 0
    axes.plot(t, np.where(shown, measured, np.nan), label="measured", zorder=3)
    for (name, envelope), style in zip(envelopes.items(), ("--", ":"), strict=False):
        if envelope is not None:
            axes.plot(t, envelope, style, color="#555", label=f"{name} envelope")
    axes.set(xlabel="t [s]", ylabel=label)
    if shown.any():
        axes.set_yscale("log")
        axes.set_ylim(bottom=measured[shown].min() / 3)
    axes.grid(alpha=0.3)
    if len(axes.lines) > 1:
        axes.legend()


def overview(record: Record, study: Convergence | None = None) -> Figure:
    """Draw the paths, from hollow starts to full ends, and the convergence."""
    study = study or study_convergence(record)
    scenario = record.scenario
    title = f"{Path(scenario.source.name).stem}: {headline(record.summary(), scenario)}"
    talks = bool(scenario.schedule.own)  # which take a third plot
    sizes = (1.25, 1.8 if talks and in_column() else 1)
    figure, (paths, decay) = new_sheet(title, sizes, (11, 6 if talks else 4.8))
    PathView(figure, paths, record).show(record.jumps[-1].t)
    if talks:
        column = decay.subgridspec(2, 1, height_ratios=(3, 2))
        axes = figure.add_subplot(column[0])
        draw_talks(figure.add_subplot(column[1]), record)
    else:
        axes = figure.add_subplot(decay)
    label, values = remaining(record, study)
    if label == COST:
        axes.plot(record.t, values)
        axes.set(xlabel="t [s]", ylabel=label)
        axes.grid(alpha=0.3)
    elif label == TO_MINIMISER:
        _decay(axes, record.t, label, values, sharp=study.sharp, paper=study.paper)
    else:
        _decay(axes, record.t, label, values)
        for before, after in pairwise(record.jumps):
            if before.decisions.stages != after.decisions.stages:
                axes.axvline(before.t, color="#555", linestyle=":")
    return figure


def evidence(record: Record, study: Convergence) -> Figure:
    """Draw L with its rises, V, the periods, and who sat out when."""
    size, grid = ((COLUMN, 7), (4, 1)) if in_column() else ((11, 6.5), (2, 2))
    figure = Figure(figsize=size, constrained_layout=True)
    cost, lyapunov, periods, idle = np.ravel(figure.subplots(*grid))
    jumps = record.jumps
    t = record.t
    values = record.where_known(np.array(list(map(record.energy, record.jumps))))
    scenario = record.scenario
    name = scenario.law.ENERGY
    cost.plot(t, values)
    rises = find_rises(record)
    for explained, colour, label in ((True, "C1", "rise with a cause"), (False, "C3", "violation")):
        if at := [r.round + 1 - jumps[0].j for r in rises if bool(r.cause) == explained]:
            cost.plot(t[at], values[at], ".", color=colour, label=label)
            cost.legend()
    cost.set(xlabel="t [s]", ylabel=name)
    label = "V, from the run's least L" if np.isnan(study.distance).all() else "Lyapunov function V"
    _decay(lyapunov, t, label, record.where_known(study.V), paper=study.paper_V)
    periods.plot(record.j[:-1], [jump.period for jump in jumps[1:]], ".", markersize=3)
    for bound in (scenario.schedule.tau_min, scenario.schedule.tau_max):
        periods.axhline(bound, color="#555", linestyle="--")
    periods.set(xlabel="round", ylabel="period and its bounds [s]")
    _draw_idle(figure, idle, record)
    return figure


def _draw_idle(figure: Figure, axes: Any, record: Record) -> None:
    names = record.scenario.team.names
    jumps = record.jumps
    robots = np.arange(len(names))
    marks = [np.isin(robots, record.sitting_out(jump)) for jump in jumps if jump.marks is not None]
    if marks:
        bins = np.array_split(np.array(marks), min(len(marks), 400))
        shares = np.array([part.mean(axis=0) for part in bins]).T
        extent = (jumps[0].j, jumps[-1].j, len(names) - 0.5, -0.5)
        style = {"cmap": "Reds", "vmin": 0, "vmax": 1, "interpolation": "nearest", "aspect": "auto"}
        figure.colorbar(axes.imshow(shares, extent=extent, **style), ax=axes, label="share sat out")
    shown = range(0, len(names), 1 + len(names) // (11 if in_column() else 21))
    axes.set(xlabel="round", yticks=shown, yticklabels=[names[robot] for robot in shown])
