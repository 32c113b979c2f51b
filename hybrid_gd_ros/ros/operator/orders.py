"""How any node sends orders to the timer, and follows them."""

import time
from contextlib import suppress
from typing import Any

from std_msgs.msg import String

from hybrid_gd_ros.logic.orders.order import Order, Report
from hybrid_gd_ros.logic.orders.outbox import Outbox, Ticket
from hybrid_gd_ros.logic.wire.fields import Malformed
from hybrid_gd_ros.logic.wire.orders import order_text, read_report
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.ros.runtime import qos


class OrderSender:
    """Call `poll` at least ten times a second, on the thread that spins the node.

    A ticket's `report` is None until the timer has answered, and then follows the order to its
    end. If none has come after `patience` [s], none will. Times are `time.monotonic()`.
    """

    def __init__(self, node: Any, topics: Topics, patience: float) -> None:
        self._outbox = Outbox(patience)
        self._orders = node.create_publisher(String, topics.team("order"), qos.ROUND)
        node.create_subscription(String, topics.team("order_report"), self._on_report, qos.LISTENER)

    @property
    def under_way(self) -> Report | None:
        """The report on the order that the team follows now, whoever sent it."""
        return self._outbox.under_way(time.monotonic())

    def send(self, order: Order) -> Ticket:
        """Send an order. Earlier ones that have had no answer are not repeated any more."""
        ticket = self._outbox.send(order, time.monotonic())
        self.poll()
        return ticket

    def withdraw(self) -> None:
        """Stop repeating orders. Call it before a start or a stop, which none may overtake."""
        self._outbox.withdraw()

    def poll(self) -> None:
        """Publish the copies and queries that are due."""
        for order in self._outbox.due(time.monotonic()):
            self._orders.publish(String(data=order_text(order)))

    def _on_report(self, message: Any) -> None:
        with suppress(Malformed):
            self._outbox.on_report(read_report(message), time.monotonic())
