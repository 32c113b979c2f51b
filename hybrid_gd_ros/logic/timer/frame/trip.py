"""The team frame's way to its goal among walls, for the timer and for `check` alike."""

import math
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.geometry.floor.floor import Floor
from hybrid_gd_ros.geometry.planning.work import Job, Work
from hybrid_gd_ros.geometry.shape.fit import Fit
from hybrid_gd_ros.geometry.shape.guide import search_steps
from hybrid_gd_ros.geometry.shape.planner import ShapeRoute, find_route, is_clear, joined
from hybrid_gd_ros.geometry.shape.poses import ShapePoses, Waypoint
from hybrid_gd_ros.problem.decisions import TeamFrame
from hybrid_gd_ros.problem.task import Task

SMALLEST_SHAPE = 0.02  # [m] across; a team that has met in a point has no shape to keep
JITTER = 0.1  # of an inset, by which a seen obstacle may come nearer without undoing a route
_NO_WALLS = Floor()


class Gap(NamedTuple):
    """Where the team's centre is [m] when it breaks ranks, and when it has formed again."""

    breaks_at: complex
    forms_at: complex


def needs_route(task: Task) -> bool:
    """Tell whether the team has a goal, a shape to keep, and walls that may be in the way."""
    if not (task.decisions.goal and task.limits.walled and task.objective.convex):
        return False
    places = task.places[task.present]
    return bool(np.abs(places - places[0]).max() > SMALLEST_SHAPE)


def pose_of(frame: TeamFrame) -> Waypoint:
    """Return where a frame has the team's centre, and its heading."""
    return Waypoint(frame.centre, frame.heading)


class Trip:
    """The shape of the robots that are present, from the frame of a task that `needs_route`."""

    def __init__(self, task: Task) -> None:
        frame = task.decisions.frame
        goal = task.decisions.goal
        assert frame and goal
        self.task = task
        self.start, self.goal = pose_of(frame), pose_of(frame.at(goal))
        self._floor = task.limits.ground
        self._arms = frame.to_team(task.places[task.present]) - frame.pivot
        self._insets = task.limits.insets[task.present]

    def route(
        self,
        *,
        scattered_at: complex | None = None,
        known: ShapeRoute = (),
        set_out: Callable[[Waypoint], None] | None = None,
    ) -> Work[ShapeRoute]:
        """Plan the trip. See `find_route`."""
        fit = self._own_fit
        # The round that takes a goal also finds each robot's own way there, to report progress.
        yield fit.bill() + sum(
            search_steps(self._floor.lasting, inset) for inset in self._insets.tolist()
        )
        return (
            yield from find_route(
                fit, self.start, self.goal, scattered_at=scattered_at, known=known, set_out=set_out
            )
        )

    def joined(self, here: Waypoint, route: ShapeRoute) -> Work[ShapeRoute]:
        """Return the route for a shape that has set out before it was found."""
        return joined(self._own_fit, self.start, here, route)

    def is_shut(self, route: ShapeRoute) -> bool:
        """Tell whether a temporary obstacle stands on a route."""
        discs = self._floor.discs
        if not discs:
            return False
        fit = self._fit(_NO_WALLS.among(discs), (1 - JITTER) * self._insets)
        return not Job(is_clear(fit, self.start, route)).advance(math.inf)

    def detours(self) -> list[Disc]:
        """Return the temporary obstacles without which the route might be shorter."""
        floor = self._floor
        inset = float(self._insets.min())
        if not floor.discs:
            return []
        ends = ShapePoses.of(self.start, self.goal).place(self._arms)[
            :, np.abs(self._arms).argmin()
        ]
        here, place = ends.tolist()
        return floor.blockers(here, place, inset, spare=2 * float(np.abs(self._arms).max()))

    def gaps(self, route: ShapeRoute) -> list[Gap]:
        """Return where a route has the team break ranks."""
        legs = pairwise((self.start, *route))
        return [Gap(begin.centre, end.centre) for begin, end in legs if end.apart]

    def lengths(self, route: ShapeRoute) -> tuple[float, float]:
        """Return how far [m] the robot that sets the pace goes in shape, and how far apart."""
        carried = apart = 0.0
        for begin, end in pairwise((self.start, *route)):
            if end.apart:
                apart += self._longest_way(*ShapePoses.of(begin, end).place(self._arms))
            else:
                carried += self._own_fit.length(begin, end)
        return carried, apart

    def _longest_way(self, starts: Array, ends: Array) -> float:
        robots = zip(starts.tolist(), ends.tolist(), self._insets.tolist(), strict=True)
        ways = [self._floor.router(inset).way(here, place)[1] for here, place, inset in robots]
        return max((way for way in ways if way < math.inf), default=0.0)

    @cached_property
    def _own_fit(self) -> Fit:
        return self._fit(self._floor, self._insets)

    def _fit(self, floor: Floor, insets: Array) -> Fit:
        return Fit(floor, self._arms, insets, ShapePoses.of(self.start, self.goal))
