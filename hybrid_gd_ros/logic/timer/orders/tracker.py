"""Answers orders, and follows the one that is under way to its end."""

import math
from collections.abc import Sequence

import numpy as np

from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.logic.arrival import Approach
from hybrid_gd_ros.logic.messages import Phase, recent
from hybrid_gd_ros.logic.orders import outcomes
from hybrid_gd_ros.logic.orders.order import Cancel, Form, GoTo, Order, OrderState, Query, Report
from hybrid_gd_ros.logic.step.obstacles import round_task
from hybrid_gd_ros.logic.timer import ladder
from hybrid_gd_ros.logic.timer.coordinator import Coordinator
from hybrid_gd_ros.logic.timer.events import OrderAccepted, OrderEnded
from hybrid_gd_ros.logic.timer.orders.intake import Ruling, rule_on
from hybrid_gd_ros.logic.timer.orders.reports import ReportBook
from hybrid_gd_ros.logic.timer.roster import Roster
from hybrid_gd_ros.problem.decisions import DRIVEN
from hybrid_gd_ros.scenario.scenario import Scenario

MEASURE_EVERY = 0.4  # [s]; measuring routes takes time
OVERRULED = "cmd_vel took over from the last order, which was not finished"
KEEP_TRYING = "The robots keep trying until you cancel, stop, or give another order."
_NOUNS = {GoTo: "goal", Form: "shape", Cancel: "cancel"}


class OrderTracker:
    """Tells the coordinator when an order begins or ends. Every `now` is the timer's clock [s]."""

    def __init__(
        self, scenario: Scenario, roster: Roster, coordinator: Coordinator, book: ReportBook
    ) -> None:
        self._scenario = scenario
        self._roster = roster
        self._coordinator = coordinator
        self._book = book
        self._warning = ""  # why the last order was refused, or what is amiss with it
        self._approach = Approach(scenario.limits.margin)
        self._longest = 0.0  # [m] that was ever left of the order under way
        self._measured = -math.inf

    @property
    def warning(self) -> str:
        """Why the team does not do as it was last told, if so."""
        decisions = self._coordinator.decisions
        replaced = decisions.ended and decisions.ended[-1][1] == OrderState.REPLACED
        return OVERRULED if replaced and decisions.order == DRIVEN else self._warning

    def answer(self, order: Order, phase: Phase) -> Report:
        """Accept or refuse an order that is not known yet."""
        if isinstance(order, Query):
            why = "the timer does not know this order; it was lost, or skipped after a stall"
            return self._end(Report(order.id, OrderState.FAILED, f"Failed: {why}."))
        self._warning = ""
        ruling = self._rule_on(order, phase)
        if not ruling.first:
            noun = _NOUNS.get(type(order), "order")
            self._warning = f"the last {noun} was refused: {ruling.message}"
            message = f"{noun.title()} refused: {ruling.message}."
            return self._end(Report(order.id, OrderState.REFUSED, message))
        if isinstance(order, Cancel) and not self._cancels(order):
            return self._end(Report(order.id, OrderState.ARRIVED, "Nothing is left to cancel."))
        self._coordinator.apply(OrderAccepted(order.id, ruling.first, isinstance(order, Cancel)))
        self._warning = ruling.caution
        self._longest = 0.0
        self._measured = -math.inf
        report = Report(order.id, OrderState.ACCEPTED, ruling.message)
        return self._book.put(report, self._coordinator.decisions.edition)

    def follow(self, phase: Phase, hindrances: Sequence[str], now: float) -> None:
        """Bring the report on the order under way up to date."""
        coordinator = self._coordinator
        decisions = coordinator.decisions
        report = outcomes.is_under_way(decisions) and self._book.get(decisions.order, decisions)
        if not report:
            return
        report = self._with_way_left(report, now)
        delay = "; ".join(filter(None, [*hindrances, coordinator.pilot.judge.obstruction]))
        trailing = self.trailing(now)
        if decisions.status.arrived and not trailing:
            self._end(report._replace(state=OrderState.ARRIVED, message=self._last_word()))
            return
        if trailing:
            delay = delay or f"bodies are still on their way: {listed(trailing)}"
        if failure := self._failure(phase, delay):
            self._end(report._replace(state=OrderState.FAILED, message=f"Failed: {failure}"))
        else:
            delay = delay if phase is Phase.RUNNING else "the team is stopped"
            self._book.put(report._replace(delay=delay))

    def trailing(self, now: float) -> list[str]:
        """Name the robots whose bodies have yet to reach their blocks, once those have arrived."""
        if not (self._scenario.bases and self._coordinator.decisions.status.arrived):
            self._approach = Approach(self._scenario.limits.margin)
            return []
        gaps = enumerate(member.body_gap(now) for member in self._roster.members)
        return [
            self._scenario.team.names[robot]
            for robot, gap in gaps
            if not (
                robot in self._coordinator.absent or self._approach.has_arrived(robot, gap, now)
            )
        ]

    def _rule_on(self, order: Order, phase: Phase) -> Ruling:
        coordinator = self._coordinator
        if phase is Phase.ENDED:
            return Ruling(None, "the run has ended")
        if phase is not Phase.RUNNING and isinstance(order, GoTo | Form):
            return Ruling(None, "the team is not running; start it first")
        if not coordinator.begun:
            return Ruling(None, "the team has not started yet")
        if not self._roster.all_heard:
            return Ruling(None, "the timer has yet to hear from every robot; try again")
        heard = self._roster.heard()
        return rule_on(order, self._scenario, coordinator.decisions, heard, coordinator.absent)

    def _cancels(self, cancel: Cancel) -> bool:
        """Tell whether the team has anything to halt for."""
        decisions = self._coordinator.decisions
        if cancel.target in ("", decisions.order):
            at_rest = decisions.status.arrived and not outcomes.is_under_way(decisions)
            return decisions.order == DRIVEN or not at_rest
        if not self._book.get(cancel.target, decisions):  # a copy of it may yet come
            self._end(Report(cancel.target, OrderState.CANCELLED, "Cancelled."))
        return False

    def _end(self, report: Report) -> Report:
        """Give an order its final report. A new timer would find an arrival again by itself."""
        arrived = report.state is OrderState.ARRIVED
        if arrived:
            report = report._replace(distance_left=0.0, progress=1.0)
        if not (self._coordinator.begun and self._scenario.stop.stay):
            return self._book.put(report)
        self._coordinator.apply(OrderEnded(report.id, report.state))
        edition = 0 if arrived else self._coordinator.decisions.edition
        return self._book.put(report._replace(delay=""), edition)

    def _with_way_left(self, report: Report, now: float) -> Report:
        """Find the longest way that any robot has left."""
        if recent(self._measured, now, MEASURE_EVERY) or not self._roster.all_heard:
            return report
        self._measured = now
        coordinator = self._coordinator
        x = self._roster.heard().x
        task = round_task(self._scenario, coordinator.decisions, coordinator.absent).arrived()
        if task.objective.convex:
            left = float(task.ways(x)[task.present].max())
        else:  # no place is known ahead, but the centre's is
            frame = task.decisions.frame
            left = float(abs(frame.centre - as_complex(x).mean())) if frame else 0.0
        if not math.isfinite(left):
            return report._replace(distance_left=None, progress=0.0)
        self._longest = max(self._longest, left)
        share = 1 - left / self._longest if self._longest else 0.0
        return report._replace(distance_left=left, progress=share)

    def _failure(self, phase: Phase, delay: str) -> str:
        """Say why the order under way has failed, if it has."""
        if phase is not Phase.RUNNING:
            return "the run has ended." if phase is Phase.ENDED else ""
        progress = self._coordinator.progress
        pilot = self._coordinator.pilot
        if pilot.jam:
            return f"the team is jammed: {pilot.jam}. {KEEP_TRYING}"
        present = np.setdiff1d(pilot.robots, list(self._coordinator.absent))
        tau_max = self._scenario.schedule.tau_max
        if not ladder.is_held_up(progress, present, tau_max, hindered=bool(delay)):
            return ""
        idle = listed(self._scenario.team.names[k] for k in present if progress.unable[k] > tau_max)
        cause = delay or (f"{idle} cannot step" if idle else "it has long come no nearer")
        return f"the team is held up: {cause}. {KEEP_TRYING}"

    def _last_word(self) -> str:
        done = "The team has halted" if self._coordinator.decisions.status.halting else "Arrived"
        left = listed(self._scenario.team.names[robot] for robot in self._coordinator.absent)
        return f"{done} without {left}." if left else f"{done}."
