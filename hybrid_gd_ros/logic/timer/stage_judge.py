"""Whether a group has finished its stage, and if not, whether it ever will."""

import math
from dataclasses import replace

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.descent.laws.user_law import UserLaw
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.stopping import End, StoppingRule
from hybrid_gd_ros.logic.arrival import blocks_have_arrived
from hybrid_gd_ros.logic.step.intent import placed_in
from hybrid_gd_ros.logic.step.obstacles import Absent, round_task
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer import ladder
from hybrid_gd_ros.logic.timer.events import RoundHeard
from hybrid_gd_ros.logic.timer.progress import Progress
from hybrid_gd_ros.problem.decisions import Decisions, Goal
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.scenario import Scenario

MOST_TREMBLING = 1000  # rounds with no gain, after which a threshold for talking is too coarse
MOST_FAILED = 50  # blocks on end that tell of a failure of a user's law, after which the run ends


class StageJudge:
    """Judges the rounds in which every robot that is present was heard."""

    def __init__(self, scenario: Scenario, progress: Progress) -> None:
        self._scenario = scenario
        self._progress = progress
        self._last: tuple[Task, Array, float, float] | None = None  # with x, L and the error
        self._misses: dict[object, list[float]] = {}  # how far [m] from its goal it came to rest
        self._failed = np.zeros(len(scenario.team), int)  # how often on end each robot's law has
        self.restart()

    def restart(self) -> None:
        """Judge anew, since the group has been sent on."""
        self._rule: StoppingRule | None = None
        self._nearest = math.inf  # [m] that the error has been
        self._trembling = 0  # rounds since, in which nobody was hindered
        self.missed_goal: Goal | None = None  # where the group should have settled, and did not
        self.needs_everyone = False  # the held blocks suggest an end, which all must confirm
        self.obstruction = ""  # which absent robot or other obstacle keeps whom from its place

    def judge(self, decisions: Decisions, absent: Absent, round: RoundHeard) -> End | None:
        """Return how the stage has ended, if it has."""
        task = round_task(self._scenario, decisions, absent)
        state = _without(absent, task, round.state.seen_by(decisions))
        x = state.placed(decisions.frame)
        at_blocks = not (decisions.frame or state.has_points)
        value, direction = round.known if round.known and at_blocks else task.evaluate(x)
        lag = 0.0 if at_blocks else float(np.linalg.norm(x - state.x))
        error = task.error(x, direction) + lag
        if self._scenario.schedule.talk and task.objective.convex and not task.objective.smooth:
            error = min(error, task.distance(x) + lag)  # held blocks make ∇L rough, its bound loose
        shown = task.evaluate(state.x)[0] if lag and task.has_routes else value
        self._last = task, x, shown, error

        if decisions.status.arrived or not task.has_obstacles:
            self.obstruction = ""
        elif not round.number % self._progress.spacing:
            self.obstruction = task.arrived().obstruction(state.x)
        if decisions.status.arrived or self._scenario.mission.stage(decisions.stage).wait:
            return End.CONVERGED if blocks_have_arrived(self._scenario, decisions, 0) else None

        if isinstance(task.law, UserLaw) and self._keeps_failing(round):
            return End.FAILED

        at_worst = error * task.certificate.overrun  # after the round that is under way
        if not (state.quiet and self._scenario.schedule.talk):  # held moves may be long past
            at_worst = math.hypot(at_worst, task.law.coasting(state.moves), self._pressing(state))
        there = self._may_end(decisions) and blocks_have_arrived(
            self._scenario, decisions, at_worst
        )
        self._rule = self._rule or StoppingRule(task.optimisation.written, self._scenario.stop)
        end = self._rule.observe(round.number, task.local(x), direction, at_worst, there=there)
        if not end and self._may_end(decisions) and self._scenario.mission.has_intents:
            end = self._held(task, state, task.law.energy(value, state.moves), round.marks)
        if not end and self._may_end(decisions) and self._trembles(task, error, round.marks):
            self.obstruction = "timer.talk.threshold is too coarse for it to come nearer"
            end = End.LIMITED
        self.needs_everyone = bool(state.quiet) and end in (End.CONVERGED, End.LIMITED)
        if self.needs_everyone:
            return None
        return self._unless_drifted(task, x) if end is End.CONVERGED else end

    def figures(self) -> tuple[float, float] | None:
        """Return the last L and error [m], if any. What is only rounding reads 0."""
        if not self._last:
            return None
        task, x, value, error = self._last
        return (
            value if abs(value) > task.rounding(x) else 0.0,
            0.0 if error < task.limits.pad else error,
        )

    def _keeps_failing(self, round: RoundHeard) -> bool:
        """Count each robot's failures on end. A quiet robot's mark is old, and counts only once."""
        failed = (
            np.zeros(len(self._failed), bool) if round.marks is None else round.marks == Mark.FAILED
        )
        talked = ~np.isin(np.arange(len(failed)), list(round.state.quiet))
        self._failed[talked] = ((self._failed + 1) * failed)[talked]
        return bool(self._failed.max() >= MOST_FAILED)

    def _may_end(self, decisions: Decisions) -> bool:
        """A stage that others follow must end, even where no tolerance ends the run."""
        stop = self._scenario.stop
        return bool(
            stop.tolerance or stop.stay or not self._scenario.mission.is_last(decisions.stage)
        )

    def _held(
        self, task: Task, state: TeamState, value: float, marks: "Array | None"
    ) -> End | None:
        """A mission goes on past a place that an absent robot has taken, but never ends so."""
        progress = self._progress
        robots = task.present
        spectrum = task.optimisation.written.spectrum
        curvature = spectrum.beta_plus or spectrum.K / len(self._scenario.team)
        least = 0.005 * curvature * self._scenario.stop.near**2
        progress.note_heard(robots, value, least, marks)
        more = not (self._scenario.mission.is_last(task.decisions.stage) or task.decisions.goal)
        if more and ladder.is_as_near_as_may_be(progress, robots, task, state.x):
            return End.CONVERGED
        jammed = ladder.is_jammed(progress, robots, task, least, shut=bool(self.obstruction))
        return End.LIMITED if jammed and task.limits.confine else None

    def _trembles(self, task: Task, error: float, marks: "Array | None") -> bool:
        """Tell whether the team has long been as near as its threshold for talking lets it come."""
        certificate = task.certificate
        if error < self._nearest or not certificate.staleness or task.decisions.goal:
            self._nearest = error
            self._trembling = 0
        elif marks is None or marks.max() < Mark.BLOCKED:
            self._trembling += 1
        return self._trembling > MOST_TREMBLING

    def _pressing(self, state: TeamState) -> float:
        """Estimate how far [m] robots may yet give way in the round that follows a verdict."""
        pushes = math.hypot(*(abs(intent.push) for intent in state.intents))
        return 2 * pushes * self._scenario.schedule.tau_max

    def _unless_drifted(self, task: Task, x: Array) -> End | None:
        """A team that no anchor holds may settle beside its goal, after robots have given way."""
        frame = task.decisions.frame
        if not (frame and self._scenario.mission.holds_centre(task.decisions)):
            return End.CONVERGED
        off = abs(task.framed(x).centre - frame.centre)
        if off <= self._scenario.stop.near or task.misfit(x):
            return End.CONVERGED
        attempt = task.decisions.stage, task.absent, task.decisions.seen
        misses = self._misses.get(attempt, [])
        if ladder.keeps_missing(misses, off):
            lost = listed(
                self._scenario.team.names[robot] for robot in sorted(task.absent - task.outsiders)
            )
            self.obstruction = f"it comes to rest {off:.2f} m from its goal"
            self.obstruction += f", and cannot get clear of {lost}" if lost else ""
            return End.LIMITED
        self._misses = {attempt: [*misses, off]}
        self.missed_goal = Goal(frame.centre, frame.heading)
        return None


def _without(absent: Absent, task: Task, state: TeamState) -> TeamState:
    """Put the robots that a task lacks where last heard, neither behind the frame nor pushing."""
    if not task.absent:
        return state
    x = state.x.copy()
    intents = state.intents[:]
    for robot in task.absent:
        block = task.objective.team.block(robot)
        x[block] = absent.get(robot, x[block])
        if intents:
            intents[robot] = placed_in(task.decisions.frame, x[block])
    return replace(state, x=x, intents=intents, quiet=set(state.quiet) - task.absent)
