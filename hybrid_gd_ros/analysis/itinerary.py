"""The routes that a mission's goals will take among walls, worked out before it is run."""

from functools import lru_cache
from typing import NamedTuple

from hybrid_gd_ros.geometry.shape.planner import Route
from hybrid_gd_ros.problem.mission import Mission
from hybrid_gd_ros.problem.trip import Gap, Trip, needs_route


class Leg(NamedTuple):
    """The trip of one stage."""

    route: Route
    gaps: list[Gap]
    carried: float  # [m] that the robot which sets the pace goes in shape
    apart: float  # [m] that it goes out of ranks


@lru_cache(1)
def itinerary(mission: Mission) -> dict[int, Leg]:
    """Return the trip of each stage that carries a shape among walls, by the stage's number."""
    legs, before = {}, mission.opening
    for number, (end, x) in enumerate(mission.stage_ends()):
        if mission.stages[number].goal:
            task = mission.task(mission.begin(number, before, x))
            if needs_route(task):
                trip = Trip(task)
                if route := trip.planner().advance():
                    legs[number] = Leg(route, trip.gaps(route), *trip.lengths(route))
        before = end.decisions
    return legs
