"""The floor under a plot of paths: walls, and the demand that is to be covered."""

from typing import Any

import numpy as np
from matplotlib.patches import PathPatch, Polygon
from matplotlib.path import Path

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.problem.coverage.demand import Density, Points
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.views.drawing.layers import walls


def draw_ground(axes: Any, scenario: Scenario, box: Array) -> None:
    """Set the axes to a box [m], and draw what never moves."""
    axes.set(xlim=box[:, 0], ylim=box[:, 1], aspect="equal", xlabel="x [m]", ylabel="y [m]")
    rings = walls(scenario)
    floor = scenario.limits.floor
    if rings and (not floor or floor.bounded):  # clockwise, so that the free floor is a hole
        (left, bottom), (right, top) = box + [[-1], [1]] * np.ptp(box, axis=0)
        rings = [*rings, np.array([[left, bottom], [left, top], [right, top], [right, bottom]])]
    if rings:
        closed = (Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings)
        style = {"facecolor": "#d9dde3", "edgecolor": "#444b57", "linewidth": 0.7, "zorder": 2.5}
        axes.add_artist(PathPatch(Path.make_compound_path(*closed), **style))
    for demand in (term.demand for term in scenario.terms):
        if isinstance(demand, Points):
            sizes = 2 + 25 * demand.weights / demand.weights.max()
            axes.scatter(*demand.points.T, s=sizes, color="#f2b66d", linewidths=0)
        elif isinstance(demand, Density) and (len(demand.spots) or type(demand) is not Density):
            heat = demand.at(np.stack(np.meshgrid(*np.linspace(box[0], box[1], 200).T), axis=2))
            style = {"cmap": "Oranges", "alpha": 0.4, "origin": "lower"}
            image = axes.imshow(heat, extent=box.T.ravel(), **style)
            image.set_clip_path(Polygon(demand.outline, transform=axes.transData))
