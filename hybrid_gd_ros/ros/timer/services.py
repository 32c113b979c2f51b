"""The timer's services: start, stop and goto."""

import math
import time
from functools import partial
from typing import Any

from rcl_interfaces.srv import SetParametersAtomically
from std_srvs.srv import Trigger

from hybrid_gd_ros.logic.orders.order import (
    OUTDATED_START,
    GoTo,
    Order,
    OrderState,
    Report,
    Start,
    Stop,
    Unreadable,
)
from hybrid_gd_ros.logic.timer.timer import Timer
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.ros.runtime.node import TeamNode
from hybrid_gd_ros.ros.runtime.services import ServiceCall, offer
from hybrid_gd_ros.ros.timer.commands import CommandInputs

GOTO = SetParametersAtomically  # the one standard service that takes numbers and gives a reason
STALE = "Not done: the timer was stalled while this call waited. Ask again."
SENDING_TIME = 1.0  # [s] for which a service outlives its last deferred answer


class TimerServices:
    """Turns calls into orders. A stop voids every start that came before it was answered."""

    def __init__(self, node: TeamNode, timer: Timer, inputs: CommandInputs) -> None:
        self._node = node
        self._timer = timer
        self._inputs = inputs
        self._offered: list[Any] = []
        self._needed_until = -math.inf  # [s] of real time
        node.every(0.1, self._offer)

    def _offer(self) -> None:
        """Serve only while in charge: a client takes the first answer, and may ask no other."""
        node = self._node
        if not self._timer.in_charge(node.now()):
            while self._offered and time.monotonic() > self._needed_until:
                node.destroy_service(self._offered.pop())
        elif not self._offered:
            self._offered = [
                offer(node, Trigger, node.topics.team("start"), self._start),
                offer(node, Trigger, node.topics.team("stop"), self._stop),
                offer(node, GOTO, node.topics.team("goto"), self._goto),
            ]

    def _start(self, call: ServiceCall) -> None:
        response = call.response
        if self._inputs.stop_drain.covers(call.sent):
            response.message = OUTDATED_START
        else:
            order = Start(self._timer.standing_stop.name)
            response.success, response.message = self._ask(order, call.sent)
        call.answer(call.response)

    def _stop(self, call: ServiceCall) -> None:
        if not self._timer.in_charge(self._node.now()):
            call.response.message = "Not stopped: another timer is in charge. Ask again."
            call.answer(call.response)
            return
        report = self._inputs.carry_out(Stop())
        self._needed_until = math.inf
        self._inputs.stop_drain.then(partial(self._answer_stop, call, report))

    def _answer_stop(self, call: ServiceCall, first: Report) -> None:
        self._needed_until = time.monotonic() + SENDING_TIME
        report = self._timer.report(first.id) or first
        call.response.success = report.state in (OrderState.ACCEPTED, OrderState.ARRIVED)
        call.response.message = report.message
        call.answer(call.response)

    def _goto(self, call: ServiceCall) -> None:
        parameters = call.request.parameters
        numbers = [n for parameter in parameters for n in parameter.value.double_array_value]
        order: Order = Unreadable("give one array of x, y and optionally a heading")
        if len(numbers) in (2, 3):
            order = GoTo(Goal(complex(*numbers[:2]), *numbers[2:]))
        result = call.response.result
        result.successful, result.reason = self._ask(order, call.sent)
        call.answer(call.response)

    def _ask(self, order: Order, sent: float) -> tuple[bool, str]:
        if self._inputs.backlog.last_stall().covers(sent):
            return False, STALE
        report = self._inputs.carry_out(order)
        return report.state is not OrderState.REFUSED, report.message
