"""One step, for the simulator, the agent and `replay` alike.

    update law → follow the team frame, and route round walls → pass and give way
               → speed cap → safe set C → commit, or sit out

Only the last two stages carry safety. Whatever the others want is projected on C.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs
from hybrid_gd_ros.logic.step.carrying import carried_step
from hybrid_gd_ros.logic.step.intent import Intent
from hybrid_gd_ros.logic.step.snapshot import Snapshot
from hybrid_gd_ros.logic.step.steering import Steering, Surroundings
from hybrid_gd_ros.logic.step.steering_v1 import FirstSteering
from hybrid_gd_ros.problem.decisions import Frame, Orders
from hybrid_gd_ros.problem.rules import FIRST_RULES
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.model import Scenario


class Round(NamedTuple):
    """What a trigger says of a round."""

    number: int
    period: float
    orders: Orders
    snapshot: Snapshot | None = None
    absent: Mapping[int, Sequence[float]] = {}


@dataclass
class State:
    """Some robots' blocks end to end, and what travels with them."""

    x: Array
    intents: list[Intent] = field(default_factory=list)  # empty where nothing needs them
    moves: "Array | None" = None  # of the round before, under a law that remembers them

    @classmethod
    def at_start(cls, scenario: Scenario) -> "State":
        """Return the state of the whole team before round 0."""
        intents = [Intent()] * (len(scenario.team) if scenario.has_intents else 0)
        x = scenario.team.start.copy()
        return cls(x, intents, np.zeros_like(x) if scenario.law.REMEMBERS else None)

    def local(self) -> Array:
        """Return the robots' points in the team frame. It is `x` itself where none has one."""
        points = [
            (k, intent.point) for k, intent in enumerate(self.intents) if intent.point is not None
        ]
        if not points:
            return self.x
        local = as_complex(self.x).copy()
        for k, point in points:
            local[k] = point
        return local.view(float)

    def placed(self, frame: Frame | None) -> Array:
        """Return where a frame puts those points: the blocks, had no robot fallen behind."""
        return frame.to_shared(as_complex(self.local())).view(float) if frame else self.local()

    def behind(self, frame: Frame | None, pad: float) -> tuple[int, ...]:
        """Return the robots whose blocks are over `pad` [m] from their points."""
        if (placed := self.placed(frame)) is self.x:
            return ()
        return tuple(np.flatnonzero(np.abs(as_complex(placed - self.x)) > pad).tolist())


def steering_of(scenario: Scenario) -> Steering:
    """Return the stages after the update law, under the scenario's rules."""
    kind = FirstSteering if scenario.source.rules == FIRST_RULES else Steering
    return kind(scenario.limits, scenario.schedule.tau_max)


def take_snapshot(scenario: Scenario, heard: State, ages: "Array | int") -> Snapshot | None:
    """Return what a trigger says of a team whose blocks are so many rounds old, if anything."""
    if not scenario.limits.radius or scenario.source.rules == FIRST_RULES:
        return None
    courses = np.array([intent.course for intent in heard.intents])
    return Snapshot.of(as_complex(heard.x), courses, ages, scenario.limits.clearance)


class Pipeline:
    """Steps one robot, or with `robot` None the whole team at once."""

    def __init__(self, scenario: Scenario, robot: int | None = None) -> None:
        self._scenario, self._robot, team = scenario, robot, scenario.team
        self._robots = np.arange(len(team)) if robot is None else np.array([robot])
        self._own = slice(None) if robot is None else team.block(robot)
        self._sizes, self._steering = team.sizes[self._robots], steering_of(scenario)
        if scenario.limits.floor:  # now, so that no round waits for it
            scenario.limits.floor.planner(scenario.limits.inset)
        self._direction: tuple[Objective, Callable[[Array], Array]] | None = None

    def step(
        self,
        round: Round,
        eta: State,
        *,
        heard: Sequence[int] | None = None,
        direction: "Array | None" = None,
    ) -> tuple[State, "Array | None"]:
        """Return the next state of its robots, and their marks if any limit exists.

        Args:
            round: What the trigger said.
            eta: The whole team's state, as it is held.
            heard: The robots whose entries in it are this round's; by default all.
            direction: ∇L(η), where the caller has it already.
        """
        scenario, local = self._scenario, eta.local()
        x, carried = (
            local[self._own],
            round.orders.frame or local is not eta.x or scenario.limits.floor,
        )
        task = scenario.task(round.orders, frozenset(round.absent))
        if not round.number and scenario.initial_eta is not None:
            direction = self._gradient(task.objective, scenario.initial_eta)
        elif direction is None or carried or eta.moves is not None:
            direction = self._gradient(task.objective, task.law.probe(local, eta.moves))
        moves = None if eta.moves is None else eta.moves[self._own]
        free = task.law.aim(x, moves, direction, round.period)
        if carried:
            moved, marks = self._carry(task, self._world(round, eta, heard), as_complex(free - x))
        else:
            moved, marks = self._limit(task, round, eta, free, heard)
        if moves is None:
            moved.moves = None
        elif not carried:
            moved.moves = moved.x - x
        return moved, marks

    def _limit(
        self, task: Task, round: Round, eta: State, free: Array, heard: Sequence[int] | None
    ) -> tuple[State, "Array | None"]:
        """Cap every step at once, and then steer those robots that need it."""
        limits, x = self._scenario.limits, eta.x[self._own]
        intents = eta.intents if self._robot is None else eta.intents[self._robot :][:1]
        if not limits.acts:
            return State(free, intents), None
        lengths = np.sqrt(np.add.reduceat((free - x) ** 2, np.cumsum(self._sizes) - self._sizes))
        share = np.minimum(limits.reach(round.period) / np.maximum(lengths, 1e-100), 1)
        moved = State(x + (free - x) * np.repeat(share, self._sizes), list(intents))
        marks = (share < 1).astype(np.int8)
        if limits.confine:
            self._steer(task, self._world(round, eta, heard), as_complex(free - x), moved, marks)
        return moved, marks

    def _world(self, round: Round, eta: State, heard: Sequence[int] | None) -> Surroundings:
        lost = np.array([round.absent[robot] for robot in sorted(round.absent)])
        robots = self._robots if heard is None else np.array(heard)
        points = as_complex(eta.x)
        return Surroundings(
            round.number, round.period, points, eta.intents, robots, lost, round.snapshot
        )

    def _carry(
        self, task: Task, world: Surroundings, wanted: Array
    ) -> tuple[State, "Array | None"]:
        pairs = zip(self._robots.tolist(), wanted.tolist(), strict=True)
        steps = [carried_step(robot, u, task, world, self._steering) for robot, u in pairs]
        x, moves, marks, intents = zip(*steps, strict=True)
        state = State(np.array(x).view(float), list(intents), np.array(moves).view(float))
        return state, np.array(marks, np.int8)

    def _steer(
        self, task: Task, world: Surroundings, wanted: Array, moved: State, marks: Array
    ) -> None:
        """Redo in the plane the steps that a wall or another robot may change."""
        limits, robots = self._scenario.limits, self._robots
        here, after = world.points[robots], as_complex(moved.x)
        inset = math.inf if limits.radius else limits.margin + 2 * limits.pad
        for k in np.flatnonzero(limits.depth(as_pairs(here + wanted)) <= inset).tolist():
            move, marks[k], moved.intents[k] = self._steering.move(
                int(robots[k]), complex(wanted[k]), world, has_place=task.has_place[robots[k]]
            )
            if marks[k] != Mark.STEP:
                after[k] = here[k] + move

    def _gradient(self, objective: Objective, eta: Array) -> Array:
        if self._robot is None:
            return objective.evaluate(eta)[1]
        if not self._direction or self._direction[0] is not objective:
            self._direction = objective, objective.block_direction(self._robot)
        return self._direction[1](eta)
