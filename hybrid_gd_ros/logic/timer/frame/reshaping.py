"""The decisions with which a running team sets out, halts, or takes up a new shape."""

import cmath
from dataclasses import replace

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.geometry.floor.free_spot import find_room
from hybrid_gd_ros.geometry.plane import as_complex, spread_apart
from hybrid_gd_ros.logic.orders.order import DEFAULT_SPACING, Form
from hybrid_gd_ros.logic.step.obstacles import Absent, absent_discs, round_task
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.frame.motion import FORMED
from hybrid_gd_ros.problem.decisions import Decisions, Goal, Shape
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.scenario import Scenario

OUT_OF_RANKS = 4  # [steps] behind the frame; it waits for a robot that it carries well before
DIGITS = 6  # decimals of an offset [m], since every trigger carries them all
TURN_COST = 2.0  # a halt changes the heading only if that shortens the way this many times
LOOSE = 2.0  # [steps] of spare gap, with which a shape travels at full speed


def begin_stage(
    scenario: Scenario, number: int, before: Decisions, x: Array, goal: Goal | None, absent: Absent
) -> Decisions:
    """Return the first decisions of a stage, for robots whose points are at x."""
    discs = absent_discs(scenario, before, absent)
    first = scenario.mission.begin(number, before, x, goal, absent=frozenset(absent), discs=discs)
    return first.changed(status=before.status._replace(arrived=False, regrouping=0))


def has_formed(scenario: Scenario, task: Task, state: TeamState) -> bool:
    """Tell whether every robot has taken its slot, and keeps up with the frame."""
    placed = as_complex(state.placed(task.decisions.frame))[task.present]
    behind = np.abs(placed - as_complex(state.x)[task.present]).max()
    return bool(
        np.abs(placed - task.places[task.present]).max() < FORMED and behind <= _ranks(scenario)
    )


def _ranks(scenario: Scenario) -> float:
    return OUT_OF_RANKS * scenario.limits.reach(scenario.schedule.tau_max)


class Reshaping:
    """Makes the first decisions of the stage after `before`, for a team last heard as `heard`."""

    def __init__(
        self, scenario: Scenario, before: Decisions, heard: TeamState, absent: Absent
    ) -> None:
        self._scenario = scenario
        self._absent = absent
        self._mission = scenario.mission
        self._limits = scenario.limits
        self._placed = heard.placed(before.frame)
        x = as_complex(heard.x).copy()
        x[list(absent)] = as_complex(self._placed)[list(absent)]  # so that they keep their slots
        for robot in heard.quiet:  # it has kept up unheard, unless it was too far off for that
            point = as_complex(self._placed)[robot]
            if abs(point - x[robot]) <= self._limits.max_speed * scenario.schedule.longest(robot):
                x[robot] = point
        heard = replace(heard, x=x.view(float))
        self._before = before
        self._robots = self._task(before).members
        self._heard = heard
        self._frame = self._task(before).framed(self._placed)
        behind = np.abs(as_complex(self._placed - heard.x)).max()
        self._in_ranks = behind <= _ranks(scenario)

    def go(self, goal: Goal, via: tuple[Goal, ...] = ()) -> tuple[Decisions, str]:
        """Set out for a goal, which is the first of any path. Also say why it cannot, if so."""
        first = self._begin(goal).changed(via=via)
        for decisions in (self.loosened(first), first):
            task = self._task(decisions)
            x = self._placed
            if not (why := task.path_misfit(via, x) if via else task.arrived().misfit(x)):
                break
        return decisions, why

    def cancel(self) -> Decisions:
        """Halt in shape, or where the robots are if they have yet to form it."""
        return self.freeze() if self._before.status.forming else self.halt()

    def longest_way(self, first: Decisions) -> float:
        """Return how far [m] any robot must yet drive to stand where a halt puts it."""
        task = self._task(first)
        if not task.objective.convex:
            return 0.0
        x = self._placed if self._in_ranks else self._heard.x
        return float(task.ways(x)[task.present].max())

    def loosened(self, decisions: Decisions) -> Decisions:
        """Make room in a shape that a cancel has left, since a tight one can only crawl."""
        if not (decisions.status.frozen and decisions.shape):
            return decisions
        step = self._limits.reach(self._scenario.schedule.tau_max)
        assert decisions.frame
        points = decisions.frame.to_team(self._task(decisions).places)
        spare = 0.0 if self._limits.unbounded else LOOSE * step
        return decisions.changed(shape=self._shape_at(points, spare), slots=()).with_status(
            frozen=False
        )

    def halt(self) -> Decisions:
        """Halt in shape. Robots that are out of ranks form again as near as there is room."""
        if self._in_ranks:
            return self._decided(self._here())
        ways = {}
        for heading, cost in ((self._frame.heading, 1), (self._fitted_heading(), TURN_COST)):
            task = self._with_room(heading)
            if not task.misfit(self._heard.x):
                ways[task] = cost * float(task.ways(self._heard.x).max())
        return self._decided(min(ways, key=ways.__getitem__)) if ways else self.freeze()

    def freeze(self) -> Decisions:
        """Halt with each robot where it is. That is the team's shape from now on."""
        decisions = self._decided(self._here())
        assert decisions.frame
        x = self._placed if self._in_ranks else self._heard.x
        shape = self._shape_at(decisions.frame.to_team(as_complex(x)), self._limits.pad)
        frozen = decisions.changed(slots=(), spread=(), shape=shape)
        if not self._mission.admits(frozen):  # no shape can be certified under these periods
            return decisions
        return frozen.with_status(forming=False, frozen=True, borrowed=False)

    def form(self, order: Form) -> tuple[Decisions, str]:
        """Take up a shape round the team's centre. Also say why it cannot, if so."""
        decisions = self._decided(self._here())
        assert decisions.frame
        decisions = decisions.changed(slots=(), shape=self._shape(order, decisions.frame.pivot))
        task = self._task(decisions)
        if not order.robots:
            task = self._task(task.settled(self._heard.x))
        forming = self._decided(task).with_status(forming=True, frozen=False, borrowed=False)
        return forming, self._crowding(task) or task.misfit(self._heard.x)

    def _shape(self, order: Form, centre: complex) -> Shape:
        shape = Shape(centre, robots=self._before.robots or ())
        if order.shape:
            return shape._replace(name=order.shape, spacing=order.spacing or DEFAULT_SPACING)
        points = np.array(order.offsets)
        if order.robots:
            names = self._mission.team.names
            points = points[[order.robots.index(names[robot]) for robot in self._robots]]
        return shape._replace(offsets=tuple((points - points.mean()).round(DIGITS).tolist()))

    def _shape_at(self, points: Array, spare: float) -> Shape:
        """Return the shape of these points, with at least `spare` [m] between any two margins."""
        points = points[self._robots]
        if self._limits.radius:
            points = spread_apart(points, self._limits.insets[self._robots] + spare / 2)
        centre = complex(points.mean())
        offsets = tuple((points - centre).tolist())
        return Shape(centre, offsets=offsets, robots=self._before.robots or ())

    def _crowding(self, task: Task) -> str:
        names = self._mission.team.names
        if task.hemmed_in or not task.crowded:  # the walls come first, since they cause crowding
            return ""
        pairs = listed(f"{names[i]}-{names[k]}" for i, k in task.crowded)
        needed = max(self._limits.insets[list(pair)].sum() for pair in task.crowded)
        return (
            f"it puts {pairs} nearer than their radii and margins allow, which is up to "
            f"{needed:.3g} m; give a wider shape"
        )

    def _task(self, decisions: Decisions) -> Task:
        return round_task(self._scenario, decisions, self._absent)

    def _decided(self, task: Task) -> Decisions:
        """Return a task's decisions, with all that is no part of a task."""
        status = self._before.status._replace(arrived=False, regrouping=0)
        return self._before._replace(groups=task.decisions.groups).changed(status=status)

    def _here(self) -> Task:
        """Return the task of staying where the robots are, in the shape that they have."""
        centre = (
            self._frame.centre if self._in_ranks else as_complex(self._heard.x)[self._robots].mean()
        )
        return self._at(Goal(complex(centre), self._frame.heading))

    def _at(self, goal: Goal) -> Task:
        return self._task(self._begin(goal)).arrived()

    def _begin(self, goal: Goal) -> Decisions:
        before = self._before
        return begin_stage(
            self._scenario, before.stage + 1, before, self._placed, goal, self._absent
        )

    def _with_room(self, heading: float) -> Task:
        robots = self._robots
        points = as_complex(self._heard.x)[robots]
        floor = self._limits.floor
        centre = complex(points.mean())
        task = self._at(Goal(centre, heading))
        if not floor:
            return task
        shift = find_room(floor, self._limits.insets[robots], task.places[robots], points)
        return self._at(Goal(centre + shift, heading))

    def _fitted_heading(self) -> float:
        """Return the heading at which the shape lies nearest to the robots."""
        points = as_complex(self._heard.local())[self._robots]
        blocks = as_complex(self._heard.x)[self._robots]
        return cmath.phase(np.vdot(points - points.mean(), blocks - blocks.mean()))
