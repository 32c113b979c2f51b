"""What a robot sends with its block, and all that it remembers from one step to the next."""

from typing import NamedTuple

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.problem.decisions import TeamFrame


class Intent(NamedTuple):
    """Its plane vectors are complex numbers. The default is a robot that has not moved yet."""

    course: complex = 0j  # the unit vector along its way, before passing; 0 once it is nearly there
    push: complex = 0j  # [m/s] that it tried to go at, before the safe set had its say
    since: float = 0.0  # the round in which it set out, less its way in steps; the least goes first
    veer: float = 0.0  # [rad] to the right of its course, to pass
    blocked: int = 0  # rounds for which it has sidestepped, negative to the right
    yields: bool = False  # it gave way, so `since` is only lent to it
    point: complex | None = None  # its point in the team frame; None where that is its block


def tidy(value: complex) -> complex:
    """Round to what a label holds, so that the sender and its hearers have the same number."""
    return complex(round(value.real, 4), round(value.imag, 4))


def placed_in(frame: TeamFrame | None, x: Array) -> Intent:
    """Return the intent of a robot that stands at x, and has no past."""
    return Intent(point=frame.to_team(complex(*x))) if frame else Intent()
