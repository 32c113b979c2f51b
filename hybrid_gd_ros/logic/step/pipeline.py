"""One step, for the simulator, the agent and `replay` alike.

The update law says where each robot wants to go. Its move then passes through one list of stages,
whether the team stands or is carried. Last, the agent commits to the step or sits the round out.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.user_class import Instances
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs
from hybrid_gd_ros.logic.step.move import Move, StepStage, Surroundings
from hybrid_gd_ros.logic.step.obstacles import round_task
from hybrid_gd_ros.logic.step.stages.frame import follow_frame, update_point
from hybrid_gd_ros.logic.step.stages.giving_way import give_way
from hybrid_gd_ros.logic.step.stages.passing import lengthen_pace, pass_others
from hybrid_gd_ros.logic.step.stages.plan import follow_plan
from hybrid_gd_ros.logic.step.stages.priority import announce, set_course
from hybrid_gd_ros.logic.step.stages.routing import route_round_walls
from hybrid_gd_ros.logic.step.stages.safety import (
    cap_speed,
    find_safe_set,
    keep_connected,
    keep_safe,
)
from hybrid_gd_ros.logic.step.stages.sidestep import sidestep
from hybrid_gd_ros.logic.step.stages.version_1 import project_then_cap
from hybrid_gd_ros.logic.step.state import Round, TeamState
from hybrid_gd_ros.problem.limits import Limits
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.scenario import Scenario

CATCHING_UP = 1.05  # times the speed that an order asks for, at which a robot may go
STAGES: list[StepStage] = [
    follow_frame,
    route_round_walls,
    cap_speed,
    find_safe_set,
    set_course,
    lengthen_pace,
    pass_others,
    give_way,
    follow_plan,
    keep_safe,
    sidestep,
    keep_connected,
    announce,
    update_point,
]
_NEED_A_RADIUS = {set_course, lengthen_pace, pass_others, give_way, follow_plan, sidestep, announce}
_OLDER_STAGES: dict[int, list[StepStage]] = {
    1: [follow_frame, project_then_cap, update_point],
    2: [
        follow_frame,
        route_round_walls,
        cap_speed,
        find_safe_set,
        set_course,
        pass_others,
        give_way,
        keep_safe,
        sidestep,
        announce,
        update_point,
    ],
}


def stages_for(limits: Limits) -> list[StepStage]:
    """Return the stages of a step. This is where an old bag gets the step that it ran with."""
    stages = _OLDER_STAGES.get(limits.rules.version, STAGES)
    return [stage for stage in stages if limits.radius or stage not in _NEED_A_RADIUS]


class Pipeline:
    """Steps one robot, or with `robot` None the whole team at once."""

    def __init__(self, scenario: Scenario, robot: int | None = None) -> None:
        team = scenario.team
        self._scenario = scenario
        self._robot = robot
        self._limits = scenario.limits
        self._stages = stages_for(scenario.limits)
        self._robots = np.arange(len(team)) if robot is None else np.array([robot])
        self._own = slice(None) if robot is None else team.block(robot)
        self._sizes = team.sizes[self._robots]
        self._direction: tuple[Objective, Callable[[Array], Array]] | None = None
        self.instances = Instances()  # of a user's classes, with the faults of the last step
        self.gradient = np.empty(0)  # of its robots, in the last step
        if scenario.limits.floor:  # now, so that no round waits for it
            for inset in set(scenario.limits.insets[self._robots].tolist()):
                scenario.limits.floor.router(inset)

    def step(
        self,
        round: Round,
        eta: TeamState,
        *,
        heard: Sequence[int] | None = None,
        direction: "Array | None" = None,
        held: TeamState | None = None,
    ) -> tuple[TeamState, "Array | None"]:
        """Return the next state of its robots, and their marks if any limit exists.

        Args:
            round: What the trigger said.
            eta: The whole team's state, with the robots to be stepped where they are now.
            heard: The robots whose entries in it are this round's; by default all.
            direction: ∇L at the blocks, where the caller has it already.
            held: The state on which gradients are taken, if own timers make it differ.
        """
        if self._robot is not None and round.decisions.others:
            round = round._replace(decisions=round.decisions.around(self._robot))
        eta = eta.replacing(round.decisions.unplaced, round.decisions.frame)
        task = round_task(self._scenario, round.decisions, round.absent)
        self.instances.faults = {}
        local = eta.local()
        keeps_points = bool(round.decisions.frame or task.has_routes or eta.has_points)
        x = local[self._own]
        if held and held.quiet:
            direction = self._gradient(task.objective, held.local())
        elif keeps_points:
            direction = None
        aim = self._aim(task, round, local, eta.moves, direction)
        moved, marks = self._capped(x, aim, round.period)
        moved.intents = eta.intents[:] if self._robot is None else eta.intents[self._robot :][:1]
        if eta.moves is not None:
            moved.moves = moved.x - x
        if keeps_points or task.limits.confine:
            world = self._surroundings(round, task, eta, heard, keeps_points)
            marks = np.zeros(len(self._robots), np.int8) if marks is None else marks
            self._run_stages(world, as_complex(aim - x), moved, marks)
        for robot in self.instances.faults:
            marks = np.zeros(len(self._robots), np.int8) if marks is None else marks
            self._stand_still(robot, eta, moved, marks)
        return moved, marks

    def _stand_still(self, robot: int, eta: TeamState, moved: TeamState, marks: Array) -> None:
        """Have a robot whose law failed sit the round out, whatever the stages made of it."""
        block = self._scenario.team.block(robot)
        k, part = (robot, block) if self._robot is None else (0, slice(None))
        assert moved.moves is not None
        moved.x[part] = eta.x[block]
        moved.moves[part] = 0
        marks[k] = Mark.FAILED
        if moved.intents:
            moved.intents[k] = eta.intents[robot]

    def _aim(
        self,
        task: Task,
        round: Round,
        local: Array,
        moves: "Array | None",
        direction: "Array | None",
    ) -> Array:
        """Return where the update law sends its robots, in the team frame."""
        initial_eta = self._scenario.initial_eta
        probe = task.law.probe(local, moves)
        if not round.number and initial_eta is not None:
            direction = self._gradient(task.objective, initial_eta)
        elif direction is None or probe is not local:
            direction = self._gradient(task.objective, probe)
        own_moves = None if moves is None else moves[self._own]
        self.gradient = direction
        return task.law.aim(
            local[self._own], own_moves, direction, round.period, self._own, self.instances
        )

    def _gradient(self, objective: Objective, eta: Array) -> Array:
        if self._robot is None:
            return objective.evaluate(eta)[1]
        if not self._direction or self._direction[0] is not objective:
            self._direction = objective, objective.block_direction(self._robot)
        return self._direction[1](eta)

    def _capped(self, x: Array, aim: Array, period: float) -> tuple[TeamState, "Array | None"]:
        """Cap every step at once, in any dimension. For most large teams no more is needed."""
        if not self._limits.acts:
            return TeamState(aim), None
        lengths = np.sqrt(np.add.reduceat((aim - x) ** 2, np.cumsum(self._sizes) - self._sizes))
        share = np.minimum(self._limits.reach(period) / np.maximum(lengths, 1e-100), 1)
        marks = (share < 1).astype(np.int8)
        return TeamState(x + (aim - x) * np.repeat(share, self._sizes)), marks

    def _surroundings(
        self,
        round: Round,
        task: Task,
        eta: TeamState,
        heard: Sequence[int] | None,
        keeps_points: bool,
    ) -> Surroundings:
        tau_max = self._scenario.schedule.tau_max
        chosen = CATCHING_UP * round.decisions.speed or math.inf
        return Surroundings(
            round=round,
            task=task,
            points=as_complex(eta.x),
            intents=eta.intents,
            heard=self._robots if heard is None else np.array(heard),
            keeps_points=keeps_points,
            tau_max=tau_max,
            reach=min(self._limits.reach(round.period), chosen * round.period),
            longest_step=self._limits.reach(tau_max),
        )

    def _run_stages(self, world: Surroundings, u: Array, moved: TeamState, marks: Array) -> None:
        """Step each robot for which a stage may do more than cap the speed."""
        limits = world.task.limits
        blocks = as_complex(moved.x)
        affected = np.arange(len(u))
        if not (limits.radius or limits.leash or world.keeps_points):
            depths = limits.depth(as_pairs(world.points[self._robots] + u))
            affected = affected[depths <= limits.margin + 2 * limits.pad]
        for k in affected.tolist():
            robot = int(self._robots[k])
            move = Move(
                robot=robot,
                limits=limits.of(robot),
                here=complex(world.points[robot]),
                last_intent=world.intents[robot],
                u=complex(u[k]),
                has_place=bool(world.task.has_place[robot]),
            )
            for stage in self._stages:
                stage(move, world)
            blocks[k] = move.here + move.step
            marks[k] = move.mark
            moved.intents[k] = move.intent
            if moved.moves is not None:
                as_complex(moved.moves)[k] = move.remembered
