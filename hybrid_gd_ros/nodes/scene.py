"""A team as RViz markers, for a live run and for a replay."""

import colorsys
from collections import deque
from typing import Any

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from hybrid_gd_ros.maths.arrays import Array
from hybrid_gd_ros.maths.polygon import following
from hybrid_gd_ros.scenario.model import Scenario

TRAIL_POINTS = 3000  # for the whole team
_GREY, _DARK = (0.6, 0.6, 0.6), (0.25, 0.25, 0.25)


class Scene:
    """Draws bodies, names, setpoints, held η, edges, cells, the workspace and trails."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, count = scenario, len(scenario.team)
        self._size = 2 * scenario.limits.radius or 0.15
        self._colours = [colorsys.hsv_to_rgb(robot / count, 0.7, 0.9) for robot in range(count)]
        self._trails = [deque[Any](maxlen=max(TRAIL_POINTS // count, 10)) for _ in range(count)]

    def draw(self, eta: Array, setpoints: Array, bodies: Array) -> Any:
        """Return a MarkerArray. Each argument is shaped like x."""
        scenario, size = self._scenario, self._size
        held, aimed, placed = (scenario.team.points(x, 3) for x in (eta, setpoints, bodies))
        cells = [cell for term in scenario.terms for cell in term.cells(eta) if len(cell)]
        walls = [] if scenario.limits.workspace is None else [scenario.limits.workspace]
        markers = [
            self._lines("edges", placed[scenario.edges.ravel()], _GREY),
            self._lines("cells", _outlines(cells), _GREY),
            self._lines("workspace", _outlines(walls), _DARK),
        ]
        for robot, name in enumerate(scenario.team.names):
            here, trail, colour = _point(placed[robot]), self._trails[robot], self._colours[robot]
            if not trail or abs(trail[-1].x - here.x) + abs(trail[-1].y - here.y) > size / 8:
                trail.append(here)
            above = np.array([0, 0, size / 2])
            for space, kind, at, scale in (
                ("bodies", Marker.CYLINDER, placed[robot], (size, size, size / 2)),
                ("setpoints", Marker.SPHERE, aimed[robot] + above, (size / 3,) * 3),
                ("eta", Marker.CUBE, held[robot] + above, (size / 5,) * 3),
                ("names", Marker.TEXT_VIEW_FACING, placed[robot] + 3 * above, (0, 0, size * 0.7)),
            ):
                markers.append(self._marker(space, robot, kind, scale, colour))
                markers[-1].pose.position = _point(at)
            markers[-1].text = name
            markers.append(self._marker("trails", robot, Marker.LINE_STRIP, (0.01, 0, 0), colour))
            markers[-1].points = [*trail, here]
        return MarkerArray(markers=[m for m in markers if m.points or m.type != Marker.LINE_LIST])

    def _marker(
        self, space: str, number: int, kind: int, scale: tuple[float, ...], rgb: tuple[float, ...]
    ) -> Any:
        marker = Marker(ns=space, id=number, type=kind)
        marker.header.frame_id = self._scenario.frame
        marker.scale.x, marker.scale.y, marker.scale.z = map(float, scale)
        marker.color = ColorRGBA(r=rgb[0], g=rgb[1], b=rgb[2], a=1.0)
        return marker

    def _lines(self, space: str, ends: Array, rgb: tuple[float, ...]) -> Any:
        marker = self._marker(space, 0, Marker.LINE_LIST, (0.01, 0, 0), rgb)
        marker.points = [_point(end) for end in ends]
        return marker


def _point(values: Array) -> Any:
    return Point(**dict(zip("xyz", values.tolist(), strict=False)))


def _outlines(polygons: list[Array]) -> Array:
    pairs = [np.hstack([corners, following(corners)]).reshape(-1, 2) for corners in polygons]
    return np.concatenate([np.empty((0, 2)), *pairs])
