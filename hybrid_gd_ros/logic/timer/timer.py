"""The shared timer: a leader of the run, which takes an operator's commands and reports."""

import math
from typing import Any

from hybrid_gd_ros.logic.messages import (
    ROBOT_ROLES,
    SILENCE,
    Heartbeat,
    Phase,
    recent,
)
from hybrid_gd_ros.logic.orders import outcomes
from hybrid_gd_ros.logic.orders.order import (
    OUTDATED_START,
    Forget,
    GoTo,
    GroupOrder,
    Order,
    OrderState,
    Query,
    Report,
    Start,
    Stop,
)
from hybrid_gd_ros.logic.timer.events import ObstaclesForgotten
from hybrid_gd_ros.logic.timer.mission_facts import mission_facts
from hybrid_gd_ros.logic.timer.run_leader import RunLeader
from hybrid_gd_ros.logic.timer.sightings import Sightings
from hybrid_gd_ros.logic.timer.standing_stop import stop_report
from hybrid_gd_ros.logic.timer.state import TimerState
from hybrid_gd_ros.problem.decisions import Goal, Velocity

SHOWN_PROBLEMS = 8
TAKING_UP = 2 * SILENCE  # [s] in which a restarted timer gathers a team that is all there


class Timer(RunLeader):
    """The timer's logic. This is the side that faces the operator."""

    @property
    def _final_phase(self) -> Phase:
        """The phase, which a stop after the end does not change."""
        return Phase.ENDED if self.end else self.phase

    def state(self, now: float) -> TimerState:
        """Return what this timer is doing."""
        return TimerState.of(self.phase, leads=bool(self.run), outranked=self._election.lost(now))

    def in_charge(self, now: float) -> bool:
        """Tell whether an operator's start and stop are for this timer, and not for another."""
        settled = self.run or now - self._born > SILENCE
        return bool(settled) and not self._election.lost(now)

    def start(self, now: float) -> tuple[bool, str]:
        """Start or resume, if the team is ready. A refused start is not remembered."""
        if self.end:
            return False, "The run has ended. Restart the timer for a new one."
        if self.phase is not Phase.RUNNING:
            if hindrances := self._causes(now):
                return False, f"Not started: {'; '.join(hindrances[:SHOWN_PROBLEMS])}."
            self.phase = Phase.RUNNING
            self._clock.deadline = now
            for stop in self.standing_stop.orders:
                self._reports.put(Report(stop, OrderState.REPLACED, "Lifted by a later start."))
            self.standing_stop = self.standing_stop.lifted()
        warnings = "".join(f"\nWarning: {warning}." for warning in self._roster.warnings())
        return True, f"Running from round {self.next_round}.{warnings}"

    def stop(self, now: float, order_id: str = "") -> tuple[bool, str]:
        """Halt everyone. A run that has ended stays so."""
        if self._election.lost(now):
            return False, "Not stopped: another timer is in charge. Ask again."
        self._halt(now, order_id)
        return True, self.stop_report().message

    def stop_report(self, order_id: str = "") -> Report:
        """Say what is known of the robots under the stop that stands."""
        resting = self._lost.resting(self._coordinator.absent)
        echoes = [member.beat and member.beat.stop for member in self._roster.members]
        unconfirmed = [
            name
            for robot, name in enumerate(self.scenario.team.names)
            if robot not in resting and echoes[robot] != self.standing_stop.name
        ]
        return stop_report(order_id, self.next_round, unconfirmed)

    def command(self, order: Order, now: float) -> Report:
        """Answer any order that this timer `answers`, a start or a stop too."""
        if known := self.report(order.id):
            return known
        if isinstance(order, Stop):
            self.stop(now, order.id)
            return self.stop_report(order.id)
        if isinstance(order, Start):
            current = self.standing_stop.yields_to(order.lifts)
            done, message = self.start(now) if current else (False, OUTDATED_START)
            state = OrderState.ARRIVED if done else OrderState.REFUSED
            return self._reports.put(Report(order.id, state, message, progress=float(done)))
        return self._forget(order) if isinstance(order, Forget) else self.on_order(order)

    def _forget(self, order: Forget) -> Report:
        """Empty the list of seen obstacles. The order under way goes on."""
        message = "The team knows of no seen obstacle."
        if self.decisions.seen:
            self._coordinator.apply(ObstaclesForgotten())
            message = "Seen obstacles are forgotten. Robots find those that are still there again."
        self._sightings = Sightings(self.scenario.limits)
        report = Report(order.id, OrderState.ARRIVED, message, progress=1.0)
        return self._reports.put(report, self.decisions.edition)

    def on_goal(self, goal: Goal, frame: str = "") -> tuple[bool, str]:
        """Send a running team to a goal, given in the frame of this name."""
        report = self.on_order(GoTo(goal, frame))
        return report.state is OrderState.ACCEPTED, report.message

    def answers(self, order: Order, now: float) -> bool:
        """Tell whether an order is for this timer. If not, its sender will repeat it.

        Until it leads, it knows of no earlier order. While it takes a run up, it would refuse one.
        """
        if isinstance(order, GroupOrder) and recent(self._born, now, TAKING_UP):
            about_to_start = self._autostart.enabled and self.phase is Phase.WAITING
            under_way = any(member.beat and member.beat.round for member in self._roster.members)
            if under_way and (about_to_start or not self._roster.all_heard):
                return False
        return self.in_charge(now) and bool(self.run or not isinstance(order, Query | Forget))

    def on_order(self, order: Order) -> Report:
        """Accept or refuse an order, or repeat the report on one that is known."""
        if known := self.report(order.id):
            return known
        report = self._orders.answer(order, self._final_phase)
        if not report.final and self.decisions.order == order.id:
            self._teleop.end_drive()
        return report

    def may_tell(self, report: Report, now: float) -> bool:
        """Tell whether a report may be sent now. If not, `follow_orders` returns it later."""
        return self._reports.may_tell(report, now)

    def follow_orders(self, now: float) -> list[Report]:
        """Judge the orders that are under way, and return the reports that are due."""
        if outcomes.under_way(self.decisions):
            self._orders.follow(self._final_phase, self._causes(now), now)
        return self._reports.news(self.decisions, now)

    def report(self, order_id: str) -> Report | None:
        """Return the last report on an order, if it is known."""
        if order_id in self.standing_stop.orders:
            return self.stop_report(order_id)
        return self._reports.get(order_id, self.decisions)

    def on_velocity(self, velocity: Velocity, now: float) -> None:
        """Take a velocity of the team."""
        if self.phase is Phase.RUNNING:
            self._teleop.on_velocity(velocity, self.decisions, now)

    def take_objection(self, objection: str) -> None:
        """Take a reason from outside not to start, or with none withdraw it."""
        self._readiness.objection = objection

    def heartbeat(self, now: float) -> Heartbeat:
        """Say how the run stands, and who holds it up."""
        hindrances = [] if self.end else self._causes(now)
        coordinator = self._coordinator
        held_back = [coordinator.pilots[0].held_back] if self._teleop.is_in_use(now) else []
        remarks = [*coordinator.remarks, *held_back, *self._readiness.remarks(self.next_round, now)]
        facts: dict[str, Any] = {}
        if self._rounds.is_fresh(self.next_round) and not coordinator.lost:
            figures = [found for pilot in coordinator.pilots if (found := pilot.judge.figures())]
            facts["L"] = sum(value for value, _ in figures) if figures else None
            facts["error"] = math.hypot(*(error for _, error in figures)) if figures else None
        if coordinator.begun:
            facts |= mission_facts(
                self.scenario.mission, self.decisions, self._orders.trailing(now)
            )
        facts["resting"] = self._lost.resting(self._lost.absent(self.next_round, now))
        return Heartbeat(
            role="timer",
            name="",
            instance=self.instance,
            scenario=self.scenario.fingerprint,
            ready=not hindrances,
            problem="; ".join(filter(None, [*hindrances, *remarks][:SHOWN_PROBLEMS])),
            run=self._leadership.run_id,
            timer=self.instance,
            round=self.next_round,
            phase=self.phase,
            team=self.scenario.team.names,
            roles=ROBOT_ROLES if self.scenario.bases else ("agent",),
            links=self._clock.links.figures() if self._roster.all_heard else (),
            stop=self.standing_stop.name,
            warning=self._teleop.warning(now) or self._orders.warning,
            state=self.state(now).value,
            end=self.end,
            **facts,
        )
