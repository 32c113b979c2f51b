"""The commands of the browser's tabs, and what has become of each."""

import asyncio
from typing import NamedTuple, Protocol

from hybrid_gd_ros.logic.orders.order import Order, OrderState, Report, Stop

ANSWER_POLL = 0.005  # [s]
KEPT_TABS = 1000
SENDING = "sending"
UNKNOWN = "unknown"


class Outcome(NamedTuple):
    """How a command stands. Its `state` is an order's, or SENDING, or UNKNOWN."""

    state: str
    message: str
    delay: str = ""  # what holds an accepted order up

    @classmethod
    def of(cls, report: Report) -> "Outcome":
        """Take the timer's word."""
        return cls(report.state.value, report.message, report.delay)

    @property
    def success(self) -> bool:
        """Whether the timer is known to have taken the command."""
        return self.state not in (SENDING, UNKNOWN, OrderState.REFUSED, OrderState.FAILED)


LATE = Outcome("refused", "Not done: it did not reach the page's server in time.")


class OrderLine(Protocol):
    """The way to the timer, for the server's thread."""

    def send(self, order: Order) -> None:
        """Send an order."""

    def outcome(self, order_id: str) -> Outcome | None:
        """Return how an order stands, or None if it was never sent."""


class TabCommands:
    """Keeps each tab's commands in order, which separate HTTP requests do not.

    A tab numbers its commands, and gives each the id `TAB-NUMBER`.
    """

    def __init__(self, line: OrderLine) -> None:
        self._line = line
        self._reached: dict[str, int] = {}  # each tab's highest number

    async def carry_out(self, order: Order) -> Outcome:
        """Send an order, and wait until it is answered or given up. No stop is too late."""
        if not self._line.outcome(order.id) and (self._advance(order.id) or type(order) is Stop):
            self._line.send(order)
        while (outcome := self.outcome(order.id)).state == SENDING:
            await asyncio.sleep(ANSWER_POLL)
        return outcome

    def outcome(self, order_id: str) -> Outcome:
        """Return how a command stands. One that has not come by now will be refused."""
        self._advance(order_id)
        return self._line.outcome(order_id) or LATE

    def _advance(self, order_id: str) -> bool:
        """Note a command's number, and tell whether it is its tab's highest so far."""
        tab, _, number = order_id.rpartition("-")
        if not (tab and number.isdecimal()):
            return True
        if int(number) <= self._reached.get(tab, 0):
            return False
        self._reached[tab] = int(number)
        if len(self._reached) > KEPT_TABS:
            del self._reached[next(iter(self._reached))]
        return True
