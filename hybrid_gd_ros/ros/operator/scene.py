"""A team as RViz markers, for a live run and for a replay."""

import cmath
from collections import deque
from typing import Any

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.geometry.polygon import following
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.views.drawing.layers import Moment, Overlay, Overlays, colours, walls

POINT_SIZE = 0.15  # [m] across a robot that has no radius
TRAIL_POINTS = 3000  # for the whole team
LARGE = 500  # points of a marker that is not sent with every picture
RESEND = 30  # pictures after which such a marker is sent again
_GREY = (0.6, 0.6, 0.6)
_DARK = (0.25, 0.25, 0.25)
_SEEN = (0.79, 0.63, 0.42)
SEEN_HEIGHT = 0.2  # [m]; a planar lidar cannot tell


class Scene:
    """Draws bodies, names, setpoints, η, edges, cells, walls, obstacles, the goal and trails."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        count = len(scenario.team)
        self._sizes = [2 * radius or POINT_SIZE for radius in scenario.limits.radii.tolist()]
        self._colours = [tuple(colour) for colour in colours(count).tolist()]
        self._overlays = Overlays(scenario)
        self._draws = 0
        self._most_seen = 0
        self._cells: tuple[Overlay, Any] | None = None
        name = "walls" if scenario.limits.floor else "workspace"
        self._walls = self._lines(name, _outlines(walls(scenario)), _DARK)
        self._trails = [deque[Any](maxlen=max(TRAIL_POINTS // count, 10)) for _ in range(count)]

    def draw(self, moment: Moment) -> Any:
        """Return a MarkerArray."""
        decisions, absent, eta, setpoints, bodies = moment[:5]
        scenario = self._scenario
        held, aimed, placed = (scenario.team.points(x, 3) for x in (eta, setpoints, bodies))
        overlay = self._overlays.at(decisions, eta, absent)
        markers = [self._lines("edges", placed[overlay.edges.ravel()], _GREY)]
        markers += self._ground(overlay) + self._goal(decisions) + self._seen(decisions)
        for robot, name in enumerate(scenario.team.names):
            here = _point(placed[robot])
            size = self._sizes[robot]
            trail = self._trails[robot]
            colour = self._colours[robot]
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
        return MarkerArray(markers=markers)

    def _ground(self, overlay: Overlay) -> list[Any]:
        """Return cells and walls. Large ones are sent only on a change, and now and then."""
        due = not self._draws % RESEND
        self._draws = self._draws + 1
        if changed := not self._cells or self._cells[0] is not overlay:
            self._cells = overlay, self._lines("cells", _outlines(overlay.cells), _GREY)
        assert self._cells
        markers = (self._cells[1], due or changed), (self._walls, due)
        return [marker for marker, sent in markers if sent or len(marker.points) < LARGE]

    def _seen(self, decisions: Decisions) -> list[Any]:
        """Return what the lidars have found, and delete what has been forgotten."""
        markers = []
        for number, disc in enumerate(decisions.seen):
            scale = 2 * disc.radius, 2 * disc.radius, SEEN_HEIGHT
            markers.append(self._marker("seen", number, Marker.CYLINDER, scale, _SEEN))
            markers[-1].pose.position = _point(np.append(as_pairs(disc.centre), SEEN_HEIGHT / 2))
        self._most_seen = max(self._most_seen, len(markers))
        for number in range(len(markers), self._most_seen):
            markers.append(self._marker("seen", number, Marker.CYLINDER, (0, 0, 0), _SEEN))
            markers[-1].action = Marker.DELETE
        return markers

    def _goal(self, decisions: Decisions) -> list[Any]:
        if not self._scenario.mission.steerable:
            return []
        marker = self._marker("goal", 0, Marker.ARROW, (0.03, 0.08, 0.1), _DARK)
        if goal := self._scenario.mission.goal(decisions):
            tip = goal.centre + cmath.rect(0.4, goal.heading or 0)
            marker.points = [_point(end) for end in as_pairs(np.array([goal.centre, tip]))]
        else:
            marker.action = Marker.DELETE
        return [marker]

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
        marker.action = Marker.ADD if len(ends) else Marker.DELETE
        return marker


def _point(values: Array) -> Any:
    return Point(**dict(zip("xyz", values.tolist(), strict=False)))


def _outlines(polygons: list[Array]) -> Array:
    pairs = [np.hstack([corners, following(corners)]).reshape(-1, 2) for corners in polygons]
    return np.concatenate([np.empty((0, 2)), *pairs])
