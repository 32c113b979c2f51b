"""Answers orders, and follows the one that is under way to its end."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.logic.arrival import Approach
from hybrid_gd_ros.logic.messages import Phase, recent
from hybrid_gd_ros.logic.orders import outcomes
from hybrid_gd_ros.logic.orders.order import (
    Cancel,
    Follow,
    Form,
    GoTo,
    GroupOrder,
    Join,
    Order,
    OrderState,
    Query,
    Report,
    Split,
    Unreadable,
)
from hybrid_gd_ros.logic.step.obstacles import round_task
from hybrid_gd_ros.logic.timer import ladder
from hybrid_gd_ros.logic.timer.coordinator import Coordinator
from hybrid_gd_ros.logic.timer.events import OrderAccepted, OrderEnded
from hybrid_gd_ros.logic.timer.orders.intake import OrderIntake, Refusal, Ruling
from hybrid_gd_ros.logic.timer.orders.reports import ReportBook
from hybrid_gd_ros.logic.timer.pilot import GroupPilot
from hybrid_gd_ros.logic.timer.roster import Roster
from hybrid_gd_ros.problem.decisions import DRIVEN, Decisions
from hybrid_gd_ros.scenario.scenario import Scenario

MEASURE_EVERY = 0.4  # [s]; measuring routes takes time
OVERRULED = "cmd_vel took over from the last order, which was not finished"
KEEP_TRYING = "The robots keep trying until you cancel, stop, or give another order."
_NOUNS = {
    GoTo: "goal",
    Form: "shape",
    Cancel: "cancel",
    Follow: "path",
    Split: "split",
    Join: "join",
}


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
        self._ways: dict[str, tuple[float, float]] = {}  # when measured [s], and the most left [m]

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
        try:
            ruling = self._rule_on(order, phase)
        except Refusal as why:
            noun = _NOUNS.get(type(order), "order")
            self._warning = f"the last {noun} was refused: {why}"
            return self._end(
                Report(order.id, OrderState.REFUSED, f"{noun.title()} refused: {why}.")
            )
        if isinstance(order, Cancel) and not (order.group or order.target):
            ruling = ruling._replace(message=ruling.message + self._going_on())
        if not ruling.first:
            target = order.target if isinstance(order, Cancel) else ""
            if target and not self._book.get(target, self._coordinator.decisions):
                self._end(Report(target, OrderState.CANCELLED, "Cancelled."))  # a copy may yet come
            return self._end(Report(order.id, OrderState.ARRIVED, ruling.message))
        halting = isinstance(order, Cancel)
        self._coordinator.apply(OrderAccepted(order.id, ruling.first, ruling.group, halting))
        self._warning = ruling.caution
        report = Report(order.id, OrderState.ACCEPTED, ruling.message)
        return self._book.put(report, self._coordinator.decisions.edition)

    def follow(self, phase: Phase, hindrances: Sequence[str], now: float) -> None:
        """Bring the report on each order that is under way up to date."""
        decisions = self._coordinator.decisions
        self._ways = {
            key: self._ways[key] for key in self._ways.keys() & outcomes.under_way(decisions)
        }
        trailing = self.trailing(now)
        for part, pilot in zip(decisions.parts(), self._coordinator.pilots, strict=True):
            if outcomes.is_under_way(part) and (report := self._book.get(part.order, decisions)):
                late = self._listed(set(trailing).intersection(pilot.robots.tolist()))
                report = self._with_way_left(report, part, now)
                causes = [*hindrances, pilot.judge.obstruction, self._all_absent(pilot)]
                delay = "; ".join(filter(None, causes))
                delay = delay or (late and f"bodies are still on their way: {late}")
                if part.status.arrived and not late:
                    message = self._last_word(part, pilot)
                    self._end(report._replace(state=OrderState.ARRIVED, message=message))
                elif failure := self._failure(pilot, phase, delay):
                    message = f"Failed: {failure}"
                    self._end(report._replace(state=OrderState.FAILED, message=message))
                else:
                    delay = delay if phase is Phase.RUNNING else "the team is stopped"
                    self._book.put(report._replace(delay=delay))

    def trailing(self, now: float) -> list[int]:
        """Return the robots whose blocks have arrived, but whose bodies have not."""
        coordinator = self._coordinator
        found = []
        for robot, member in enumerate(self._roster.members if self._scenario.bases else ()):
            stands = coordinator.decisions.around(robot).status.arrived
            there = self._approach.has_arrived(
                robot, member.body_gap(now) if stands else math.inf, now
            )
            if stands and not (there or robot in coordinator.absent):
                found.append(robot)
        return found

    def _rule_on(self, order: Order, phase: Phase) -> Ruling:
        coordinator = self._coordinator
        if not isinstance(order, GroupOrder):
            raise Refusal(order.why if isinstance(order, Unreadable) else "it moves no robot")
        if phase is Phase.ENDED:
            raise Refusal("the run has ended")
        if phase is not Phase.RUNNING and not isinstance(order, Cancel):
            raise Refusal("the team is not running; start it first")
        if not coordinator.begun:
            raise Refusal("the team has not started yet")
        if not self._roster.all_heard:
            raise Refusal("the timer has yet to hear from every robot; try again")
        down = coordinator.absent.keys() - filter(self._roster.is_up, self._roster.spares)
        intake = OrderIntake(self._scenario, self._roster.heard(), coordinator.absent, down)
        return intake.rule_on(order, coordinator.decisions)

    def _end(self, report: Report) -> Report:
        """Give an order its final report. A new timer would find a trip's end again itself."""
        arrived = report.state is OrderState.ARRIVED
        if arrived:
            report = report._replace(distance_left=0.0, progress=1.0)
        if not (self._coordinator.begun and self._scenario.stop.stay):
            return self._book.put(report)
        was_driven = report.id in outcomes.under_way(self._coordinator.decisions)
        self._coordinator.apply(OrderEnded(report.id, report.state))
        edition = 0 if arrived and was_driven else self._coordinator.decisions.edition
        return self._book.put(report._replace(delay=""), edition)

    def _with_way_left(self, report: Report, part: Decisions, now: float) -> Report:
        """Find the longest way that any robot of a group has left."""
        measured, longest = self._ways.get(report.id, (-math.inf, 0.0))
        task = round_task(self._scenario, part, self._coordinator.absent)
        if recent(measured, now, MEASURE_EVERY) or not (
            self._roster.all_heard and len(task.present)
        ):
            return report
        x = self._roster.heard().x
        frame = part.frame.at(part.goal) if part.frame and part.goal else part.frame
        task = task.at(frame) if frame else task
        if task.objective.convex:
            left = float(task.ways(x)[task.present].max())
        else:  # no place is known ahead, but the centre's is
            left = float(abs(frame.centre - as_complex(x)[task.present].mean())) if frame else 0.0
        left += sum(abs(end.centre - start.centre) for start, end in pairwise(part.via))
        if not math.isfinite(left):
            self._ways[report.id] = now, longest
            return report._replace(distance_left=None, progress=0.0)
        longest = max(longest, left)
        self._ways[report.id] = now, longest
        return report._replace(distance_left=left, progress=1 - left / longest if longest else 0.0)

    def _failure(self, pilot: GroupPilot, phase: Phase, delay: str) -> str:
        """Say why a group's order has failed, if it has."""
        if phase is not Phase.RUNNING or not pilot.has_set_out:
            return "the run has ended." if phase is Phase.ENDED else ""
        if pilot.jam:
            return f"the team is jammed: {pilot.jam}. {KEEP_TRYING}"
        progress = self._coordinator.progress
        present = np.setdiff1d(pilot.robots, list(self._coordinator.absent))
        awaited = present if len(present) else pilot.robots
        tau_max = self._scenario.schedule.tau_max
        if not ladder.is_held_up(progress, awaited, tau_max, hindered=bool(delay)):
            return ""
        idle = self._listed(robot for robot in present if progress.unable[robot] > tau_max)
        cause = delay or (f"{idle} cannot step" if idle else "it has long come no nearer")
        return f"the team is held up: {cause}. {KEEP_TRYING}"

    def _all_absent(self, pilot: GroupPilot) -> str:
        if set(pilot.robots.tolist()) - self._coordinator.absent.keys():
            return ""
        return f"nothing is heard from {self._listed(pilot.robots)}"

    def _last_word(self, part: Decisions, pilot: GroupPilot) -> str:
        left = self._listed(self._coordinator.absent.keys() & pilot.robots.tolist())
        without = left and f" without {left}"
        if not part.status.halting:
            return f"Arrived{without}."
        if pilot is not self._coordinator.pilots[0]:
            return f"The group has halted{without}."
        return f"The team has halted{without}.{self._going_on()}"

    def _going_on(self) -> str:
        """Name the robots of other groups that are under way, which the team's cancel misses."""
        moving = [group for group in self._coordinator.decisions.others if not group.status.arrived]
        names = self._listed(robot for group in moving for robot in group.robots or ())
        return names and f" This does not halt the split-off {names}."

    def _listed(self, robots: Iterable[int]) -> str:
        return listed(self._scenario.team.names[robot] for robot in sorted(robots))
