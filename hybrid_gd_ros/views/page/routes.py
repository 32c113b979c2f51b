"""Where a team in the plane is going: each robot's route, and the shape that a goal would carry."""

import time
from typing import Any, NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs
from hybrid_gd_ros.logic.orders.order import SHAPE_NAMES
from hybrid_gd_ros.logic.step.obstacles import round_task
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.problem.limits import Limits
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.geometry import read_shape
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.views.drawing.layers import Moment

THERE = 0.02  # [m] from its place, within which a robot's route is too short to draw
TURN_STEP = 0.3  # [rad] that the shape may turn between two drawn points
SEARCH_TIME = 0.01  # [s] an update may search for routes; the same thread passes on Stop


class DrawnLeg(NamedTuple):
    """Each robot's point at the end of a stretch, as complex numbers."""

    ends: Array
    apart: bool  # each robot finds its own way there


class DrawnWay(NamedTuple):
    """The corners of one robot's way along a leg, and what they were found for."""

    start: complex
    limits: Limits
    corners: Array


class DrawnRoutes:
    """Among walls, the robots take turns to have their ways found anew."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._ways: dict[tuple[int, complex], DrawnWay] = {}  # by robot and end; the oldest first

    def describe(self, moment: Moment) -> dict[str, Any]:
        """Return the page's data.

        `offsets` [m] are the robots' places about their centre at heading 0. Each of the `routes`
        leads on from a body, and the longest is `left` [m] long.
        """
        task = self._scenario.mission.task(moment.decisions.focus(0))
        frame = task.framed(moment.eta)
        shape = task.minimiser if task.objective.convex else moment.eta
        offsets = frame.to_team(as_complex(shape))[task.members]
        routes = self._routes(moment)
        lengths = [
            np.abs(np.diff(route, prepend=body)).sum()
            for body, route in zip(as_complex(moment.bodies), routes, strict=True)
        ]
        return {
            "heading": frame.heading,
            "offsets": _listed(offsets - offsets.sum() / max(len(offsets), 1)),
            "routes": [_listed(route) for route in routes],
            "left": round(float(max(lengths)), 3),
        }

    def _routes(self, moment: Moment) -> list[Array]:
        blocks = as_complex(moment.eta)
        absent = {robot: as_pairs(blocks)[robot].tolist() for robot in moment.absent}
        routes = [np.empty(0, complex)] * len(blocks)
        trips: dict[int, list[DrawnLeg]] = {}
        wanted: dict[tuple[int, complex], complex] = {}
        for part in moment.decisions.parts():
            task = round_task(self._scenario, part, absent)
            if legs := _legs(task, blocks):
                away = np.abs(legs[-1].ends - as_complex(moment.bodies)) > THERE
                robots = task.present[(away | bool(part.via))[task.present]].tolist()
                trips |= dict.fromkeys(robots, legs)
                starts = [blocks, *(leg.ends for leg in legs[:-1])]
                wanted |= {
                    (robot, complex(leg.ends[robot])): complex(start[robot])
                    for start, leg in zip(starts, legs, strict=True)
                    for robot in (robots if leg.apart else ())
                    if abs(leg.ends[robot] - start[robot]) > task.limits.insets[robot]
                }
        self._search(wanted, task.limits)
        for robot, legs in trips.items():
            keys = [(robot, complex(leg.ends[robot])) for leg in legs]
            if all(key in self._ways for key in keys if key in wanted):
                parts = [self._ways[key].corners if key in wanted else [key[1]] for key in keys]
                routes[robot] = np.concatenate(parts) if all(map(len, parts)) else routes[robot]
        return routes

    def _search(self, starts: dict[tuple[int, complex], complex], limits: Limits) -> None:
        """Find the missing ways, and then renew the oldest, for as long as there is time."""
        ways = self._ways = {key: way for key, way in self._ways.items() if key in starts}
        missing = [key for key in starts if key not in ways]
        outdated = [k for k, way in ways.items() if (way.start, way.limits) != (starts[k], limits)]
        deadline = time.monotonic() + SEARCH_TIME
        for key in missing + outdated:
            robot, end = key
            ways.pop(key, None)
            ways[key] = DrawnWay(starts[key], limits, _corners(limits.of(robot), starts[key], end))
            if time.monotonic() > deadline:
                break


def _legs(task: Task, blocks: Array) -> list[DrawnLeg]:
    """Return the stretches that lie ahead of the team. There are none if no place is known."""
    frame = task.decisions.frame
    goal = task.decisions.goal
    if not task.objective.convex:  # a goal carries the team as it stands
        if not (frame and goal):
            return []
        return [DrawnLeg(frame.at(goal).to_shared(frame.to_team(blocks)), apart=False)]
    if not (frame and (task.decisions.route or task.decisions.via)):
        end = task.arrived()
        places = end.places if end.has_routes or end.absent else as_complex(end.optimum)
        return [DrawnLeg(places, apart=end.has_routes)]
    legs = [DrawnLeg(task.places, apart=task.has_routes)]
    points = frame.to_team(task.places)
    route = task.decisions.route
    later = task.decisions.via[1:] if route else task.decisions.via
    stops = [(Goal(waypoint.centre, waypoint.heading), waypoint.apart) for waypoint in route]
    for stop, apart in (*stops, *((point, True) for point in later)):
        after = frame.at(stop)
        steps = 1 if apart else 1 + int(abs(frame.turn_to(after)) / TURN_STEP)
        poses = [frame.towards(after, (step + 1) / steps) for step in range(steps)]
        legs += [DrawnLeg(pose.to_shared(points), apart and task.has_routes) for pose in poses]
        frame = after
    return legs


def _corners(limits: Limits, start: complex, end: complex) -> Array:
    """Return a way without its start; empty if there is none. One in sight needs no search."""
    if limits.ground.in_sight(start, end, limits.inset):
        return np.array([end])
    return limits.router.route(end).corners(start)[1:]


def named_shapes(count: int) -> dict[str, list[list[float]]]:
    """Return the offsets [m] of each shape that may be ordered, at a spacing of 1 m."""
    source = Source("form", "", None)
    return {
        name: read_shape(Field(source, "form", {"shape": name}), "shape", count, 2).tolist()
        for name in SHAPE_NAMES
    }


def _listed(points: Array) -> list[list[float]]:
    return np.nan_to_num(as_pairs(points)).round(3).tolist()
