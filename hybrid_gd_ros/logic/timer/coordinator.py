"""The one writer of the timer's decisions. The timer, `simulate` and `replay` all use it."""

import math
from collections.abc import Collection

from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.logic.orders import outcomes
from hybrid_gd_ros.logic.orders.order import OrderState
from hybrid_gd_ros.logic.step.obstacles import Absent, round_task
from hybrid_gd_ros.logic.step.state import Round
from hybrid_gd_ros.logic.timer import ladder
from hybrid_gd_ros.logic.timer.events import (
    Event,
    ObstaclesForgotten,
    OrderAccepted,
    OrderEnded,
    RoundBegins,
    RoundHeard,
)
from hybrid_gd_ros.logic.timer.pilot import GroupPilot
from hybrid_gd_ros.logic.timer.plans.dispatcher import Dispatcher
from hybrid_gd_ros.logic.timer.progress import Progress
from hybrid_gd_ros.logic.timer.talk_schedule import TalkSchedule
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.problem.jams import find_blockers, jam_in_words
from hybrid_gd_ros.scenario.scenario import Scenario


class Coordinator:
    """Holds the `decisions`: all that a restarted timer must know. The rest is a cache."""

    def __init__(self, scenario: Scenario, decisions: Decisions | None = None) -> None:
        """Begin a run, or go on from the decisions that another timer made."""
        self._scenario = scenario
        self._mission = scenario.mission
        self._decisions = decisions or Decisions()
        self.begun = decisions is not None
        self.progress = Progress(scenario)
        self.pilot = GroupPilot(scenario, self.progress)
        self.talk = TalkSchedule(scenario)
        self._dispatcher = Dispatcher(self.progress, self._decisions.leads)
        self.verdict: End | None = None
        self.absent: Absent = {}
        self._may_clear = False
        self._first_judged = math.inf  # earlier rounds were stepped under an earlier order

    @property
    def decisions(self) -> Decisions:
        """The timer's state."""
        return self._decisions

    @property
    def at_rest(self) -> bool:
        """Whether every group has arrived and only waits for an order, so that rounds may slow."""
        decisions = self._decisions
        busy = decisions.leads or outcomes.is_under_way(decisions)
        waits = self._scenario.stop.stay and self._mission.is_last(decisions.stage)
        return waits and decisions.status.arrived and not busy

    @property
    def remarks(self) -> list[str]:
        """Say what keeps robots from their places, though the run goes on."""
        said = [self.pilot.judge.obstruction, *self._dispatcher.remarks, self.pilot.jam]
        return [text for text in dict.fromkeys(said) if text]

    def apply(self, event: Event) -> None:
        """Go from the state and what was heard to the next state. Nothing else writes it."""
        before = self._decisions
        match event:
            case RoundBegins():
                after = self._next_round(before, event)
            case RoundHeard():
                after = self._observe(before, event)
            case OrderAccepted():
                after = self._obey(event)
            case OrderEnded():
                after = outcomes.with_outcome(before, event.id, event.state)
            case ObstaclesForgotten():
                after = self._seeing(before, ())
        if isinstance(event, OrderAccepted | OrderEnded | ObstaclesForgotten):
            after = after.changed(edition=before.edition + 1)
        self._decisions = after

    def begin_round(self, event: RoundBegins) -> Round:
        """Decide a round, and return what its trigger says."""
        self.apply(event)
        ages = self.talk.ages if event.ages is None else event.ages
        snapshot = event.heard.snapshot(self._scenario.limits, ages)
        round = Round(event.number, event.period, self._decisions, snapshot, event.absent)
        led = [lead.robot for lead in self._decisions.leads]
        called = {*event.called, *self.pilot.motion.stragglers, *led}
        quiet = self.talk.choose(round, called, together=self.pilot.judge.needs_everyone)
        return round._replace(quiet=quiet)

    def ends_offline(self, gone: Collection[int] = ()) -> End | None:
        """Return a simulation's verdict. No goal will come, nor will robots that are `gone`."""
        if self.verdict or not (self._scenario.stop.stay and self.begun):
            return self.verdict
        patience = ladder.hold_up_time(self._scenario.schedule.tau_max)
        arrived = self._decisions.status.arrived and self._mission.is_last(self._decisions.stage)
        if any(self.progress.unable[robot] > patience for robot in gone):
            return End.ABSENT
        if self.absent.keys() - gone or not (arrived or self.pilot.jam):
            return None
        if self.absent:
            return End.ABSENT
        return End.CONVERGED if arrived else End.LIMITED

    def _next_round(self, before: Decisions, event: RoundBegins) -> Decisions:
        if not self.begun:
            (group,) = self._mission.first_decisions(event.heard.x).groups
            before = before._replace(groups=(group,))
            self.begun = True
        self._first_judged = min(self._first_judged, event.number)
        before = self._among(before, event)
        after = self.pilot.next_round(before, event)
        task = round_task(self._scenario, after, event.absent)
        if self._mission.has_intents:
            planned = self.pilot.robots if self._dispatcher.hopeful else ()
            self.progress.note_round(event, task, planned)
        return self._dispatcher.decide(task, after, event.heard, event.period)

    def _among(self, before: Decisions, event: RoundBegins) -> Decisions:
        """Take the round's obstacles. A robot that returns has its way yet to go."""
        returned = self.absent.keys() - event.absent.keys()
        changed = event.absent.keys() != self.absent.keys()
        if returned or (changed and not before.status.arrived):
            self.pilot.restart()
            before = before.with_status(arrived=False)
        self.absent = event.absent
        self._may_clear = event.may_clear
        return self._seeing(before, event.seen)._replace(quiet_steps=event.quiet_steps)

    def _seeing(self, before: Decisions, seen: tuple[Disc, ...]) -> Decisions:
        if seen != before.seen and not before.status.arrived:
            self.progress.note_obstacles()
            self.pilot.jam = ""
        return before._replace(seen=seen)

    def _observe(self, before: Decisions, event: RoundHeard) -> Decisions:
        if event.number < self._first_judged:
            return before
        after, end = self.pilot.observe(before, self.absent, event)
        deadlock = self._dispatcher.deadlock(event.state.x, self._scenario.stop.near)
        if deadlock and not after.goal:
            end = end or End.LIMITED
        last = self._mission.is_last(after.stage)
        stays = self._scenario.stop.stay
        if end is End.LIMITED and (self.absent or self._may_clear or (stays and last)):
            task = round_task(self._scenario, after, self.absent)
            cause = self.pilot.judge.obstruction or deadlock
            self.pilot.jam = cause or jam_in_words(find_blockers(task, event.state.x))
        elif end is not End.CONVERGED or (last and not (stays or self.absent)):
            self.verdict = self.verdict or end
        return after

    def _obey(self, event: OrderAccepted) -> Decisions:
        fate = OrderState.CANCELLED if event.halting else OrderState.REPLACED
        self.pilot.restart()
        self._first_judged = math.inf
        after = outcomes.without_order(event.first, fate).changed(order=event.id)
        return after.with_status(halting=event.halting)
