"""Keeps the team frame's route up to date, a little in each round."""

from collections.abc import Callable
from importlib import import_module

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.geometry.floor.floor import Floor
from hybrid_gd_ros.geometry.planning.work import STEPS_PER_SECOND, Job, Work
from hybrid_gd_ros.geometry.shape.planner import ShapeRoute
from hybrid_gd_ros.geometry.shape.poses import Waypoint
from hybrid_gd_ros.logic.timer.frame.trip import Trip, pose_of
from hybrid_gd_ros.problem.mission import Mission
from hybrid_gd_ros.problem.task import Task

MOST_STEPS = 1400  # of work in a round, however long, so that the timer soon hears a stop


class Navigator:
    """Plans when the team gets a goal, when it changes, and when an obstacle comes or goes.

    The route itself is among the decisions, so a restarted timer only has to test it.
    """

    def __init__(self, mission: Mission) -> None:
        if mission.steerable and mission.limits.floor:
            _prepare(mission.limits.floor, mission.limits.insets)
        self._purpose: object = None  # the stage, goal and team that the route is for
        self._job: Job[ShapeRoute] | None = None
        self._ahead: tuple[object, Job[ShapeRoute] | None] = None, None  # for a path's next leg
        self._no_way = False  # the last search found that obstacles shut every way
        self._discs: tuple[Disc, ...] = ()  # that the route was last tested against
        self._detours: list[Disc] = []  # those that it goes round
        self._here = Waypoint(0j, 0.0)  # the frame's pose in this round
        self.meanwhile: Waypoint | None = None  # where the frame may go while the search lasts

    def route(self, task: Task, leader: Callable[[], complex | None], period: float) -> ShapeRoute:
        """Return the frame's route. It is empty during a search, and where there is no way.

        Args:
            task: That of the coming round.
            leader: Tells where the leading robot is, if most robots are far from their points.
            period: The length [s] of the coming round.
        """
        decisions = task.decisions
        assert decisions.frame
        self._here = pose_of(decisions.frame)
        discs = task.limits.ground.discs
        route = decisions.route
        purpose = _purpose(task)
        if purpose != self._purpose:
            inherited = route if self._purpose is None else ()
            self._purpose = purpose
            self._plan(task, None if inherited else leader(), inherited)
            if self._ahead[0] == (purpose, discs):
                self._job = self._ahead[1] or self._job
        elif not self._job and self._outdated(task, route):
            self._plan(task, leader())
        if not self._job:
            self._discs = discs
            return route
        found = self._job.advance(min(STEPS_PER_SECOND * period, MOST_STEPS))
        if found is None:
            return ()
        self._job = None
        self._no_way = not found
        return found

    def plan_ahead(self, task: Task, period: float) -> None:
        """Work on the route of a path's next leg, unless that is straight or this one has none."""
        purpose = _purpose(task), task.limits.ground.discs
        if purpose != self._ahead[0] and not self._job:
            straight = task.can_be_carried(task.minimiser)
            self._ahead = purpose, None if straight else Job(Trip(task).route())
        if self._ahead[1] and not self._job:
            self._ahead[1].advance(min(STEPS_PER_SECOND * period, MOST_STEPS))

    def _outdated(self, task: Task, route: ShapeRoute) -> bool:
        discs = task.limits.ground.discs
        if discs == self._discs:
            return not (route or self._no_way)
        gone = any(not any(_overlap(old, new) for new in discs) for old in self._detours)
        return gone or not route or Trip(task).is_shut(route)

    def _plan(self, task: Task, scattered_at: complex | None, known: ShapeRoute = ()) -> None:
        trip = Trip(task)
        self._job = Job(self._search(trip, scattered_at, known))
        self.meanwhile = None
        self._discs = task.limits.ground.discs
        self._detours = trip.detours()

    def _search(
        self, trip: Trip, scattered_at: complex | None, known: ShapeRoute
    ) -> Work[ShapeRoute]:
        route = yield from trip.route(scattered_at=scattered_at, known=known, set_out=self._set_out)
        self.meanwhile = None
        return (yield from trip.joined(self._here, route))

    def _set_out(self, towards: Waypoint) -> None:
        self.meanwhile = towards


def _purpose(task: Task) -> object:
    return task.decisions.stage, task.decisions.goal, task.absent


def _prepare(floor: Floor, insets: Array) -> None:
    """Load and work out what the first order needs, so that no round waits for it."""
    import_module("scipy.optimize")
    _ = floor.outlines, floor.space.walls.pieces
    for inset in set(insets.tolist()):
        _ = floor.router(inset).roadmap.regions


def _overlap(one: Disc, other: Disc) -> bool:
    return abs(one.centre - other.centre) < one.radius + other.radius
