"""Takes one group from stage to stage, and moves its frame."""

import numpy as np

from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.logic.orders import outcomes
from hybrid_gd_ros.logic.orders.order import OrderState
from hybrid_gd_ros.logic.step.obstacles import Absent, round_task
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

    def __init__(self, scenario: Scenario, progress: Progress) -> None:
        self._scenario = scenario
        self._mission = scenario.mission
        self._progress = progress
        self.robots = np.arange(len(scenario.team))
        self.judge = StageJudge(scenario, progress)
        self.motion = FrameMotion(scenario)
        self.jam = ""  # why the group gets no further, though the run goes on
        self.held_back = ""  # why it did not follow the last velocity

    def restart(self) -> None:
        """Judge the group anew, since its places have changed."""
        self.judge.restart()
        self._progress.restart(self.robots)
        self.jam = ""

    def next_round(self, before: Decisions, round: RoundBegins) -> Decisions:
        """Return the group's part of a round's decisions."""
        before = self._staged(before, round)
        if round.velocity and not refusal(self._scenario, before):
            before = self._taken_over(before, round)
            after, self.held_back = self.motion.drive(before, round)
        else:
            after = self.motion.advance(before, round)
        if after.frame != before.frame:
            self.restart()
            after = after.with_status(arrived=False)
        if wait := self._mission.stage(after.stage).wait:
            after = after.changed(waited=min(after.waited + round.period, wait))
        return after

    def observe(
        self, decisions: Decisions, absent: Absent, round: RoundHeard
    ) -> tuple[Decisions, End | None]:
        """Return the decisions after a whole round, and how the stage has ended, if it has."""
        end = self.judge.judge(decisions, absent, round)
        if decisions.status.forming:
            task = round_task(self._scenario, decisions, absent)
            formed = end is End.CONVERGED or has_formed(self._scenario, task, round.state)
            decisions = decisions.with_status(forming=not formed)
        if end is End.CONVERGED and not decisions.status.arrived:
            decisions = decisions.with_status(arrived=True)
            self.jam = ""
        return decisions, end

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
