"""Whether the team has finished a stage, and if not, whether it ever will."""

import math
from dataclasses import replace

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.stopping import End, Stop, StoppingRule
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.problem.decisions import Decisions, Goal
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.scenario import Scenario

WAY_EVERY = 5  # [rounds] between measurements of the robots' routes, which take time


class Arrival:
    """Judges one stage, from the rounds in which every robot was heard."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._rule: StoppingRule | None = None
        self.arrived = False
        self.missed_goal: Goal | None = None  # where the team should have settled, and did not
        self.needs_everyone = False  # the held blocks suggest an end, which all must confirm
        self._last: tuple[Task, Array, float, float] | None = None  # with x, L and the error

    def restart(self) -> None:
        """Judge anew, since the team has been sent on."""
        self._rule = None
        self.arrived = False
        self.missed_goal = None
        self.needs_everyone = False

    def observe(
        self,
        j: int,
        decisions: Decisions,
        state: TeamState,
        marks: "Array | None",
        known: tuple[float, Array] | None,
    ) -> End | None:
        """Judge jump j, and return how the stage has ended, if it has.

        Args:
            j: The jump.
            decisions: Those in force.
            state: The team at that jump.
            marks: What each robot did in the round before.
            known: L and ∇L at the blocks, where the caller has them already.
        """
        scenario = self._scenario
        task = scenario.mission.task(decisions)
        x = state.placed(decisions.frame)
        at_blocks = x is state.x
        value, direction = known if known and at_blocks else task.evaluate(x)
        lag = 0.0 if at_blocks else float(np.linalg.norm(x - state.x))
        error = task.error(x, direction) + lag
        shown = task.evaluate(state.x)[0] if lag and task.limits.floor else value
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
                _heard_marks(marks, state) if task.limits.confine else None,
                _way_left(j, task, state.x),
            )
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

    def _stop(self, task: Task) -> Stop:
        """A stage that others follow must end, even where no tolerance ends the run."""
        stop = self._scenario.stop
        final = task.decisions.stage + 1 == len(self._scenario.mission.stages) and not stop.stay
        return stop if final else replace(stop, tolerance=stop.near)

    def _pressing(self, state: TeamState) -> float:
        """Estimate how far [m] robots may yet give way in the round that follows a verdict."""
        pushes = math.hypot(*(abs(intent.push) for intent in state.intents))
        return 2 * pushes * self._scenario.schedule.tau_max

    def _drifted(self, task: Task, x: Array) -> Goal | None:
        """A team that no anchor holds may settle beside its goal, after robots have given way."""
        frame = task.decisions.frame
        if not (frame and task.decisions.stage and task.objective.convex) or task.certificate.beta:
            return None
        off = abs(task.framed(x).centre - frame.centre)
        if off <= self._scenario.stop.near or task.misfit(x):
            return None
        return Goal(frame.centre, frame.heading)


def _heard_marks(marks: "Array | None", state: TeamState) -> "Array | None":
    """Take a quiet robot to have stepped freely. Its next block will tell."""
    if marks is not None and state.quiet:
        marks = marks.copy()
        marks[list(state.quiet)] = Mark.STEP
    return marks


def _way_left(j: int, task: Task, x: Array) -> float | None:
    """Sum the robots' routes [m]. It is infinite in rounds that skip the measurement."""
    if not task.limits.floor:
        return None
    return math.inf if j % WAY_EVERY else float(task.ways(x).sum())
