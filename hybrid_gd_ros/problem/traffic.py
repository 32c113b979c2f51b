"""A task as the planner sees it: robots with routes on a floor, and the conflicts among them.

Points are complex, in the floor's own frame.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.sizes import MAX_LIVE
from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.geometry.planning.clearance import Clearance
from hybrid_gd_ros.geometry.planning.lines import length_of, subdivided
from hybrid_gd_ros.geometry.planning.meetings import narrow_meetings, touching
from hybrid_gd_ros.geometry.planning.planner import FEW, PassingPlan, find_plan
from hybrid_gd_ros.geometry.planning.work import Job, Work
from hybrid_gd_ros.problem.decisions import Deadlock
from hybrid_gd_ros.problem.task import Task

SHORT_WAY = 24  # [clearances]; a crowd with further to go thins out, and is left to the local rules
SIGHT_STEPS = 15  # the price of a straight route
ROUTE_STEPS = 35  # that of one round walls, besides its corners
SEARCH_STEPS = 0.1  # the same for each node of the router's roadmap, when a place is new
FORESIGHT = 200_000  # [steps] that a warning may take; about 2 s
ROOMY = 2.5  # [insets] from every wall; two robots need 2 to circle each other
Conflict = frozenset[int]  # two or more robots that are joined by routes that touch


@dataclass
class Solution:
    """What planning has found so far."""

    starts: dict[int, complex] = field(default_factory=dict)  # of the robots that must wait for it
    legs: dict[Conflict, list[tuple[int, Array]]] = field(default_factory=dict)
    deadlocks: dict[Conflict, Deadlock] = field(default_factory=dict)
    unsolved: dict[Conflict, complex] = field(
        default_factory=dict
    )  # and where; a plan may yet exist


def needs_plans(task: Task) -> bool:
    """Tell whether this is a task in which robots with places could jam between walls."""
    limits = task.limits
    walled = task.has_routes or task.lasting.walled
    fits = 1 < len(limits.insets) <= MAX_LIVE
    return bool(limits.rules.plans and limits.radius and walled and fits and task.objective.convex)


class Traffic:
    """The routes of one task's robots, and plans for them."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.insets = task.limits.insets
        self.floor = task.limits.ground
        places = task.places if task.has_routes else as_complex(task.optimum)
        self.places = self.floor.frame.inward(places)
        self._searched = False

    @cached_property
    def clearance(self) -> Clearance:
        """How much room the walls leave."""
        return Clearance(self.floor.space, float(self.insets.min()) / 3)

    def points(self, x: Array) -> Array:
        """Take the team's blocks into the floor's frame."""
        return self.floor.frame.inward(as_complex(x))

    def routes(self, points: Array) -> Work[list[Array]]:
        """Return the way that each robot would take alone.

        That of an absent robot is empty. One that cannot reach its place has only its own point.
        """
        task = self.task
        frame = self.floor.frame
        routes = [points[:0]] * len(points)
        for robot in task.present.tolist():
            route = points[[robot]]
            if task.has_place[robot] and not task.covered[robot]:
                route = np.append(route, self.places[robot])
            if len(route) > 1 and task.has_routes and not self._in_sight(route, robot):
                router = task.limits.of(robot).router
                corners = router.route(complex(task.places[robot])).corners(frame.outward(route[0]))
                route = frame.inward(corners) if len(corners) else route[:1]
                search = 0 if self._searched else SEARCH_STEPS * len(router.roadmap.points)
                yield ROUTE_STEPS + len(route) + search
            routes[robot] = route
            yield SIGHT_STEPS
        self._searched = True
        return routes

    def _in_sight(self, ends: Array, robot: int) -> bool:
        return self.floor.space.in_sight(complex(ends[0]), complex(ends[1]), self.insets[robot])

    def conflicts(self, routes: list[Array]) -> Work[list[Conflict]]:
        """Return the conflicts among these routes."""
        from scipy.sparse.csgraph import connected_components

        count, labels = connected_components((yield from touching(routes, self.insets)))
        conflicts = (frozenset(np.flatnonzero(labels == label).tolist()) for label in range(count))
        return [conflict for conflict in conflicts if len(conflict) > 1]

    def foresees_jam(self, conflict: Conflict, routes: list[Array]) -> Work[bool]:
        """Tell whether two of a conflict will meet where they cannot pass, so that it needs a plan."""
        robots = sorted(conflict)
        own = [routes[robot] for robot in robots]
        far = SHORT_WAY * 2 * self.insets[robots].mean()
        if len(conflict) > FEW and max(map(length_of, own)) > far:
            return False
        return bool((yield from narrow_meetings(self.clearance, own, self.insets[robots])))

    def has_room(self, conflict: Conflict, routes: list[Array]) -> bool:
        """Tell whether each of a conflict comes by a spot where any two could circle each other.

        No two of them can then be in a deadlock, though they may still need a plan.
        """
        inset = float(self.insets[sorted(conflict)].max())
        spots = (subdivided(routes[robot], inset) for robot in conflict)
        return all(self.clearance.depth(points).max() > ROOMY * inset for points in spots)

    def solve(
        self, jammed: Collection[Conflict], routes: list[Array], solution: Solution, seed: int = 0
    ) -> Work[Solution]:
        """Plan for each conflict. A conflict takes in every robot that its plan would disturb."""
        waiting = list(jammed)
        solution.starts |= {robot: routes[robot][0] for conflict in jammed for robot in conflict}
        while waiting:
            conflict = waiting.pop()
            robots = sorted(conflict)
            plan = yield from self._plan(robots, routes, seed)
            if plan.legs is None:
                self._note_failure(robots, plan, routes, solution)
                continue
            legs = [(robots[k], line) for k, line in plan.legs]
            disturbed = yield from self._disturbed(conflict, legs, routes, solution)
            if not disturbed:
                solution.legs[conflict] = legs
                continue
            merged = [other for other in [*waiting, *solution.legs] if other & disturbed]
            waiting = [other for other in waiting if other not in merged]
            for other in merged:
                solution.legs.pop(other, None)
            waiting.append(conflict.union(disturbed, *merged))
            solution.starts |= {robot: routes[robot][0] for robot in disturbed}
        return solution

    def _plan(self, robots: list[int], routes: list[Array], seed: int) -> Work[PassingPlan]:
        own = [routes[robot] for robot in robots]
        insets = self.insets[robots]
        goals = np.array([route[-1] for route in own])
        gaps = np.abs(goals[:, None] - goals) - insets[:, None] - insets
        if (np.triu(gaps, 1) < -self.task.limits.pad).any():
            return PassingPlan()  # a robot with no way stands on another's place
        return (yield from find_plan(self.clearance, own, insets, seed))

    def _note_failure(
        self, robots: list[int], plan: PassingPlan, routes: list[Array], solution: Solution
    ) -> None:
        if any(len(routes[robot]) < 2 for robot in robots):
            return  # the cause is a place that cannot be had, which others report
        outward = self.floor.frame.outward
        if plan.impasse:
            first, second, point = plan.impasse
            place = complex(np.round(outward(point), 3))
            solution.deadlocks[frozenset(robots)] = Deadlock(robots[first], robots[second], place)
        else:
            starts = np.array([routes[robot][0] for robot in robots])
            middle = starts[np.abs(starts[:, None] - starts).sum(axis=1).argmin()]
            solution.unsolved[frozenset(robots)] = complex(outward(middle))

    def _disturbed(
        self,
        conflict: Conflict,
        legs: list[tuple[int, Array]],
        routes: list[Array],
        solution: Solution,
    ) -> Work[Conflict]:
        """Return the robots outside a conflict whose routes or plans its plan touches."""
        if len(conflict) == len(self.task.present):
            return frozenset()
        paths = [[route[:1] if robot in conflict else route] for robot, route in enumerate(routes)]
        for other in (robot for planned in solution.legs for robot in planned):
            paths[other] = [routes[other][:1]]
        for robot, line in [*legs, *(leg for part in solution.legs.values() for leg in part)]:
            paths[robot].append(line)
        touches = yield from touching([np.concatenate(path) for path in paths], self.insets)
        return frozenset(np.flatnonzero(touches[sorted(conflict)].any(axis=0)).tolist()) - conflict


def foreseen_deadlocks(task: Task, x: Array) -> list[Deadlock]:
    """Return the deadlocks that the timer will find at once, if a team at x is given this task."""
    solution = Solution()
    if needs_plans(task):
        Job(_first_plans(Traffic(task), x, solution)).advance(FORESIGHT)
    return list(solution.deadlocks.values())


def _first_plans(traffic: Traffic, x: Array, solution: Solution) -> Work[None]:
    routes = yield from traffic.routes(traffic.points(x))
    jammed = []
    for conflict in (yield from traffic.conflicts(routes)):
        if traffic.has_room(conflict, routes):
            continue
        if (yield from traffic.foresees_jam(conflict, routes)):
            jammed.append(conflict)
    yield from traffic.solve(jammed, routes, solution)
