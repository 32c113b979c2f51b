"""The timer's desk for orders and for cmd_vel. Every way in ends here."""

import math
from collections import Counter

from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.logic.messages import Phase, recent
from hybrid_gd_ros.logic.orders import values
from hybrid_gd_ros.logic.orders.order import (
    Cancel,
    Form,
    GoTo,
    Order,
    OrderState,
    Query,
    Report,
    Unreadable,
)
from hybrid_gd_ros.logic.timer.coordinator import Coordinator
from hybrid_gd_ros.logic.timer.frame.reshaping import Reshaping
from hybrid_gd_ros.logic.timer.orders.tracker import OrderTracker
from hybrid_gd_ros.logic.timer.roster import Roster
from hybrid_gd_ros.problem.decisions import DRIVEN, Velocity
from hybrid_gd_ros.problem.mission import goal_in_words, shape_in_words
from hybrid_gd_ros.problem.parting import wall_between
from hybrid_gd_ros.scenario.scenario import Scenario

VELOCITY_TIMEOUT = 0.5  # [s] without a cmd_vel, after which the team stops
CREEP_SPEED = 0.02  # [m/s]; a joystick that is not quite centred sends less
CREEP_TURN = 0.05  # [rad/s], likewise
OVERRULED = "cmd_vel took over from the last order, which was not finished"
_NOUNS = {GoTo: "goal", Form: "shape", Cancel: "cancel"}


class OrderIntake:
    """Accepts or refuses orders. Every `now` is the timer's clock [s]."""

    def __init__(self, scenario: Scenario, roster: Roster, dropped: Counter[str]) -> None:
        self._scenario = scenario
        self._roster = roster
        self._dropped = dropped
        self.ledger = OrderTracker(scenario, roster)
        self._forming = ""  # the id of the last Form that was accepted
        self._velocity = Velocity(0j)
        self._velocity_time = -math.inf
        self._ignored = ""  # why the last order or velocity was not followed
        self._caution = ""  # what is amiss with the goal that was accepted last

    @property
    def warning(self) -> str:
        """Why the team does not do as it was last told, if so."""
        return self._ignored or (OVERRULED if self.ledger.overruled else self._caution)

    def on_order(self, order: Order, phase: Phase, coordinator: Coordinator) -> Report:
        """Answer an order. A copy of an earlier one, or a query, only gets that one's report."""
        self.ledger.reconcile(coordinator.order)
        if report := self.ledger.get(order.id):
            return report
        if isinstance(order, Query):
            why = "the timer does not know this order; it was lost, or the timer was restarted"
            return self.ledger.close(order.id, OrderState.FAILED, f"Failed: {why}.")
        self._ignored = self._caution = ""
        if why := self._objection(order, phase, coordinator):
            return self._refuse(order, why)
        if isinstance(order, GoTo):
            return self._go(order, coordinator)
        if isinstance(order, Form):
            return self._form(order, coordinator)
        assert isinstance(order, Cancel)
        return self._cancel(order, coordinator)

    def on_velocity(
        self, velocity: Velocity, phase: Phase, coordinator: Coordinator, now: float
    ) -> None:
        """Take a velocity of the team. Zero ends a drive, and a mere creep overrules no order."""
        self.end_drive()
        if why := values.velocity_fault(velocity):
            self._dropped["not_finite"] += 1
            self._ignored = f"cmd_vel is ignored: {why}"
            return
        creeps = abs(velocity.linear) < CREEP_SPEED and abs(velocity.turn) < CREEP_TURN
        ordered = coordinator.order not in ("", DRIVEN)
        if phase is Phase.RUNNING and any(velocity) and not (creeps and ordered):
            why = coordinator.refusal()
            self._velocity = velocity
            self._velocity_time = now
            self._ignored = why and f"cmd_vel is ignored: {why}"

    def velocity(self, now: float) -> Velocity | None:
        """Return the velocity in force, if any."""
        return self._velocity if recent(self._velocity_time, now, VELOCITY_TIMEOUT) else None

    def end_drive(self) -> None:
        """Forget the velocity."""
        self._velocity_time = -math.inf

    def _objection(self, order: Order, phase: Phase, coordinator: Coordinator) -> str:
        if isinstance(order, Unreadable):
            return order.why
        if phase is Phase.ENDED:
            return "the run has ended"
        if not isinstance(order, Cancel) and phase is not Phase.RUNNING:
            return "the team is not running; start it first"
        return coordinator.refusal() if coordinator.decisions else "the team has not started yet"

    def _go(self, order: GoTo, coordinator: Coordinator) -> Report:
        heard = self._roster.heard()
        centre = complex(as_complex(heard.x).mean())
        why = values.goal_fault(order, self._scenario.frame, centre)
        if why := why or coordinator.on_goal(order.goal, heard):
            return self._refuse(order, why)
        assert coordinator.decisions
        message = f"Going to {goal_in_words(order.goal)}."
        if parted := wall_between(self._scenario.mission.task(coordinator.decisions).arrived()):
            self._caution = f"the goal {parted}"
            message += f" Warning: {self._caution}."
        return self._accept(order, message, coordinator)

    def _form(self, order: Form, coordinator: Coordinator) -> Report:
        if why := values.form_fault(order, self._scenario.team.names):
            return self._refuse(order, why)
        decisions, why = self._reshaping(coordinator).form(order)
        if why:
            return self._refuse(order, why)
        assert decisions.shape
        coordinator.obey(decisions)
        self._forming = order.id
        return self._accept(order, f"Forming {shape_in_words(decisions.shape)}.", coordinator)

    def _cancel(self, order: Cancel, coordinator: Coordinator) -> Report:
        if order.target and not self.ledger.get(order.target):  # a copy of it may yet come
            self.ledger.close(order.target, OrderState.CANCELLED, "Cancelled.")
        stands = order.target in ("", coordinator.order)
        if stands:
            self.ledger.end_active(OrderState.CANCELLED, "Cancelled.")
        if not stands or (coordinator.arrived and coordinator.order != DRIVEN):
            return self.ledger.close(order.id, OrderState.ARRIVED, "Nothing is left to cancel.")
        reshaping = self._reshaping(coordinator)
        between_shapes = bool(self._forming) and self._forming == coordinator.order
        coordinator.obey(reshaping.freeze() if between_shapes else reshaping.halt())
        self.ledger.halting = order.id
        return self._accept(order, "Cancelled. The team halts, and waits.", coordinator)

    def _reshaping(self, coordinator: Coordinator) -> Reshaping:
        assert coordinator.decisions
        return coordinator.reshaping(coordinator.decisions, self._roster.heard())

    def _accept(self, order: Order, message: str, coordinator: Coordinator) -> Report:
        assert coordinator.decisions
        coordinator.decisions = coordinator.decisions.changed(order=order.id)
        self.end_drive()
        return self.ledger.open(order.id, message)

    def _refuse(self, order: Order, why: str) -> Report:
        noun = _NOUNS.get(type(order), "order")
        self._ignored = f"the last {noun} was refused: {why}"
        return self.ledger.close(order.id, OrderState.REFUSED, f"{noun.title()} refused: {why}.")
