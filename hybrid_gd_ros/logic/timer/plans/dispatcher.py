"""Plans for robots that the local rules cannot sort out, and leads them along the plan.

Only the timer knows a plan. Triggers carry one point for each robot in it, so an agent needs no
memory, and a restarted timer just plans again for the robots that were being led.
"""

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.geometry.plane import in_words
from hybrid_gd_ros.geometry.planning.work import STEPS_PER_SECOND, Job, Work
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer import ladder
from hybrid_gd_ros.logic.timer.plans.executor import PlanExecutor
from hybrid_gd_ros.logic.timer.progress import Progress
from hybrid_gd_ros.problem.decisions import Deadlock, Decisions, Lead
from hybrid_gd_ros.problem.jams import deadlock_in_words
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.problem.traffic import Conflict, Solution, Traffic, needs_plans

MOVED = 0.2  # [insets] by which a start may move before planning begins again
RETRY_AFTER = 10  # [surveys] for each search that has failed


class Dispatcher:
    """Begins anew whenever the robots' places change. `leads` are those of an earlier timer."""

    def __init__(self, progress: Progress, leads: tuple[Lead, ...] = ()) -> None:
        self._progress = progress
        self._inherited = frozenset(lead.robot for lead in leads)
        self._traffic: Traffic | None = None
        self._begin()

    def _begin(self) -> None:
        self._job: Job[None] | None = None
        self._solution = Solution()  # that the job is working on
        self._executor: PlanExecutor | None = None
        self._deadlocks: dict[Conflict, Deadlock] = {}
        self._unsolved: dict[Conflict, complex] = {}
        self._suspects: Conflict = frozenset()  # robots to plan for, whatever the survey shows
        self._surveyed = False
        self._plans = self._failures = self._resting = self._rounds = 0
        self._left = 0  # waypoints of the plan, after the last round

    @property
    def hopeful(self) -> bool:
        """Whether a plan is being made or driven, so that a lack of progress is no jam."""
        return bool(self._executor or self._solution.starts) and self._plans <= ladder.HOPEFUL_PLANS

    def deadlock(self, x: Array, near: float) -> str:
        """Say who is in a lasting deadlock, once the rest are within `near` [m] of their places."""
        traffic = self._traffic
        if not (traffic and self._deadlocks) or traffic.floor.discs:
            return ""
        stuck = [robot for conflict in self._deadlocks for robot in conflict]
        stuck += traffic.task.outsiders
        away = np.delete(np.abs(traffic.points(x) - traffic.places), stuck)
        return self.remarks[0] if traffic.task.decisions.others or (away <= near).all() else ""

    @property
    def remarks(self) -> list[str]:
        """Say for whom there is no plan."""
        names = self._traffic.task.objective.team.names if self._traffic else ()
        found = [deadlock_in_words(deadlock, names) for deadlock in self._deadlocks.values()]
        for conflict, place in self._unsolved.items():
            robots = listed(names[robot] for robot in sorted(conflict))
            found.append(
                f"{robots} are in each other's way near {in_words(place)}, with no plan yet"
            )
        return found

    def decide(
        self, task: Task, decisions: Decisions, heard: TeamState, period: float
    ) -> Decisions:
        """Work for a share of the period. Return the decisions with this round's leads."""
        if not needs_plans(task):
            if not (self._traffic or decisions.leads or decisions.deadlocks):
                return decisions
            self._traffic = None
            self._begin()
        elif self._take_up(task):
            self._work(heard, period)
        deadlocks = tuple(self._deadlocks.values())
        return decisions._replace(leads=self._leads(heard), deadlocks=deadlocks)

    @property
    def _involved(self) -> set[int]:
        """The robots that are led, wait for a plan, or have been found to have none."""
        led = self._executor.robots if self._executor else ()
        return {*led, *self._solution.starts, *self._suspects}.union(*self._deadlocks)

    def _take_up(self, task: Task) -> bool:
        """Take the round's task. Tell whether its places stand still, so that a plan can last."""
        old = self._traffic
        if old and old.task is task:
            return True
        self._traffic = new = Traffic(task)
        shifts = np.abs(new.places - old.places) if old else np.full(len(new.places), np.inf)
        sent_on = set(np.flatnonzero(shifts > task.limits.pad).tolist()) - task.outsiders
        apart = task.decisions.others and sent_on.isdisjoint(self._involved)  # of other groups
        if not old or (sent_on and not apart):
            self._begin()
            self._suspects = self._inherited.intersection(task.present.tolist())
            self._inherited = frozenset()
            return not old
        if (shifts > task.limits.clearance).any():  # a group has broken ranks
            self._surveyed = False
            self._plans = self._failures = self._resting = 0
        if new.floor is old.floor:
            new.clearance = old.clearance
        else:  # a temporary obstacle has come, moved or gone
            self._deadlocks = {}
            if task.absent != old.task.absent:
                self._drop_plan()
            elif self._executor and self._executor.obstructed(new):
                self._executor = self._job = None  # waiting for each new plan would cost more
        return True

    def _work(self, heard: TeamState, period: float) -> None:
        traffic = self._traffic
        assert traffic
        points = traffic.points(heard.x)
        self._rounds += 1
        home = np.abs(points - traffic.places) < traffic.insets  # someone may have carried them
        self._deadlocks = {
            conflict: pair
            for conflict, pair in self._deadlocks.items()
            if not (home[pair.first] and home[pair.second])
        }
        starts = self._solution.starts.items()
        moved = any(abs(points[k] - start) > MOVED * traffic.insets[k] for k, start in starts)
        led = self._executor.robots if self._executor else []
        if moved or ladder.needs_another_plan(self._progress, led, traffic.insets):
            self._drop_plan()
        elif self._executor and not self._executor.left:
            self._executor = self._job = None
        due = self._executor or self._rounds >= self._progress.spacing
        if not self._job and (due or self._suspects or not self._surveyed):
            work = (
                self._executor.review(traffic, points) if self._executor else self._survey(points)
            )
            self._job = Job(work)
        if self._job:
            self._job.advance(STEPS_PER_SECOND * period)
            if self._job.done:
                self._job = None
                self._rounds = 0

    def _drop_plan(self) -> None:
        """Give up the plan that is being made or driven. Its robots wait for the next."""
        self._suspects = self._suspects.union(
            self._solution.starts, self._executor.robots if self._executor else ()
        )
        self._executor = self._job = None
        self._solution = Solution()

    def _survey(self, points: Array) -> Work[None]:
        """Look for conflicts that are jammed, or will be, and plan for them."""
        traffic = self._traffic
        first = not self._surveyed
        assert traffic
        self._resting = max(self._resting - 1, 0)
        if not (first or self._suspects or ladder.anyone_is_hindered(self._progress)):
            self._unsolved = {}
            return
        routes = yield from traffic.routes(points)
        conflicts = yield from traffic.conflicts(routes)
        conflicts = [
            conflict for conflict in conflicts if not any(conflict & old for old in self._deadlocks)
        ]
        stalled = (
            []
            if self._resting
            else ladder.needing_plans(self._progress, conflicts, traffic, points)
        )
        jammed = []
        for conflict in conflicts:
            known = conflict in stalled or conflict & self._suspects
            if known or (first and (yield from traffic.foresees_jam(conflict, routes))):
                jammed.append(conflict)
        self._surveyed = True
        self._suspects = frozenset()
        if jammed:
            yield from traffic.solve(jammed, routes, self._solution, seed=self._plans)
            yield sum(map(len, self._solution.legs.values()))  # the price of their waypoints
            self._adopt(traffic)

    def _adopt(self, planned_on: Traffic) -> None:
        solution = self._solution
        self._solution = Solution()
        self._plans += 1
        self._progress.note_plan()
        self._unsolved = solution.unsolved
        if not solution.legs:
            self._failures += 1
            self._resting = RETRY_AFTER * self._failures
        assert self._traffic
        if planned_on.floor is self._traffic.floor:
            self._deadlocks |= solution.deadlocks
        if solution.legs:
            self._executor = PlanExecutor(solution, planned_on.insets)
            if planned_on.floor is not self._traffic.floor and self._executor.obstructed(
                self._traffic
            ):
                self._suspects = frozenset(self._executor.robots)
                self._executor = None

    def _leads(self, heard: TeamState) -> tuple[Lead, ...]:
        if self._traffic and self._executor:
            leads = self._executor.leads(self._traffic, self._traffic.points(heard.x))
            if self._executor.left != self._left:
                self._progress.note_waypoint()
            self._left = self._executor.left
            return leads
        return tuple(Lead(robot) for robot in sorted({*self._solution.starts, *self._suspects}))
