"""The routes that a mission's goals will take among walls, worked out before it is run."""

import math
from functools import lru_cache
from typing import NamedTuple

from hybrid_gd_ros.geometry.planning.work import Job
from hybrid_gd_ros.geometry.shape.planner import ShapeRoute
from hybrid_gd_ros.logic.timer.frame.trip import Gap, Trip, needs_route
from hybrid_gd_ros.problem.limits import Limits
from hybrid_gd_ros.problem.mission import Mission

# [steps of work] for a trip on a floor with too many corners for shortest ways, where the
# whole search can take over ten seconds. This is about one second.
FORESIGHT = 80_000
SEGMENT = 0.8  # [steps] of those that loading one piece of wall has already used up


class Leg(NamedTuple):
    """The trip of one stage."""

    route: ShapeRoute
    gaps: list[Gap]
    carried: float  # [m] that the robot which sets the pace goes in shape
    apart: float  # [m] that it goes out of ranks


@lru_cache(1)
def itinerary(mission: Mission) -> dict[int, Leg | None]:
    """Return the trip of each stage that carries a shape among walls, by the stage's number.

    It is None where the search is too long to wait for.
    """
    legs: dict[int, Leg | None] = {}
    before = mission.opening
    for number, (end, x) in enumerate(mission.stage_ends()):
        if mission.stages[number].goal and not mission.stages[number].via:
            task = mission.task(mission.begin(number, before, x))
            if needs_route(task):
                trip = Trip(task)
                work = _allowed_work(task.limits)
                route = Job(trip.route()).advance(work)
                if route is None:
                    legs[number] = None
                elif route:
                    legs[number] = Leg(route, trip.gaps(route), *trip.lengths(route))
        before = end.decisions
    return legs


def _allowed_work(limits: Limits) -> float:
    """Return how many steps the search for one route may take."""
    if not (limits.floor and limits.router.roadmap.medial):
        return math.inf
    return FORESIGHT - SEGMENT * len(limits.floor.segments)
