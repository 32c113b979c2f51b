"""The stages that a team goes through, and its task in each."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import ScenarioError
from hybrid_gd_ros.common.phrases import counted
from hybrid_gd_ros.descent.nonconvex import NonconvexObjective
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.geometry.plane import as_complex, in_words
from hybrid_gd_ros.problem.decisions import Decisions, Goal, Group, Shape
from hybrid_gd_ros.problem.limits import Limits
from hybrid_gd_ros.problem.optimisation import Optimisation
from hybrid_gd_ros.problem.task import Task

KEPT_TASKS = 64  # each group has a few in a round


def goal_in_words(goal: Goal) -> str:
    """Write a goal for people."""
    turned = "" if goal.heading is None else f" at {goal.heading + 0.0:.3g} rad"
    return in_words(goal.centre) + turned


def path_in_words(points: Sequence[Goal]) -> str:
    """Write a path for people."""
    return f"{counted(len(points), 'point')} to {goal_in_words(points[-1])}"


def shape_in_words(shape: Shape) -> str:
    """Write a shape for people."""
    return f"a {shape.name}, {shape.spacing:g} m apart" if shape.name else "the given offsets"


class MissionStage(NamedTuple):
    """What the team minimises in a stage, and where it goes or how long it waits meanwhile."""

    optimisation: Optimisation
    goal: Goal | None = None
    wait: float = 0.0  # [s]
    via: tuple[Goal, ...] = ()  # the points of a path, of which `goal` is the last
    speed: float = 0.0  # [m/s], if it is chosen

    def __str__(self) -> str:
        if self.via:
            return f"follow {path_in_words(self.via)}"
        if self.goal:
            return f"go to {goal_in_words(self.goal)}"
        return f"wait {self.wait:g} s" if self.wait else "objective"


class Mission:
    """Stage 0 is the scenario's `objective`. Its `mission` follows, and then each live order.

    Args:
        stages: Those of the scenario.
        limits: What the team must keep in all of them.
        stays: Whether the run goes on after the last, and takes live orders.
        certify: Makes the objective of a shape that is ordered, or raises ScenarioError.
        spares: The robots that take no part until they are joined.
    """

    def __init__(
        self,
        stages: Sequence[MissionStage],
        limits: Limits,
        *,
        stays: bool,
        certify: Callable[[Shape], Optimisation],
        spares: frozenset[int] = frozenset(),
    ) -> None:
        self.stages = tuple(stages)
        self.limits = limits
        self.optimisation = stages[0].optimisation
        self.team = self.optimisation.written.team
        self.spares = spares
        self._stays = stays
        self._certify = lru_cache(KEPT_TASKS)(certify)
        self._task = lru_cache(KEPT_TASKS)(self._make_task)

    @property
    def steerable(self) -> bool:
        """Whether the team frame may move."""
        return len(self.stages) > 1 or (self._stays and self.team.dimension == 2)

    @property
    def has_intents(self) -> bool:
        """Whether an intent travels with each block."""
        return self.limits.confine or self.steerable

    def stage(self, number: int) -> MissionStage:
        """Return a stage. A live goal keeps the objective of the scenario's last stage."""
        if number < len(self.stages):
            return self.stages[number]
        return MissionStage(self.stages[-1].optimisation)

    def optimisation_under(self, decisions: Decisions) -> Optimisation:
        """Return the stage's objective, or that of the shape which has replaced it."""
        if decisions.others:
            return self._certify(self._all_slots(decisions))
        if decisions.shape:
            return self._certify(decisions.shape)
        return self.stage(decisions.stage).optimisation

    def _all_slots(self, decisions: Decisions) -> Shape:
        """Return each robot's slot in its group's frame. In a split team, all have shapes."""
        slots = np.zeros(len(self.team), complex)
        for part in decisions.parts():
            own = self.optimisation_under(part).objective(part.slots, frozenset()).minimiser
            slots[list(part.robots or ())] = as_complex(own)[list(part.robots or ())]
        return Shape(0j, offsets=tuple(slots.tolist()))

    def is_last(self, number: int) -> bool:
        """Tell whether the scenario has no stage after this one."""
        return number + 1 >= len(self.stages)

    def goal(self, decisions: Decisions) -> Goal | None:
        """Return where the team was sent, while the stage that sent it lasts."""
        live = decisions.stage >= len(self.stages)
        if not decisions.frame or not (live or self.stages[decisions.stage].goal):
            return None
        end = decisions.groups[0].at_end().frame or decisions.frame
        return Goal(end.centre, end.heading)

    def holds_centre(self, decisions: Decisions) -> bool:
        """Tell whether a team that settles beside its frame's centre is to be sent back to it.

        That moves the frame, and any anchors with it. So only a goal may ask it of anchored robots.
        """
        task = self.task(decisions)
        if isinstance(task.objective, NonconvexObjective):  # which may or may not be anchored
            return self.goal(decisions) is not None
        if not (decisions.frame and decisions.stage and task.has_many_minimisers):
            return False
        return task.floats or self.goal(decisions) is not None

    def begin(
        self,
        number: int,
        before: Decisions,
        x: Array,
        goal: Goal | None = None,
        *,
        absent: frozenset[int] = frozenset(),
        discs: tuple[Disc, ...] = (),
    ) -> Decisions:
        """Return the first decisions of a stage, for robots that stand at x. See also `task`."""
        stage = self.stage(number)
        group = Group(before.slots, number, before.frame, robots=before.robots, order=before.order)
        if goal or stage.goal:
            task = self.task(before, absent)
            via = () if goal else stage.via
            goal = via[0] if via else goal or stage.goal
            group = group._replace(frame=task.framed(x), goal=goal, via=via, speed=stage.speed)
            group = group._replace(shape=before.shape, spread=task.spread(x))
        elif stage.wait:
            group = group._replace(spread=before.spread)
        else:
            unsettled = before._replace(groups=(group._replace(slots=()),))
            (group,) = self.task(unsettled, absent, discs).settled(x).groups
        return before._replace(groups=(group,))

    def first_decisions(self, x: Array) -> Decisions:
        """Return the first decisions of a run, for robots that stand at x."""
        members = tuple(robot for robot in range(len(self.team)) if robot not in self.spares)
        return self.begin(0, Decisions.of(robots=members if self.spares else None), x)

    @cached_property
    def opening(self) -> Decisions:
        """The first decisions for a team that stands at its starts."""
        return self.first_decisions(self.team.start)

    def admits(self, decisions: Decisions) -> bool:
        """Tell whether decisions from the network fit this mission."""
        robots = [robot for group in decisions.groups for robot in group.members(len(self.team))]
        if len(set(robots)) < len(robots) or max(robots, default=math.inf) >= len(self.team):
            return False
        if decisions.others and not all(g.shape and g.frame for g in decisions.groups):
            return False
        if decisions.unplaced and not (self.steerable and max(decisions.unplaced) < len(self.team)):
            return False
        return all(map(self._admits_group, decisions.parts()))

    def _admits_group(self, decisions: Decisions) -> bool:
        placed = decisions.shape.robots if decisions.shape else ()
        members = decisions.groups[0].members(len(self.team))
        if placed and not set(members) <= set(placed) <= set(range(len(self.team))):
            return False
        if decisions.stage < 0 or (decisions.goal and not decisions.frame):
            return False
        if (decisions.seen or decisions.leads) and not self.limits.radius:
            return False
        if len(decisions.spread) not in (0, len(self.team)):
            return False
        carried = decisions.frame and not self.limits.floor
        if (decisions.stage or decisions.goal or carried) and not self.steerable:
            return False
        if decisions.shape and not (self._stays and decisions.stage >= len(self.stages)):
            return False
        try:
            return self.optimisation_under(decisions).admits(decisions.slots)
        except ScenarioError:
            return False

    def task(
        self,
        decisions: Decisions,
        absent: frozenset[int] = frozenset(),
        discs: tuple[Disc, ...] = (),
    ) -> Task:
        """Return what the team is to do under these decisions, without these robots.

        `discs` are temporary obstacles, besides any that the decisions hold.
        """
        return self._task(decisions.for_task(), absent, discs)

    def _make_task(
        self, decisions: Decisions, absent: frozenset[int], discs: tuple[Disc, ...]
    ) -> Task:
        absent |= decisions.outsiders(len(self.team))
        return Task(self.optimisation_under(decisions), decisions, absent, self.limits, discs)

    def neighbours(self, robot: int, stage: int = 0, *, split: bool = False) -> list[int]:
        """Return the robots whose blocks this one needs throughout a stage, however far.

        The groups of a `split` team have only anchors, and so no edges.
        """
        limits = self.limits
        if limits.radius and (limits.unbounded or not limits.rules.snapshots):
            return [other for other in range(len(self.team)) if other != robot]
        if split:
            return []
        leashed = limits.leash.graph(stage).neighbours(robot).tolist() if limits.leash else []
        return sorted({*self.stage(stage).optimisation.neighbours(robot), *leashed})

    def stage_ends(self) -> Iterator[tuple[Task, Array]]:
        """Go through the stages on paper.

        Yields:
            Each stage's task as it is at that stage's end, and x at the stage's start.
        """
        x = self.team.start
        decisions = self.opening
        for number in range(len(self.stages)):
            if number:
                decisions = self.begin(number, decisions, x)
            task = self.task(decisions).arrived()
            yield task, x
            decisions = task.decisions
            if task.objective.convex:
                x = task.optimum
