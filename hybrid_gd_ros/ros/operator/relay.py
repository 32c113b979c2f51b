"""Takes the live page's commands from its server's thread to the timer, and the answers back."""

import time
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any

from std_srvs.srv import Trigger

from hybrid_gd_ros.logic.orders.order import Cancel, Order, OrderState, Report
from hybrid_gd_ros.logic.orders.outbox import Ticket
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.ros.operator import calls
from hybrid_gd_ros.ros.operator.orders import OrderSender

PATIENCE = 3.0  # [s] for the timer's answer
UNANSWERED = (False, "NOT DONE: no timer answered.")
OVERTAKEN = (False, "A later command took its place.")


class Relay:
    """A command is an order, "start" or "stop". Call `poll` often, on the node's thread."""

    def __init__(self, node: Any, topics: Topics) -> None:
        self._clients = {
            name: node.create_client(Trigger, topics.team(name)) for name in ("start", "stop")
        }
        self._sender = OrderSender(node, topics, PATIENCE)
        self._asked: SimpleQueue[tuple[Order | str, Future[calls.Reply]]] = SimpleQueue()
        self._calls: dict[Future[calls.Reply], tuple[str, calls.Call]] = {}
        self._tickets: dict[Future[calls.Reply], Ticket] = {}
        self._last: Ticket | None = None

    @property
    def report(self) -> Report | None:
        """How the last order from here stands."""
        return self._last.report if self._last else None

    def ask(self, command: Order | str) -> "Future[calls.Reply]":
        """Take a command, on any thread."""
        future: Future[calls.Reply] = Future()
        future.set_running_or_notify_cancel()  # a browser that leaves does not take it back
        self._asked.put((command, future))
        return future

    def poll(self) -> None:
        """Send what is due, and hand back each answer."""
        now = time.monotonic()
        while not self._asked.empty():
            command, future = self._asked.get()
            self._make_way(command)
            if isinstance(command, Order):
                self._tickets[future] = self._last = self._sender.send(command)
            else:
                call = calls.Call(self._clients[command], now + PATIENCE)
                self._calls[future] = command, call
        self._sender.poll()
        for future, (_, call) in list(self._calls.items()):
            if call.poll(now):
                self._answer(future, call.reply or UNANSWERED)
        for future, ticket in list(self._tickets.items()):
            if report := ticket.report:
                done = report.state not in (OrderState.REFUSED, OrderState.FAILED)
                self._answer(future, (done, report.message))
            elif ticket.silence(now) > PATIENCE:
                self._answer(future, UNANSWERED)

    def _make_way(self, command: Order | str) -> None:
        """Give up the earlier commands whose repeats could undo this one."""
        for future, (earlier, _) in list(self._calls.items()):
            if earlier != "stop" or command == "start":
                self._answer(future, OVERTAKEN)
        for future, ticket in list(self._tickets.items()):
            if isinstance(command, Order) or not isinstance(ticket.order, Cancel):
                self._sender.withdraw()
                self._answer(future, OVERTAKEN)

    def _answer(self, future: "Future[calls.Reply]", reply: calls.Reply) -> None:
        self._calls.pop(future, None)
        self._tickets.pop(future, None)
        future.set_result(reply)
