"""Keeps the team frame's route up to date, a little in each round."""

from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.geometry.shape.planner import Planner, Route
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.problem.trip import Trip

# [look-ups of a depth] for each second of a round. That is a third of what a 2 GHz core manages.
# Counting work and not time keeps runs reproducible.
WORK_RATE = 1_500_000


class Navigator:
    """Plans when the team gets a goal, when it changes, and when an obstacle comes or goes.

    The route itself is among the decisions, so a restarted timer only has to test it.
    """

    def __init__(self) -> None:
        self._purpose: object = None  # the stage, goal and team that the route is for
        self._planner: Planner | None = None
        self._discs: tuple[Disc, ...] = ()  # that the route was last tested against
        self._detours: list[Disc] = []  # those that it goes round

    def route(self, task: Task, scattered_at: complex | None, period: float) -> Route:
        """Return the frame's route. It is empty while the frame must stand.

        Args:
            task: That of the coming round.
            scattered_at: Where the leading robot is, if most robots are far from their points.
            period: The length [s] of the coming round.
        """
        decisions, discs = task.decisions, task.limits.ground.discs
        route = decisions.route
        purpose = decisions.stage, decisions.goal, task.absent
        if purpose != self._purpose:
            inherited = route if self._purpose is None else ()
            self._purpose = purpose
            self._plan(task, scattered_at, inherited)
        elif not self._planner and self._outdated(task, route):
            self._plan(task, scattered_at)
        if not self._planner:
            self._discs = discs
            return route
        found = self._planner.advance(WORK_RATE * period)
        if found is None:
            return ()
        self._planner = None
        return found

    def _outdated(self, task: Task, route: Route) -> bool:
        discs = task.limits.ground.discs
        if discs == self._discs:
            return False
        gone = any(not any(_overlap(old, new) for new in discs) for old in self._detours)
        return gone or not route or Trip(task).is_shut(route)

    def _plan(self, task: Task, scattered_at: complex | None, known: Route = ()) -> None:
        trip = Trip(task)
        self._planner = trip.planner(scattered_at=scattered_at, known=known)
        self._discs = task.limits.ground.discs
        self._detours = trip.detours()


def _overlap(one: Disc, other: Disc) -> bool:
    return abs(one.centre - other.centre) < one.radius + other.radius
