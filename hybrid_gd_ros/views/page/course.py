"""Where a team in the plane is going: each robot's route, and the shape that a goal would carry."""

import math
import time
from typing import Any, NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs
from hybrid_gd_ros.logic.orders.order import SHAPE_NAMES
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.geometry import read_shape
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.views.drawing.layers import Sight

THERE = 0.02  # [m] from its place, within which a robot's route is too short to draw
SEARCH_TIME = 0.01  # [s] an update may search for routes; the same thread passes on Stop


class Way(NamedTuple):
    """A route that was found from a block: its corners after that block, as complex points."""

    start: complex
    place: complex
    corners: Array


class Course:
    """Among walls, the robots take turns to have their routes found anew."""

    def __init__(self, scenario: Scenario) -> None:
        self._mission = scenario.mission
        self._ways: dict[int, Way] = {}  # the oldest first

    def describe(self, sight: Sight) -> dict[str, Any]:
        """Return the page's data.

        `offsets` [m] are the robots' places about their centre at heading 0. Each of the `routes`
        leads on from a body, and the longest is `left` [m] long.
        """
        task = self._mission.task(sight.decisions)
        frame = task.framed(sight.eta)
        routes = []
        if task.objective.convex:
            offsets = frame.to_team(as_complex(task.minimiser)) - frame.pivot
            end = self._mission.task(task.arrived().decisions)
            routes = self._routes(task, sight, as_complex(end.optimum))
        else:  # nobody knows the minimiser, and a goal carries the team as it stands
            points = frame.to_team(as_complex(sight.eta))
            offsets = points - frame.pivot
            if goal := sight.decisions.goal:
                routes = self._routes(task, sight, frame.at(goal).to_shared(points))
        lengths = [
            np.abs(np.diff(route, prepend=body)).sum()
            for body, route in zip(as_complex(sight.bodies), routes, strict=False)
        ]
        return {
            "heading": frame.heading,
            "offsets": _listed(offsets - offsets.mean()),
            "routes": [_listed(route) for route in routes],
            "left": round(float(max(lengths, default=0)), 3),
        }

    def _routes(self, task: Task, sight: Sight, places: Array) -> list[Array]:
        going = np.abs(places - as_complex(sight.bodies)) > THERE
        going[list(sight.absent)] = False
        robots = np.flatnonzero(going).tolist()
        if task.limits.floor and not sight.decisions.goal:
            corners = self._search(robots, as_complex(sight.eta), places)
        else:
            corners = {robot: places[[robot]] for robot in robots}
        return [corners.get(robot, np.empty(0, complex)) for robot in range(len(places))]

    def _search(self, robots: list[int], blocks: Array, places: Array) -> dict[int, Array]:
        """Renew the oldest routes while there is time, and return all that still apply."""
        ways = {robot: way for robot, way in self._ways.items() if way.place == places[robot]}
        ways = {robot: way for robot, way in ways.items() if robot in robots}
        missing = [robot for robot in robots if robot not in ways]
        outdated = [robot for robot, way in ways.items() if way.start != blocks[robot]]
        deadline = math.inf
        for robot in missing + outdated:
            if time.monotonic() > deadline:
                break
            deadline = min(deadline, time.monotonic() + SEARCH_TIME)
            start = complex(blocks[robot])
            place = complex(places[robot])
            route = self._mission.limits.of(robot).router.route(place)
            ways.pop(robot, None)
            ways[robot] = Way(start, place, route.corners(start)[1:])
        self._ways = ways
        return {robot: way.corners for robot, way in ways.items()}


def named_shapes(count: int) -> dict[str, list[list[float]]]:
    """Return the offsets [m] of each shape that may be ordered, at a spacing of 1 m."""
    source = Source("form", "", None)
    return {
        name: read_shape(Field(source, "form", {"shape": name}), "shape", count, 2).tolist()
        for name in SHAPE_NAMES
    }


def _listed(points: Array) -> list[list[float]]:
    return np.nan_to_num(as_pairs(points)).round(3).tolist()
