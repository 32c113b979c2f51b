"""A scenario: everything that the whole team agrees on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.certificate import Certificate
from hybrid_gd_ros.descent.laws import Law
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.schedule import Schedule
from hybrid_gd_ros.descent.stopping import Stop
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.bases.base import Base
from hybrid_gd_ros.problem.certified import Problem
from hybrid_gd_ros.problem.decisions import Goal, Orders
from hybrid_gd_ros.problem.limits import Limits
from hybrid_gd_ros.problem.rules import FIRST_RULES
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.problem.term import Term
from hybrid_gd_ros.scenario.faults import Faults
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.mission import Stage
from hybrid_gd_ros.scenario.warnings import cautions
from hybrid_gd_ros.simulation.bodies.body import Physics


@dataclass(frozen=True, eq=False)
class Scenario:
    """A parsed scenario file. Make one with `load_scenario`."""

    source: Source
    fingerprint: str
    team: Team
    stages: tuple[Stage, ...]  # `objective`, and then those of the mission
    schedule: Schedule
    stop: Stop
    initial_eta: "Array | None"
    control_rate: float  # [Hz]
    limits: Limits
    peer_timeout: float | None  # [s] after which the team goes on without a robot; None holds
    bases: tuple[Base, ...]  # one a robot, or none where robots are points
    physics: Physics
    frame: str
    faults: Faults | None

    @property
    def problem(self) -> Problem:
        """That of `objective`."""
        return self.stages[0].problem

    @property
    def steerable(self) -> bool:
        """Whether the team frame may move."""
        return len(self.stages) > 1 or (self.stop.stay and self.team.dimension == 2)

    @property
    def has_intents(self) -> bool:
        """Whether an intent travels with each block."""
        return self.limits.confine or self.steerable

    def stage(self, number: int) -> Stage:
        """Return a stage. Live goals come after the last, and keep its problem."""
        return self.stages[number] if number < len(self.stages) else Stage(self.stages[-1].problem)

    def goal(self, orders: Orders) -> Goal | None:
        """Return where the team was sent, while the stage that sent it lasts."""
        sent = orders.stage >= len(self.stages) or self.stages[orders.stage].goal
        if not (orders.frame and sent):
            return None
        end = orders.frame.at(orders.goal) if orders.goal else orders.frame
        return Goal(end.centre, end.heading)

    def begin(self, number: int, orders: Orders, x: Array, goal: Goal | None = None) -> Orders:
        """Return the first orders of a stage, after these, for robots that stand at x."""
        stage = self.stage(number)
        if goal := goal or stage.goal:
            return Orders(orders.slots, number, self.task(orders).framed(x), goal)
        if stage.wait:
            return Orders(orders.slots, number, orders.frame)
        return self.task(Orders((), number, orders.frame)).settled(x)

    def first_orders(self, x: Array) -> Orders:
        """Return the first orders of a run, for robots that stand at x."""
        return self.begin(0, Orders(), x)

    @property
    def terms(self) -> tuple[Term, ...]:
        """The terms of `objective`."""
        return self.problem.terms

    @property
    def certificate(self) -> Certificate:
        """What the gain and the periods guarantee."""
        return self.problem.certificate

    @property
    def law(self) -> Law:
        """The update law."""
        return self.problem.law

    @cached_property
    def orders(self) -> Orders:
        """The first orders of a team that stands at its starts."""
        return self.first_orders(self.team.start)

    @cached_property
    def objective(self) -> Objective:
        """L under those orders."""
        return self.task(self.orders).objective

    @cached_property
    def warnings(self) -> list[str]:
        """What is legal but probably not meant, as the commands print it."""
        return cautions(self)

    def admits(self, orders: Orders) -> bool:
        """Tell whether orders from the network fit this scenario."""
        moves = orders.stage or orders.goal or (orders.frame and not self.limits.floor)
        if orders.stage < 0 or (moves and not self.steerable) or (orders.goal and not orders.frame):
            return False
        return self.stage(orders.stage).problem.admits(orders.slots)

    def task(self, orders: Orders, absent: frozenset[int] = frozenset()) -> Task:
        """Return what the team is to do under these orders, without these robots."""
        return self._tasks(orders, absent)

    @cached_property
    def _tasks(self) -> Callable[[Orders, frozenset[int]], Task]:
        return lru_cache(8)(
            lambda orders, absent: Task(
                self.stage(orders.stage).problem, orders, absent, self.limits
            )
        )

    def neighbours(self, robot: int, stage: int = 0) -> list[int]:
        """Return the robots whose blocks this one needs throughout a stage, however far."""
        if self.limits.radius and (self.source.rules == FIRST_RULES or self.limits.unbounded):
            return [other for other in range(len(self.team)) if other != robot]
        return self.stage(stage).problem.neighbours(robot)
