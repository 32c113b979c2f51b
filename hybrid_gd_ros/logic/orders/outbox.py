"""The sender's side of an order: repeat it until it is answered, then follow it to its end."""

import math
from dataclasses import dataclass

from hybrid_gd_ros.logic.messages import SILENCE, recent
from hybrid_gd_ros.logic.orders.order import Order, Query, Report

REPEAT = 0.1  # [s] between copies of an unanswered order
QUERY_AFTER = 0.5  # [s] without a report, after which it is asked for


@dataclass
class Ticket:
    """An order that was sent, and the newest report on it."""

    order: Order
    heard: float  # [s] when that report came, or else when the order was handed in
    report: Report | None = None
    withdrawn: bool = False  # no more copies go out, though one may have arrived
    sent: float = -math.inf  # [s]

    def silence(self, now: float) -> float:
        """Return how long [s] the timer has said nothing of it."""
        return now - self.heard


class Outbox:
    """Call `due` often, and publish what it returns. Every `now` is the sender's clock [s].

    Args:
        patience: How long [s] an unanswered order is repeated. It must not set the team off
            long after its sender was told that no timer answered.
    """

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self._open: dict[str, Ticket] = {}
        self._under_way: tuple[float, Report] | None = None

    def send(self, order: Order, now: float) -> Ticket:
        """Hand an order in."""
        self.withdraw()
        self._open[order.id] = Ticket(order, now)
        return self._open[order.id]

    def withdraw(self) -> None:
        """Send no more copies of earlier orders, since one could undo a later command."""
        for ticket in self._open.values():
            ticket.withdrawn = True

    def due(self, now: float) -> list[Order]:
        """Return the copies and queries to publish now."""
        messages: list[Order] = []
        for ticket in list(self._open.values()):
            if not ticket.report and ticket.silence(now) > self._patience:
                del self._open[ticket.order.id]
            elif message := _next_message(ticket, now):
                ticket.sent = now
                messages.append(message)
        return messages

    def on_report(self, report: Report, now: float) -> None:
        """Take a report on anyone's order."""
        if not report.final:
            self._under_way = now, report
        elif self._under_way and self._under_way[1].id == report.id:
            self._under_way = None
        if ticket := self._open.get(report.id):
            ticket.report = report
            ticket.heard = now
            if report.final:
                del self._open[report.id]

    def under_way(self, now: float) -> Report | None:
        """Return the report on the order that the team follows, whoever sent it."""
        heard = self._under_way
        return heard[1] if heard and recent(heard[0], now, SILENCE) else None


def _next_message(ticket: Ticket, now: float) -> Order | None:
    if recent(ticket.sent, now, REPEAT):
        return None
    if not (ticket.report or ticket.withdrawn):
        return ticket.order
    return Query(id=ticket.order.id) if ticket.silence(now) > QUERY_AFTER else None
