"""What is decided for the whole team: the orders of each round, and when the run ends."""

import cmath
import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.stopping import End, Stop, StoppingRule
from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.logic.step.pipeline import State
from hybrid_gd_ros.logic.timer.pacing import advance
from hybrid_gd_ros.problem.decisions import Frame, Goal, Orders
from hybrid_gd_ros.problem.jams import find_blockers, jam_in_words
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.mission import goal_in_words
from hybrid_gd_ros.scenario.model import Scenario

SCATTERED = 10  # steps between a robot and its point, beyond which the shape is not whole


class Coordinator:
    """The timer and the simulator share it, so they decide alike.

    `heard` is the last state heard of each robot, which is a round old at best.
    """

    def __init__(self, scenario: Scenario, orders: Orders | None = None) -> None:
        """Begin a run, or go on from the orders that another timer gave."""
        self._scenario, self.orders = scenario, orders
        self.verdict: End | None = None
        self.problem = ""  # why a team that stays does not do as it was told
        self.arrived = False  # whether the stage is done
        self._off_centre: Goal | None = None  # where the team should have settled, and did not
        self._figures: dict[str, str] = {}
        self._stopping: StoppingRule | None = None

    def next_orders(
        self,
        heard: State,
        period: float,
        absent: Collection[int] = (),
        twist: Goal | None = None,
    ) -> Orders:
        """Decide the next round. `twist` is a velocity in the team's own frame, as a goal is."""
        scenario = self._scenario
        orders = self.orders or scenario.first_orders(heard.x)
        if self.arrived and orders.stage + 1 < len(scenario.stages):
            orders = self._begin(orders.stage + 1, orders, heard)
        if self._off_centre:
            orders = self._begin(orders.stage, orders, heard, self._off_centre)
        if twist and not self.refusal():
            orders = self._drive(orders, heard, twist, period)
        if orders.frame and orders.goal:
            orders = self._advance(orders, heard, period, absent)
        if wait := scenario.stage(orders.stage).wait:
            orders = orders._replace(waited=min(orders.waited + period, wait))
        self.orders = orders._replace(goal=None) if twist and not self.refusal() else orders
        return self.orders

    def refusal(self) -> str:
        """Say why the team takes no goal now, if it takes none."""
        scenario, orders = self._scenario, self.orders
        if not scenario.stop.stay:
            return "the scenario lacks `stop: {stay: true}`"
        if scenario.team.dimension != 2:
            return "the robots do not move in the plane"
        last = len(scenario.stages) - 1
        if orders is None or orders.stage < last or (orders.stage == last > 0 and not self.arrived):
            return "its mission is not finished"
        return ""

    def on_goal(self, goal: Goal, heard: State) -> str:
        """Send the team somewhere from the next round on, or say why not."""
        if why := self.refusal():
            return why
        assert self.orders
        if not (cmath.isfinite(goal.centre + (goal.heading or 0)) and abs(goal.centre) < 1e9):
            return "it is not a finite place"
        x = heard.placed(self.orders.frame)
        orders = self._scenario.begin(self.orders.stage + 1, self.orders, x, goal)
        if why := self._scenario.task(orders).arrived().misfit(x):
            return why
        self.orders = self._begin(orders.stage, self.orders, heard, goal)
        return ""

    def observe(
        self, j: int, state: State, marks: "Array | None", known: tuple[float, Array] | None = None
    ) -> None:
        """Judge jump j, given the marks of the round before, and L and ∇L if they are at hand."""
        if (orders := self.orders) is None:
            return
        scenario, task = self._scenario, self._scenario.task(orders)
        x, wait = state.placed(orders.frame), scenario.stage(orders.stage).wait
        value, direction = known if known and x is state.x else task.evaluate(x)
        lag = 0.0 if x is state.x else float(np.linalg.norm(x - state.x))
        error = task.error(x, direction) + lag
        at_blocks = task.evaluate(state.x)[0] if lag and scenario.limits.floor else value
        self._figures = {"L": f"{at_blocks:.6g}", "error": f"{error:.3g}"}
        if wait or self.arrived:
            found = End.CONVERGED if orders.waited >= wait else None
        else:
            self._stopping = self._stopping or StoppingRule(
                task.problem.written, self._stop(orders)
            )
            found = self._stopping.observe(
                j,
                task.local(x),
                task.law.energy(value, state.moves),
                direction,
                math.hypot(error, task.law.coasting(state.moves), self._pressing(state)),
                marks if scenario.limits.confine else None,
                self._way(j, task, state.x),
            )
        if found is End.CONVERGED and not (orders.goal or self.arrived):
            self._off_centre = self._drifted(task, x)
            self.arrived = not self._off_centre
        last = orders.stage + 1 >= len(scenario.stages)
        if found is End.CONVERGED:
            found = found if self.arrived and last and not scenario.stop.stay else None
        elif found is End.LIMITED and last and scenario.stop.stay:
            self.problem, found = jam_in_words(find_blockers(scenario, task, state.x)), None
        self.verdict = self.verdict or found

    @property
    def ends_offline(self) -> End | None:
        """The verdict of a simulation, in which no goal will come for a team that stays."""
        if self.verdict or not self._scenario.stop.stay or self.orders is None:
            return self.verdict
        if self.orders.stage + 1 < len(self._scenario.stages):
            return None
        return End.CONVERGED if self.arrived else End.LIMITED if self.problem else None

    def details(self, *, fresh: bool) -> dict[str, str]:
        """Say how the run stands, for people. L and the error are left out unless fresh."""
        details, orders, scenario = (
            dict(self._figures) if fresh else {},
            self.orders,
            self._scenario,
        )
        if orders and scenario.steerable:
            count = len(scenario.stages) - 1
            if orders.stage <= count and count:
                details["stage"] = f"{orders.stage} of {count}: {scenario.stage(orders.stage)}"
            if not self.arrived and (goal := scenario.goal(orders)):
                details["goal"] = goal_in_words(goal)
            details["arrived"] = str(self.arrived)
        return details

    def _drifted(self, task: Task, x: Array) -> Goal | None:
        """A team that no anchor holds may settle beside its goal, after robots have given way."""
        frame = task.orders.frame
        if not (frame and task.orders.stage and task.objective.convex):
            return None
        off = not task.certificate.beta and abs(task.framed(x).centre - frame.centre)
        back = off > self._scenario.stop.near and not task.misfit(x)
        return Goal(frame.centre, frame.heading) if back else None

    def _pressing(self, state: State) -> float:
        """Estimate how far [m] robots may yet give way in the round that follows a verdict."""
        pushes = math.hypot(*(abs(intent.push) for intent in state.intents))
        return 2 * pushes * self._scenario.schedule.tau_max

    def _way(self, j: int, task: Task, x: Array) -> float | None:
        """Sum the robots' ways along a floor, in some rounds only: it takes time."""
        if not task.limits.floor:
            return None
        return math.inf if j % 5 else float(task.ways(x).sum())

    def _stop(self, orders: Orders) -> Stop:
        """A stage that others follow must end, even where no tolerance ends the run."""
        stop = self._scenario.stop
        final = orders.stage + 1 == len(self._scenario.stages) and not stop.stay
        return stop if final else replace(stop, tolerance=stop.near)

    def _begin(self, stage: int, orders: Orders, heard: State, goal: Goal | None = None) -> Orders:
        """Begin a stage. Where the shape cannot be carried there whole, the frame leaps."""
        self._stopping, self.problem = None, ""
        self.arrived, self._off_centre = False, None
        x = heard.placed(orders.frame)
        task = self._scenario.task(self._scenario.begin(stage, orders, x, goal))
        far = SCATTERED * task.limits.reach(self._scenario.schedule.tau_max)
        scattered = task.limits.floor and np.abs(as_complex(x - heard.x)).max() > far
        return task.orders if task.can_be_carried(x) and not scattered else task.arrived().orders

    def _advance(
        self, orders: Orders, heard: State, period: float, absent: Collection[int]
    ) -> Orders:
        assert orders.frame and orders.goal
        frame, end, scenario = orders.frame, orders.frame.at(orders.goal), self._scenario
        placed = as_complex(heard.placed(frame))
        behind = np.delete(np.abs(placed - as_complex(heard.x)), list(absent)).max()
        periods = period, scenario.schedule.tau_max
        after = advance(frame, end, frame.to_team(placed), behind, scenario.limits, periods)
        if after != frame:
            self._stopping, self.arrived, self._off_centre = None, False, None
        return orders._replace(frame=after, goal=None if after == end else orders.goal)

    def _drive(self, orders: Orders, heard: State, twist: Goal, period: float) -> Orders:
        """Aim one round ahead, unless the team could not stand there."""
        x, stage = heard.placed(orders.frame), max(orders.stage, len(self._scenario.stages))
        frame: Frame = self._scenario.task(orders).framed(x)
        centre = frame.centre + frame.turn * twist.centre * period
        goal = Goal(centre, frame.heading + (twist.heading or 0) * period)
        driven = orders._replace(stage=stage, frame=frame, goal=goal, waited=0.0)
        task = self._scenario.task(driven)
        free = task.can_be_carried(x)
        self.problem = (
            ""
            if free
            else f"cmd_vel is held back: {task.arrived().misfit(x) or 'a wall is in the way'}"
        )
        return driven if free else driven._replace(goal=None)
