"""How the timer's decisions remember what became of orders, so that a restart revives none."""

import base64
import hashlib

from hybrid_gd_ros.logic.orders.order import OrderState
from hybrid_gd_ros.problem.decisions import DRIVEN, Decisions

REMEMBERED = 16  # orders that have ended; a sender repeats its own for only seconds
DIGEST = 6  # characters that stand for an id, since every trigger carries them all


def _digest(order_id: str) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(order_id.encode()).digest()).decode()[:DIGEST]


def is_under_way(decisions: Decisions) -> bool:
    """Tell whether the first group follows an order that has not ended."""
    return decisions.order not in ("", DRIVEN) and not decisions.status.outcome


def under_way(decisions: Decisions) -> list[str]:
    """Return the ids of all orders that have not ended."""
    return [part.order for part in decisions.parts() if is_under_way(part)]


def state_of(order_id: str, decisions: Decisions) -> OrderState | None:
    """Return how an order stands, if it is remembered."""
    for group in decisions.groups:
        if order_id == group.order:
            return OrderState(group.status.outcome or OrderState.ACCEPTED)
    outcome = dict(decisions.ended).get(_digest(order_id))
    return OrderState(outcome) if outcome else None


def with_outcome(decisions: Decisions, order_id: str, state: OrderState) -> Decisions:
    """Note how an order has ended."""
    for index, part in enumerate(decisions.parts()):
        if order_id == part.order:
            return decisions.with_group(index, part.with_status(outcome=state.value))
    ended = (*decisions.ended, (_digest(order_id), state.value))
    return decisions.changed(ended=ended[-REMEMBERED:])


def without_order(decisions: Decisions, state: OrderState) -> Decisions:
    """Put the first group's order among the past ones. One under way ends in this state."""
    order_id = decisions.order
    if order_id in ("", DRIVEN):
        return decisions
    outcome = OrderState(decisions.status.outcome or state)
    free = decisions.changed(order="").with_status(outcome="", halting=False)
    return with_outcome(free, order_id, outcome)
