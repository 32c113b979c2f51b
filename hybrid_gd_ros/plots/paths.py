"""Where the robots went."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from hybrid_gd_ros.maths.arrays import Array
from hybrid_gd_ros.maths.demand import Density, Points
from hybrid_gd_ros.record.record import Record
from hybrid_gd_ros.scenario.model import Scenario
from hybrid_gd_ros.terms.coverage import Coverage

MOST_PATHS, MOST_CELLS, MOST_EDGES, MOST_NAMES = 300, 2000, 5000, 12
GREY = "#aab0ba"


def colours(count: int) -> Array:
    """Give each robot a colour."""
    if count <= 10:
        return colormaps["tab10"](np.arange(count))
    return colormaps["turbo"](np.linspace(0.05, 0.95, count))


def outlines(scenario: Scenario) -> list[Array]:
    """Return the areas to cover, and the workspace."""
    areas = [term.demand.outline for term in scenario.terms if isinstance(term, Coverage)]
    return areas + ([] if scenario.limits.workspace is None else [scenario.limits.workspace])


def bounds(record: Record) -> Array:
    """Return the lower and upper corner of a plane view that holds the whole run."""
    scenario, x = record.scenario, record.x
    extremes = scenario.team.points(np.array([x.min(axis=0), x.max(axis=0)]), 2).reshape(-1, 2)
    points = np.concatenate([extremes, *outlines(scenario)])
    pad = 0.06 * (np.ptp(points, axis=0).max() or 1) + scenario.limits.radius
    return np.array([points.min(axis=0) - pad, points.max(axis=0) + pad])


class PathView:
    """Paths with cells or edges, in the plane or in space; for other blocks, x against t."""

    def __init__(self, figure: Any, place: Any, record: Record) -> None:
        team = record.scenario.team
        self._record, self._team, self._size = record, team, team.dimension
        self.axes = figure.add_subplot(place, projection="3d" if self._size == 3 else None)
        self._colours = colours(len(team))
        self._shown = np.unique(np.linspace(0, len(team) - 1, MOST_PATHS).astype(int))
        self._t, self._x = record.t, record.x
        self._drawn: list[Any] = []
        if self._size == 2:
            self._draw_ground()
        elif self._size == 3:
            points = self._x.reshape(-1, 3)
            middle, half = (points.min(0) + points.max(0)) / 2, np.ptp(points, 0).max() / 2 or 1
            x, y, z = np.column_stack([middle - half, middle + half])
            self.axes.set(xlim=x, ylim=y, zlim=z, xlabel="x [m]", ylabel="y [m]", zlabel="z [m]")
            self.axes.set_box_aspect((1, 1, 1), zoom=0.88)
            self.axes.locator_params(nbins=4)
        else:
            self.axes.update_datalim([(self._t[0], self._x.min()), (self._t[-1], self._x.max())])
            self.axes.autoscale_view()
            self.axes.set(xlabel="t [s]", ylabel="coordinates of x")
            if len(team) <= MOST_NAMES:
                self.axes.legend([Line2D([], [], color=c) for c in self._colours], team.names)

    def _draw_ground(self) -> None:
        scenario, axes = self._record.scenario, self.axes
        box = bounds(self._record)
        axes.set(xlim=box[:, 0], ylim=box[:, 1], aspect="equal", xlabel="x [m]", ylabel="y [m]")
        for outline in outlines(scenario):
            axes.add_patch(Polygon(outline, fill=False, edgecolor="#333", linewidth=1.5, zorder=3))
        for demand in (term.demand for term in scenario.terms if isinstance(term, Coverage)):
            if isinstance(demand, Points):
                sizes = 2 + 25 * demand.weights / demand.weights.max()
                axes.scatter(*demand.points.T, s=sizes, color="#f2b66d", linewidths=0)
            elif isinstance(demand, Density) and len(demand.spots):
                x, y = np.meshgrid(*np.linspace(box[0], box[1], 200).T)
                heat = sum(
                    peak * np.exp(-((x - u) ** 2 + (y - v) ** 2) / (2 * sigma**2))
                    for u, v, sigma, peak in demand.spots
                )
                style = {"cmap": "Oranges", "alpha": 0.4, "origin": "lower"}
                image = axes.imshow(heat, extent=box.T.ravel(), **style)
                image.set_clip_path(Polygon(demand.outline, transform=axes.transData))

    def show(self, t: float) -> None:
        """Draw the run up to time t [s], in place of what was drawn before."""
        for artist in self._drawn:
            artist.remove()
        _, x, eta = self._record.at(t)
        past = np.flatnonzero(self._t <= t)
        past = past[np.unique(np.geomspace(1, len(past), 1500).round().astype(int) - 1)]
        if self._size in (2, 3):
            self._drawn = self._draw_paths(self._x[past], x, eta)
            return
        columns = self._team.coordinates(self._shown)[:MOST_PATHS]
        times, values = np.append(self._t[past], t), np.vstack([self._x[past], x])[:, columns]
        lines = [np.column_stack([times, column]) for column in values.T]
        colour = self._colours[self._team.owner[columns]]
        self._drawn = [self.axes.add_collection(LineCollection(lines, colors=colour))]

    def _draw_paths(self, past: Array, x: Array, eta: Array) -> list[Any]:
        scenario, axes, count = self._record.scenario, self.axes, len(self._team)
        now, colour = x.reshape(count, -1), self._colours[self._shown]
        trails = (
            np.vstack([past, x]).reshape(len(past) + 1, count, -1)[:, self._shown].swapaxes(0, 1)
        )
        edges = now[scenario.edges[:MOST_EDGES]]
        crowd = count > 30  # its paths fade, so that the robots show
        dot, width = np.clip(8000 / count, 1, 45), 0.4 if crowd else 1.4
        drawn = [
            axes.scatter(
                *trails[:, 0].T, s=dot / 2, facecolors="white", edgecolors=colour, zorder=4
            ),
            axes.scatter(*now.T, s=dot, c=self._colours, linewidths=0, zorder=5),
        ]
        for name, point in zip(self._team.names if count <= MOST_NAMES else (), now, strict=False):
            drawn.append(axes.text(*point, f"  {name}", va="bottom", fontsize=9, zorder=6))
        if self._size == 3:
            for lines, shades in ((trails, colour), (edges[:MOST_PATHS], [GREY] * MOST_PATHS)):
                for line, shade in zip(lines, shades, strict=False):
                    drawn += axes.plot(*line.T, color=shade, linewidth=width)
            return drawn
        layers = [
            LineCollection(list(edges), colors=GREY, linewidths=width * 0.7),
            LineCollection(
                list(trails), colors=colour, linewidths=width, alpha=0.3 if crowd else 1
            ),
        ]
        if radius := scenario.limits.radius:
            discs = EllipseCollection(2 * radius, 2 * radius, 0, units="xy", offsets=now, alpha=0.3)
            discs.set(facecolor=self._colours, offset_transform=axes.transData)
            drawn.append(axes.add_collection(discs, autolim=False))
        for term in scenario.terms if count <= MOST_CELLS else ():
            if isinstance(term, Coverage):
                cells = [cell for cell in term.cells(eta) if len(cell)]
                borders = PolyCollection(
                    cells, facecolors="none", edgecolors=GREY, linewidths=width
                )
                drawn.append(axes.add_collection(borders, autolim=False))
                borders.set_clip_path(Polygon(term.demand.outline, transform=axes.transData))
        return drawn + [axes.add_collection(layer, autolim=False) for layer in layers]
