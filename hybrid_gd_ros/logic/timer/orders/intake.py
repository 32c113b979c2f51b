"""Checks a goal, a shape or a cancel, and works out the decisions with which it would begin."""

from typing import NamedTuple

from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.logic.orders import values
from hybrid_gd_ros.logic.orders.order import Cancel, Form, GoTo, Order, Unreadable
from hybrid_gd_ros.logic.step.obstacles import Absent, round_task
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.frame.reshaping import Reshaping
from hybrid_gd_ros.logic.timer.pilot import refusal
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.problem.mission import goal_in_words, shape_in_words
from hybrid_gd_ros.problem.parting import wall_between
from hybrid_gd_ros.scenario.scenario import Scenario

NOTICEABLE = 0.05  # [m] that robots drive after a cancel, of which its sender is told


class Ruling(NamedTuple):
    """What the timer makes of an order."""

    first: Decisions | None  # None if it is refused
    message: str  # what the team will do, or else why it will not
    caution: str = ""  # what is amiss with an order that is accepted


def rule_on(
    order: Order, scenario: Scenario, before: Decisions, heard: TeamState, absent: Absent
) -> Ruling:
    """Rule on an order for a team that was last heard as `heard`."""
    if why := _fault(order, scenario, before, heard):
        return Ruling(None, why)
    reshaping = Reshaping(scenario, before, heard, absent)
    if isinstance(order, Cancel):
        first = reshaping.cancel()
        way = reshaping.longest_way(first)
        if way < NOTICEABLE:
            return Ruling(first, "Cancelled. The team halts, and waits.")
        forming = f"The robots must first form again, and drive up to {way:.2f} m for that."
        return Ruling(first, f"Cancelled. {forming} Use stop to halt them at once.")
    if isinstance(order, Form):
        first, why = reshaping.form(order)
        assert first.shape
        return (
            Ruling(None, why) if why else Ruling(first, f"Forming {shape_in_words(first.shape)}.")
        )
    assert isinstance(order, GoTo)
    first, why = reshaping.go(order.goal)
    if why:
        return Ruling(None, why)
    message = f"Going to {goal_in_words(order.goal)}."
    if parted := wall_between(round_task(scenario, first._replace(seen=()), {}).arrived()):
        return Ruling(first, f"{message} Warning: the goal {parted}.", f"the goal {parted}")
    return Ruling(first, message)


def _fault(order: Order, scenario: Scenario, before: Decisions, heard: TeamState) -> str:
    if isinstance(order, Unreadable):
        return order.why
    if why := refusal(scenario, before):
        return why
    if isinstance(order, GoTo):
        return values.goal_fault(order, scenario.frame, complex(as_complex(heard.x).mean()))
    return values.form_fault(order, scenario.team.names) if isinstance(order, Form) else ""
