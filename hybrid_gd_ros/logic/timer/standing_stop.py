"""The stop that holds a team, and the rule by which it wins over every earlier start.

Each stop gets a name that no stop has had before, even if it is a late copy of an old order. A
start must quote that name, so only someone who has heard of the stop can lift it.
"""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.logic.orders.order import OrderState, Report

KEPT_STOPS = 100  # ids of Stop orders. A copy of a forgotten one only stops the team again
_NAME = re.compile(r"[A-Za-z0-9_.-]{1,100}")  # safe to stand in a label


class StandingStop(NamedTuple):
    """Triggers carry the `name`, and agents echo it. The rest need not outlive the timer."""

    timer: str  # this timer's instance
    name: str = ""  # empty while no stop stands. It ends with the id of its order, if it has one
    made: int = 0  # how many names this timer has made
    orders: tuple[str, ...] = ()  # the ids of the Stop orders since the last start

    def renewed(self, order_id: str = "") -> "StandingStop":
        """Take a stop. A copy of one that stands changes nothing."""
        if order_id in self.orders:
            return self
        made = self.made + 1
        name = f"{self.timer}.{made}.{order_id}"
        orders = (*self.orders, order_id)[-KEPT_STOPS:] if order_id else self.orders
        return StandingStop(self.timer, name, made, orders)

    def inherited(self, echoes: Iterable[str]) -> "StandingStop":
        """Take over a stopped team. Where its agents name different stops, none is trusted."""
        if self.name:  # this timer was told to stop before it led, which is later
            return self
        names = set(filter(None, echoes))
        if len(names) == 1 and _NAME.fullmatch(name := names.pop()):
            return self._replace(name=name, orders=tuple(filter(None, name.split(".", 2)[2:])))
        return self.renewed()

    def lifted(self) -> "StandingStop":
        """Let no stop stand."""
        return StandingStop(self.timer, made=self.made)

    def yields_to(self, lifts: str | None) -> bool:
        """Tell whether a start that names this stop may be carried out."""
        return not self.name or lifts == self.name


def stop_report(order_id: str, next_round: int, unconfirmed: Collection[str]) -> Report:
    """Report on a stop that stands, given the robots that have yet to echo it."""
    if not unconfirmed:
        message = f"Stopped before round {next_round}."
        return Report(order_id, OrderState.ARRIVED, message, progress=1.0)
    delay = f"no word from {listed(unconfirmed)} yet"
    message = (
        f"Stopping before round {next_round}, with {delay}. "
        "A robot that misses the stop halts at the end of its step."
    )
    return Report(order_id, OrderState.ACCEPTED, message, delay=delay)
