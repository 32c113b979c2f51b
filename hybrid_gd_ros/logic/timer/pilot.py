"""Takes one group from stage to stage, and moves its frame."""

import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.logic.orders import outcomes
from hybrid_gd_ros.logic.orders.order import OrderState
from hybrid_gd_ros.logic.step.obstacles import Absent, round_task
from hybrid_gd_ros.logic.timer import ladder
from hybrid_gd_ros.logic.timer.events import RoundBegins, RoundHeard
from hybrid_gd_ros.logic.timer.frame.motion import FrameMotion
from hybrid_gd_ros.logic.timer.frame.reshaping import Reshaping, begin_stage, has_formed
from hybrid_gd_ros.logic.timer.progress import Progress
from hybrid_gd_ros.logic.timer.stage_judge import StageJudge
from hybrid_gd_ros.problem.decisions import DRIVEN, Decisions
from hybrid_gd_ros.scenario.scenario import Scenario


def refusal(scenario: Scenario, decisions: Decisions) -> str:
    """Say why a team takes no goal now, if it takes none."""
    if not scenario.stop.stay:
        return "the scenario lacks `stop: {stay: true}`"
    if scenario.team.dimension != 2:
        return "the robots do not move in the plane"
    last = len(scenario.mission.stages) - 1
    if decisions.stage < last or (decisions.stage == last > 0 and not decisions.status.arrived):
        return "its mission is not finished"
    return ""


class GroupPilot:
    """Takes decisions and returns the next. All that it keeps can be found again."""

    def __init__(self, scenario: Scenario, progress: Progress, robots: list[int]) -> None:
        self._scenario = scenario
        self._mission = scenario.mission
        self._progress = progress
        self.robots = np.array(robots, int)
        self.judge = StageJudge(scenario, progress)
        self.motion = FrameMotion(scenario)
        self.held_back = ""  # why it did not follow the last velocity
        self.begin()

    def begin(self) -> None:
        """Note that a stage begins with the next round. Earlier rounds say nothing of it."""
        self._first_judged = math.inf
        self.restart()

    @property
    def has_set_out(self) -> bool:
        """Whether a round of its stage has begun."""
        return self._first_judged < math.inf

    def restart(self) -> None:
        """Judge the group anew, since its places have changed."""
        self.judge.restart()
        self._progress.restart(self.robots)
        self.jam = ""  # why the group gets no further, though the run goes on

    def next_round(
        self, before: Decisions, round: RoundBegins, others: "Array | None"
    ) -> Decisions:
        """Return the group's part of a round's decisions. `others` is as for `landing`."""
        self._first_judged = min(self._first_judged, round.number)
        present = np.setdiff1d(self.robots, list(round.absent)) if round.absent else self.robots
        waiting = {*before.unplaced, *(lead.robot for lead in before.leads if others is not None)}
        if not len(present) or (waiting and waiting.intersection(present.tolist())):
            return before
        round = round._replace(heard=round.heard.seen_by(before))
        before = self._staged(before, round)
        if round.velocity and not refusal(self._scenario, before):
            before = self._taken_over(before, round)
            after, self.held_back = self.motion.drive(before, round)
        else:
            stuck = others is not None and ladder.is_stuck(self._progress, present)
            after = self.motion.advance(before, round, others, stuck=stuck)
        if after.frame != before.frame:
            self.restart()
            after = after.with_status(arrived=False)
        if wait := self._mission.stage(after.stage).wait:
            after = after.changed(waited=min(after.waited + round.period, wait))
        return after

    def observe(
        self, decisions: Decisions, absent: Absent, round: RoundHeard, *, alone: bool, jostled: bool
    ) -> tuple[Decisions, End | None]:
        """Return the decisions after a whole round, and how the stage has ended, if it has.

        A group is `jostled` while it may have to make way for robots that return to their rest.
        """
        task = round_task(self._scenario, decisions, absent)
        if round.number < self._first_judged or not len(task.present):
            return decisions, None
        end = self.judge.judge(decisions, absent, round)
        if decisions.status.forming:
            state = round.state.seen_by(decisions)
            formed = end is End.CONVERGED or has_formed(self._scenario, task, state)
            decisions = decisions.with_status(forming=not formed)
        if end is End.CONVERGED and jostled:
            return decisions, None
        if end is End.CONVERGED and decisions.status.borrowed and alone:
            return self._restored(decisions, absent, round.state.x), None
        if end is End.CONVERGED and not decisions.status.arrived:
            decisions = decisions.changed(speed=0.0).with_status(arrived=True)
            self.jam = ""
        return decisions, end

    def _restored(self, decisions: Decisions, absent: Absent, x: Array) -> Decisions:
        """Give a team that is whole again the scenario's objective back."""
        self.begin()
        after = begin_stage(self._scenario, decisions.stage, decisions, x, None, absent)
        if not after.frame:  # coverage among walls would begin anew, far from where it was sent
            task = self._mission.task(after.changed(frame=decisions.frame))
            after = after.changed(
                frame=decisions.frame, slots=task.optimisation.assign(task.local(x))
            )
        return after.with_status(borrowed=False)

    def _staged(self, decisions: Decisions, round: RoundBegins) -> Decisions:
        """Begin the mission's next stage, or this one again if the group settled beside it."""
        goal = self.judge.missed_goal
        goes_on = decisions.status.arrived and not self._mission.is_last(decisions.stage)
        if not (goal or goes_on):
            return decisions
        self.restart()
        x = round.heard.placed(decisions.frame)
        return begin_stage(
            self._scenario, decisions.stage + goes_on, decisions, x, goal, round.absent
        )

    def _taken_over(self, decisions: Decisions, round: RoundBegins) -> Decisions:
        """Let cmd_vel end an order's stage, with no arrival."""
        if decisions.order not in ("", DRIVEN):
            reshaping = Reshaping(self._scenario, decisions, round.heard, round.absent)
            halted = reshaping.loosened(reshaping.halt())
            decisions = outcomes.without_order(halted, OrderState.REPLACED)
            decisions = decisions.changed(edition=decisions.edition + 1)
            self.restart()
        return decisions.changed(order=DRIVEN)
