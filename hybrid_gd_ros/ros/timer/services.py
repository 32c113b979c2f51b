"""The timer's services: start, stop and goto."""

import math
import time
from collections.abc import Callable
from typing import Any

from rcl_interfaces.srv import SetParametersAtomically
from std_srvs.srv import Trigger

from hybrid_gd_ros.logic.orders.order import (
    OUTDATED_START,
    GoTo,
    Order,
    OrderState,
    Start,
    Stop,
    Unreadable,
)
from hybrid_gd_ros.logic.timer.timer import Timer
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.ros.runtime.node import TeamNode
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
                self._serve_dated(Trigger, "start", self._start),
                node.create_service(Trigger, node.topics.team("stop"), self._stop),
                self._serve_dated(GOTO, "goto", self._goto),
            ]

    def _serve_dated(self, kind: Any, name: str, serve: Callable[[Any, Any, float], None]) -> Any:
        """Offer a service whose `serve` is also told when the call was sent [s since 1970].

        rclpy gives a call's header only to `send_response`, so that is where it is served.
        """
        service = self._node.create_service(kind, self._node.topics.team(name), lambda *call: call)
        send = service.send_response

        def answer(call: tuple[Any, Any], header: Any) -> None:
            request, response = call
            serve(request, response, header.source_timestamp * 1e-9)
            send(response, header)

        service.send_response = answer
        return service

    def _start(self, _: Any, response: Any, sent: float) -> None:
        if self._inputs.stop_drain.covers(sent):
            response.message = OUTDATED_START
        else:
            order = Start(self._timer.standing_stop.name)
            response.success, response.message = self._ask(order, sent)

    async def _stop(self, _: Any, response: Any) -> Any:
        if not self._timer.in_charge(self._node.now()):
            response.message = "Not stopped: another timer is in charge. Ask again."
            return response
        order = Stop()
        report = self._inputs.carry_out(order)
        self._needed_until = math.inf
        await self._inputs.stop_drain.future
        self._needed_until = time.monotonic() + SENDING_TIME
        report = self._timer.report(order.id) or report
        response.success = report.state in (OrderState.ACCEPTED, OrderState.ARRIVED)
        response.message = report.message
        return response

    def _goto(self, request: Any, response: Any, sent: float) -> None:
        numbers = [
            n for parameter in request.parameters for n in parameter.value.double_array_value
        ]
        order: Order = Unreadable("give one array of x, y and optionally a heading")
        if len(numbers) in (2, 3):
            order = GoTo(Goal(complex(*numbers[:2]), *numbers[2:]))
        response.result.successful, response.result.reason = self._ask(order, sent)

    def _ask(self, order: Order, sent: float) -> tuple[bool, str]:
        if self._inputs.backlog.last_stall().covers(sent):
            return False, STALE
        report = self._inputs.carry_out(order)
        return report.state is not OrderState.REFUSED, report.message
