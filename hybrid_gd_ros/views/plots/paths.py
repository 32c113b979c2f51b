"""Where the robots went."""

from typing import Any

import numpy as np
from matplotlib.collections import (
    EllipseCollection,
    LineCollection,
    PatchCollection,
    PolyCollection,
)
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Polygon

from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.views.drawing.layers import Overlay, Overlays, bounds, colours
from hybrid_gd_ros.views.plots.ground import draw_ground
from hybrid_gd_ros.views.plots.sheet import in_column

MOST_PATHS = 300
MOST_NAMES = 12
GREY = "#aab0ba"
DARK = "#22262e"  # for edges that must be told from the outlines of cells
SEEN = "#c9a06b"
FORGOTTEN = "#f1e7d8"


class PathView:
    """Paths with cells or edges, in the plane or in space; for other blocks, x against t."""

    def __init__(self, figure: Any, place: Any, record: Record) -> None:
        team = record.scenario.team
        self._record = record
        self._team = team
        self._size = team.dimension
        self.axes = figure.add_subplot(place, projection="3d" if self._size == 3 else None)
        self._colours = colours(len(team))
        self._shown = np.unique(np.linspace(0, len(team) - 1, MOST_PATHS).astype(int))
        self._t = record.t
        self._x = record.x
        self._drawn: list[Any] = []
        self._first_seen = {
            disc: jump.t for jump in reversed(record.jumps) for disc in jump.decisions.seen
        }
        self._overlays = Overlays(record.scenario)
        if self._size == 2:
            extremes = np.array([self._x.min(axis=0), self._x.max(axis=0)]).reshape(-1, 2)
            draw_ground(self.axes, record.scenario, bounds(record.scenario, extremes))
        elif self._size == 3:
            points = self._x.reshape(-1, 3)
            middle = (points.min(0) + points.max(0)) / 2
            half = np.ptp(points, 0).max() / 2 or 1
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

    def show(self, t: float) -> None:
        """Draw the run up to time t [s], in place of what was drawn before."""
        for artist in self._drawn:
            artist.remove()
        _, x, eta = self._record.at(t)
        past = np.flatnonzero(self._t <= t)
        shares = np.append(np.geomspace(1, len(past), 1000), np.linspace(1, len(past), 1000))
        past = past[np.unique(shares.round().astype(int) - 1)]
        if self._size in (2, 3):
            round_ = self._record.under_way(t)
            overlay = self._overlays.at(round_.decisions, eta, round_.absent)
            self._drawn = self._draw_paths(self._x[past], x, overlay)
            self._drawn += self._draw_seen(t, overlay)
            goals = map(self._record.scenario.mission.goal, round_.decisions.parts())
            for goal in filter(None, goals):
                self._drawn += self.axes.plot(goal.centre.real, goal.centre.imag, "k+", ms=10)
            return
        columns = self._team.coordinates(self._shown)[:MOST_PATHS]
        times = np.append(self._t[past], t)
        values = np.vstack([self._x[past], x])[:, columns]
        lines = [np.column_stack([times, column]) for column in values.T]
        colour = self._colours[self._team.owner[columns]]
        self._drawn = [self.axes.add_collection(LineCollection(lines, colors=colour))]

    def _draw_seen(self, t: float, overlay: Overlay) -> list[Any]:
        """Draw what the lidars have found. What is forgotten stays pale, to explain the paths."""
        earlier = [disc for disc, since in self._first_seen.items() if since <= t]
        drawn = []
        for discs, colour in ((earlier, FORGOTTEN), (overlay.seen, SEEN)):
            if discs:
                circles = [Circle((d.centre.real, d.centre.imag), d.radius) for d in discs]
                layer = PatchCollection(circles, facecolors=colour, linewidths=0, zorder=0.9)
                drawn.append(self.axes.add_collection(layer, autolim=False))
        return drawn

    def _draw_paths(self, past: Array, x: Array, overlay: Overlay) -> list[Any]:
        scenario = self._record.scenario
        axes = self.axes
        count = len(self._team)
        now = x.reshape(count, -1)
        colour = self._colours[self._shown]
        trails = (
            np.vstack([past, x]).reshape(len(past) + 1, count, -1)[:, self._shown].swapaxes(0, 1)
        )
        edges = now[overlay.edges]
        crowd = count > 30  # its paths fade, so that the robots show
        dot = np.clip(8000 / count, 1, 45) / (2.5 if in_column() else 1)
        width = 0.4 if crowd else 1.4
        drawn = [
            axes.scatter(
                *trails[:, 0].T, s=dot / 2, facecolors="white", edgecolors=colour, zorder=4
            ),
            axes.scatter(*now.T, s=dot, c=self._colours, linewidths=0, zorder=5),
        ]
        for name, point in zip(self._team.names if count <= MOST_NAMES else (), now, strict=False):
            drawn.append(axes.text(*point, f"  {name}", va="bottom", fontsize="small", zorder=6))
        if self._size == 3:
            for lines, shades in ((trails, colour), (edges[:MOST_PATHS], [GREY] * MOST_PATHS)):
                for line, shade in zip(lines, shades, strict=False):
                    drawn += axes.plot(*line.T, color=shade, linewidth=width)
            return drawn
        layers: list[Any] = [
            LineCollection(
                list(edges), colors=DARK if overlay.cells else GREY, linewidths=width * 0.7
            ),
            LineCollection(
                list(trails), colors=colour, linewidths=width, alpha=0.3 if crowd else 1
            ),
        ]
        if scenario.limits.radius:
            widths = 2 * scenario.limits.radii
            discs = EllipseCollection(widths, widths, 0, units="xy", offsets=now, alpha=0.3)
            discs.set(facecolor=self._colours, offset_transform=axes.transData)
            drawn.append(axes.add_collection(discs, autolim=False))
        outlined: dict[str, Any] = {
            "facecolors": "none",
            "edgecolors": "#5b7db1",
            "linewidths": 1.5,
        }
        layers.append(PolyCollection(overlay.areas, **outlined))
        layers.append(PolyCollection(overlay.cells, facecolors="none", edgecolors=GREY, lw=width))
        if len(overlay.areas) == 1:  # a concave cell's pieces are joined by lines outside it
            layers[-1].set_clip_path(Polygon(overlay.areas[0], transform=axes.transData))
        return drawn + [axes.add_collection(layer, autolim=False) for layer in layers]
