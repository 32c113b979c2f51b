"""Several runs in one figure."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from hybrid_gd_ros.analysis.convergence import study_convergence
from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.common.phrases import shortened
from hybrid_gd_ros.views.plots.overview import COST, remaining
from hybrid_gd_ros.views.plots.sheet import new_sheet

DASHES = ("-", "--", "-.", ":")  # so that a line shows through its twin, and in grey


def draw_comparison(records: Mapping[str, Record]) -> Figure:
    """Draw each run's progress against time and against the blocks sent."""
    curves = [remaining(record, study_convergence(record)) for record in records.values()]
    labels = {label for label, _ in curves}
    if COST in labels:  # some run has no one minimiser to measure from
        labels = {COST}
        curves = [(COST, record.where_known(record.L)) for record in records.values()]
    label = labels.pop() if len(labels) == 1 else "distance left [m]"
    figure, places = new_sheet("", (1, 1))
    for place, axis, name in zip(places, ("t", "messages"), ("t [s]", "blocks sent"), strict=True):
        axes = figure.add_subplot(place, xlabel=name, ylabel=label)
        for number, (record, (_, values)) in enumerate(zip(records.values(), curves, strict=True)):
            shown = values if label == COST else np.where(values > 0, values, np.nan)
            axes.plot(getattr(record, axis), shown, linestyle=DASHES[number % len(DASHES)])
        if label != COST and any((values > 0).any() for _, values in curves):
            axes.set_yscale("log")
        axes.grid(alpha=0.3)
    names = [shortened(name, 40).replace("$", r"\$") for name in records]
    legend = figure.axes[0].legend(figure.axes[0].lines, ["run"] * len(names), loc="upper right")
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)  # older matplotlibs leave out a label that begins with an underscore
    return figure
