"""The sender's side of an order: repeat it until it is answered, then follow it to its end."""

import math
from dataclasses import dataclass, replace

from hybrid_gd_ros.logic.messages import MOST_NODES, SILENCE, Heartbeat, recent
from hybrid_gd_ros.logic.orders.order import (
    HAIL,
    OUTDATED_START,
    Cancel,
    Forget,
    GroupOrder,
    Join,
    Order,
    OrderState,
    Query,
    Report,
    Start,
    Stop,
)

REPEAT = 0.1  # [s] between copies of an unanswered order
QUERY_AFTER = 0.5  # [s] without a report, after which it is asked for
STOP_PATIENCE = 60.0  # [s] for which a stop is repeated at least, since a late one does no harm
KEPT_TICKETS = 1000


@dataclass
class Ticket:
    """An order that was handed in, and the newest report on it."""

    order: Order
    given: float  # [s] when the operator gave it
    heard: float  # [s] when that report came, or else when the order was handed in
    report: Report | None = None
    withdrawn: bool = False  # no more copies go out, though one may have arrived
    overdue: bool = False  # no answer came in time. Until one does, its outcome is unknown
    sent: float = -math.inf  # [s]

    @property
    def ever_sent(self) -> bool:
        """Whether a copy of it may have reached the timer."""
        return self.sent > -math.inf

    def silence(self, now: float) -> float:
        """Return how long [s] the timer has said nothing of it."""
        return now - self.heard

    def refuse(self, message: str) -> None:
        """End an order that was never sent."""
        self.report = Report(self.order.id, OrderState.REFUSED, message)


class Outbox:
    """Call `due` often, and publish what it returns. Every `now` is the sender's clock [s].

    Args:
        patience: How long [s] an unanswered order is repeated. It must not set the team off
            long after its sender was told that no timer answered.
    """

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self._tickets: dict[str, Ticket] = {}
        self._open: list[Ticket] = []  # those with no final report
        self._stop_times: dict[str, float] = {}  # [s] by which each named stop had been made
        self._own_stop = -math.inf  # [s] when the last Stop was given here
        self._hailed = -math.inf  # [s]

    @property
    def idle(self) -> bool:
        """Whether nothing can become due before the next order."""
        return not self._open

    def ticket(self, order_id: str) -> Ticket | None:
        """Return the ticket of an order that was handed in here."""
        return self._tickets.get(order_id)

    def send(self, order: Order, now: float, given: float | None = None) -> Ticket:
        """Hand in an order that was given now, or at `given`. A known id is not sent again."""
        if known := self.ticket(order.id):
            return known
        ticket = self._tickets[order.id] = Ticket(order, now if given is None else given, now)
        if len(self._tickets) > KEPT_TICKETS:
            del self._tickets[next(iter(self._tickets))]
        if isinstance(order, Start) and ticket.given < self._own_stop:
            ticket.refuse(OUTDATED_START)
            return ticket
        if isinstance(order, Stop):
            self._own_stop = ticket.given
        for earlier in self._open:
            earlier.withdrawn |= _overtakes(order, earlier.order)
        self._open = [*self._open[-KEPT_TICKETS:], ticket]
        return ticket

    def due(self, now: float, timer: Heartbeat | None = None) -> list[Order]:
        """Return the copies and queries to publish now, given the timer that is heard, if any."""
        messages: list[Order] = []
        for ticket in self._open:
            if not ticket.report:
                self._review(ticket, now, timer)
            if message := _next_message(ticket, now, timer):
                ticket.sent = now
                messages.append(message)
        self._open = [t for t in self._open if not (t.report and t.report.final)]
        if any(_awaits_heartbeat(t.order) for t in self._open) and now > self._hailed + QUERY_AFTER:
            self._hailed = now
            messages.append(HAIL)
        return messages

    def on_heartbeat(self, beat: Heartbeat, now: float) -> None:
        """Learn when the stop that it names was made. Delay on the way only makes that later."""
        times = self._stop_times
        times[beat.stop] = min(times.pop(beat.stop, math.inf), now - beat.stop_age)
        if len(times) > MOST_NODES:
            del times[next(iter(times))]

    def on_report(self, report: Report, now: float) -> None:
        """Take a report on anyone's order."""
        ticket = self.ticket(report.id)
        if ticket and not (ticket.report and ticket.report.final):
            ticket.report = report
            ticket.heard = now

    def _review(self, ticket: Ticket, now: float, timer: Heartbeat | None) -> None:
        """Give an unanswered order up when its time is over, and name a start's stop."""
        order = ticket.order
        if overdue := ticket.silence(now) > self._patience:
            ticket.withdrawn |= not isinstance(order, Stop) or ticket.silence(now) > STOP_PATIENCE
        if ticket.withdrawn and not ticket.ever_sent:
            why = "no timer was heard" if overdue else "a later command took its place"
            ticket.refuse(f"Not done: {why}.")
        elif isinstance(order, Start) and order.lifts is None and timer:
            if timer.stop and self._stop_times.get(timer.stop, math.inf) > ticket.given:
                ticket.refuse(OUTDATED_START)
            else:
                ticket.order = replace(order, lifts=timer.stop)
        ticket.overdue = overdue  # last, so that no other thread takes a refused order for unknown


def _awaits_heartbeat(order: Order) -> bool:
    return isinstance(order, Start) and order.lifts is None


def _overtakes(later: Order, earlier: Order) -> bool:
    """Tell whether a copy of the earlier order could undo the later one."""
    if Forget in (type(later), type(earlier)):
        return False
    if isinstance(earlier, GroupOrder) and isinstance(later, GroupOrder):
        shared = earlier.group == later.group or set(earlier.group) & set(later.group)
        return bool(shared) or Join in (type(later), type(earlier))
    if isinstance(earlier, Start | Stop):
        return isinstance(later, Start) or (isinstance(later, Stop) and type(earlier) is Start)
    return not (isinstance(earlier, Cancel) and isinstance(later, Start | Stop))


def _next_message(ticket: Ticket, now: float, timer: Heartbeat | None) -> Order | None:
    order = ticket.order
    if recent(ticket.sent, now, REPEAT) or (ticket.report and ticket.report.final):
        return None
    if not (ticket.report or ticket.withdrawn):
        return None if _awaits_heartbeat(order) else order
    if not ticket.report and ticket.overdue and not timer:
        return None
    confirming = isinstance(order, Stop) and recent(ticket.given, now, SILENCE)
    if not (confirming or ticket.silence(now) > QUERY_AFTER):
        return None
    if isinstance(order, Stop) and not ticket.withdrawn and now < ticket.given + STOP_PATIENCE:
        return order  # the timer that took it may have died before any robot heard of it
    return Query(id=order.id)
