"""Takes the live page's commands from its server's thread to the timer, and the answers back."""

import time
from dataclasses import replace
from queue import SimpleQueue
from typing import Any

from hybrid_gd_ros.logic.orders.order import Order, Start, Stop
from hybrid_gd_ros.logic.orders.outbox import Ticket
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.ros.operator.orders import OrderSender
from hybrid_gd_ros.views.page.commands import SENDING, UNKNOWN, Outcome

PATIENCE = 3.0  # [s] for the timer's answer
KEPT_TICKETS = 1000


class Relay:
    """The page's OrderLine. Call `poll` often, on the node's thread."""

    def __init__(self, node: Any, topics: Topics) -> None:
        self._orders = OrderSender(node, topics, PATIENCE)
        self._stops = OrderSender(node, topics, PATIENCE)  # which no other order withdraws
        self._asked: SimpleQueue[Order] = SimpleQueue()
        self._tickets: dict[str, Ticket] = {}
        self.last_stop = ""  # the name of the one that a start lifts, unless it names its own

    def send(self, order: Order) -> None:
        """Take an order, on the server's thread."""
        if isinstance(order, Start) and order.lifts is None:
            order = replace(order, lifts=self.last_stop)
        self._tickets[order.id] = Ticket(order, time.monotonic())
        self._asked.put(order)
        if len(self._tickets) > KEPT_TICKETS:
            del self._tickets[min(self._tickets.copy().values(), key=lambda t: t.heard).order.id]

    def outcome(self, order_id: str) -> Outcome | None:
        """Return how an order stands, or None if it was never sent."""
        ticket = self._tickets.get(order_id)
        if not ticket:
            return None
        if ticket.report:
            return Outcome.of(ticket.report)
        if ticket.silence(time.monotonic()) > PATIENCE:
            return Outcome(UNKNOWN, "No timer answered.")
        return Outcome(SENDING, "Sending…")

    def poll(self) -> None:
        """Send what is due."""
        while not self._asked.empty():
            order = self._asked.get()
            self._orders.withdraw()
            sender = self._stops if isinstance(order, Stop) else self._orders
            self._tickets[order.id] = sender.send(order)
        self._stops.poll()
        self._orders.poll()
