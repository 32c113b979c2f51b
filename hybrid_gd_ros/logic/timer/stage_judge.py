"""Whether the team has finished a stage, and if not, whether it ever will."""

import math
from dataclasses import replace

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.stopping import End, StopCriteria, StoppingRule
from hybrid_gd_ros.logic.step.intent import placed_in
from hybrid_gd_ros.logic.step.obstacles import Absent, round_task
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.hold_ups import HoldUp
from hybrid_gd_ros.problem.decisions import Decisions, Goal
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.scenario import Scenario

WAY_EVERY = 5  # [rounds] between measurements of the robots' routes, which take time


class Arrival:
    """Judges one stage, from the rounds in which every robot that is present was heard."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._rule: StoppingRule | None = None
        self._hold_up = HoldUp()
        self.arrived = False
        self.missed_goal: Goal | None = None  # where the team should have settled, and did not
        self.needs_everyone = False  # the held blocks suggest an end, which all must confirm
        self._last: tuple[Task, Array, float, float] | None = None  # with x, L and the error

    def restart(self) -> None:
        """Judge anew, since the team has been sent on."""
        self._rule = None
        self._hold_up = HoldUp()
        self.arrived = False
        self.missed_goal = None
        self.needs_everyone = False

    def observe(
        self,
        j: int,
        decisions: Decisions,
        absent: Absent,
        state: TeamState,
        marks: "Array | None",
        known: tuple[float, Array] | None,
    ) -> End | None:
        """Judge jump j, and return how the stage has ended, if it has.

        Args:
            j: The jump.
            decisions: Those in force.
            absent: The robots that the team goes on without.
            state: The team at that jump.
            marks: What each robot did in the round before.
            known: L and ∇L at the blocks, where the caller has them already.
        """
        scenario = self._scenario
        task = round_task(scenario, decisions, absent)
        if absent:
            state = _without(absent, task, state)
        marks = _heard_marks(marks, [*state.quiet, *absent])
        x = state.placed(decisions.frame)
        at_blocks = not (decisions.frame or state.has_points)
        value, direction = known if known and at_blocks else task.evaluate(x)
        lag = 0.0 if at_blocks else float(np.linalg.norm(x - state.x))
        error = task.error(x, direction) + lag
        shown = task.evaluate(state.x)[0] if lag and task.has_routes else value
        self._last = task, x, shown, error

        wait = scenario.mission.stage(decisions.stage).wait
        if wait or self.arrived:
            end = End.CONVERGED if decisions.waited >= wait else None
        else:
            at_worst = error * task.certificate.overrun  # after the round that is under way
            end = self._stopping_rule(task).observe(
                j,
                task.local(x),
                task.law.energy(value, state.moves),
                direction,
                math.hypot(at_worst, task.law.coasting(state.moves), self._pressing(state)),
                marks if task.limits.confine else None,
                _way_left(j, task, state.x),
            )
            end = self._held_up(task, state.x, marks) or end
            self.needs_everyone = bool(state.quiet) and end in (End.CONVERGED, End.LIMITED)
            if self.needs_everyone:
                return None
        if end is End.CONVERGED and not (decisions.goal or self.arrived):
            self.missed_goal = self._drifted(task, x)
            self.arrived = not self.missed_goal
        return None if end is End.CONVERGED and not self.arrived else end

    def in_words(self) -> dict[str, str]:
        """Return the last L and error [m] for people. What is only rounding reads 0."""
        if not self._last:
            return {}
        task, x, value, error = self._last
        value = value if abs(value) > task.rounding(x) else 0
        error = 0 if error < task.limits.pad else error
        return {"L": f"{value:.6g}", "error": f"{error:.3g}"}

    def _stopping_rule(self, task: Task) -> StoppingRule:
        self._rule = self._rule or StoppingRule(task.optimisation.written, self._stop(task))
        return self._rule

    def _stop(self, task: Task) -> StopCriteria:
        """A stage that others follow must end, even where no tolerance ends the run."""
        stop = self._scenario.stop
        final = task.decisions.stage + 1 == len(self._scenario.mission.stages) and not stop.stay
        return stop if final else replace(stop, tolerance=stop.near)

    def _held_up(self, task: Task, x: Array, marks: "Array | None") -> End | None:
        """A mission goes on past a place that an absent robot has taken, but never ends so."""
        if not task.has_obstacles:
            return None
        more = not self._scenario.mission.is_last(task.decisions.stage)
        if more and not task.decisions.goal and self._hold_up.as_near_as_may_be(task, x, marks):
            return End.CONVERGED
        return End.LIMITED if self._hold_up.shut_in(task, x) else None

    def _pressing(self, state: TeamState) -> float:
        """Estimate how far [m] robots may yet give way in the round that follows a verdict."""
        pushes = math.hypot(*(abs(intent.push) for intent in state.intents))
        return 2 * pushes * self._scenario.schedule.tau_max

    def _drifted(self, task: Task, x: Array) -> Goal | None:
        """A team that no anchor holds may settle beside its goal, after robots have given way."""
        frame = task.decisions.frame
        if not (frame and self._scenario.mission.holds_centre(task.decisions)):
            return None
        off = abs(task.framed(x).centre - frame.centre)
        if off <= self._scenario.stop.near or task.misfit(x):
            return None
        return Goal(frame.centre, frame.heading)


def _without(absent: Absent, task: Task, state: TeamState) -> TeamState:
    """Put the absent robots where they were last heard, neither behind the frame nor pushing."""
    x = state.x.copy()
    intents = state.intents[:]
    for robot, last_heard in absent.items():
        block = task.objective.team.block(robot)
        x[block] = last_heard
        if intents:
            intents[robot] = placed_in(task.decisions.frame, x[block])
    return replace(state, x=x, intents=intents)


def _heard_marks(marks: "Array | None", unheard: list[int]) -> "Array | None":
    """Take the quiet and the absent robots to have stepped freely, so they delay no verdict."""
    if marks is not None and unheard:
        marks = marks.copy()
        marks[unheard] = Mark.STEP
    return marks


def _way_left(j: int, task: Task, x: Array) -> float | None:
    """Sum the robots' routes [m]. It is infinite in rounds that skip the measurement."""
    if not task.has_routes:
        return None
    return math.inf if j % WAY_EVERY else float(task.ways(x).sum())
