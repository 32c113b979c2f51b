"""The limits on what an operator may ask for. Every order and velocity is checked here.

Each function says what is wrong, or nothing. None can overflow, and NaN fails every test.
"""

import math
from collections.abc import Sequence

from hybrid_gd_ros.common.phrases import counted, listed, quoted
from hybrid_gd_ros.logic.orders.order import SHAPE_NAMES, Follow, Form, GoTo
from hybrid_gd_ros.problem.decisions import LEAST_SPEED, MOST_POINTS, Goal, Velocity

FARTHEST_GOAL = 10_000.0  # [m] from the team; half a day's drive, so more is a slip of units
LARGEST_HEADING = math.tau  # [rad]; more is probably degrees
LARGEST_OFFSET = 1000.0  # [m] from the centre, or between neighbours in a shape
LEAST_SPACING = 0.001  # [m]
FASTEST = 100.0  # [m/s] and [rad/s]; the team drives no faster than its own limit anyway


def group_fault(group: Sequence[str], names: Sequence[str]) -> str:
    """Check the names of some robots of a team."""
    if strangers := [quoted(name) for name in group if name not in names]:
        return f"the team has no robot {listed(strangers)}; its robots are {listed(names)}"
    return "it names a robot twice" if len(set(group)) < len(group) else ""


def trip_fault(order: GoTo | Follow, shared_frame: str, team_centre: complex) -> str:
    """Check a goal or a path for a team that stands at `team_centre`."""
    if order.frame.strip("/") not in ("", shared_frame.strip("/")):
        return f"it is in the frame {quoted(order.frame)}, and the team's is '{shared_frame}'"
    if order.speed is not None and not LEAST_SPEED <= order.speed <= FASTEST:
        return f"its speed is {order.speed:g} m/s; give {LEAST_SPEED:g} to {FASTEST:g}"
    if not 0 < len(order.points) <= MOST_POINTS:
        return f"it has {counted(len(order.points), 'point')}; give 1 to {MOST_POINTS}"
    for number, point in enumerate(order.points, 1):
        if why := _goal_fault(point, team_centre):
            return f"at point {number}, {why}" if isinstance(order, Follow) else why
    return ""


def _goal_fault(goal: Goal, team_centre: complex) -> str:
    centre, heading = goal
    if not all(map(math.isfinite, (centre.real, centre.imag, heading or 0))):
        return "it is not a finite place"
    if _length(centre - team_centre) > FARTHEST_GOAL:
        return (
            f"({centre.real:g}, {centre.imag:g}) is over the limit of {FARTHEST_GOAL:,.0f} m "
            "from the team; give metres in the shared frame"
        )
    return heading_fault(heading or 0)


def heading_fault(heading: float) -> str:
    """Check a goal's heading [rad]."""
    if abs(heading) <= LARGEST_HEADING:
        return ""
    return f"a heading of {heading:g} is beyond a full turn; give radians"


def form_fault(order: Form, names: Sequence[str]) -> str:
    """Check a shape for the robots with these names."""
    if bool(order.shape) == bool(order.offsets):
        return f"give either offsets or one of the shapes {listed(SHAPE_NAMES)}"
    if order.offsets:
        return _offsets_fault(order, names)
    if order.shape not in SHAPE_NAMES:
        return f"{quoted(order.shape)} is not a shape; use one of {listed(SHAPE_NAMES)}"
    if order.spacing is not None and not LEAST_SPACING <= order.spacing <= LARGEST_OFFSET:
        return (
            f"a spacing of {order.spacing:g} m is outside the limits of {LEAST_SPACING:g} to "
            f"{LARGEST_OFFSET:,.0f} m"
        )
    return ""


def _offsets_fault(order: Form, names: Sequence[str]) -> str:
    if order.spacing is not None:
        return "a spacing goes only with a named shape"
    if why := group_fault(order.robots, names):
        return why
    if order.robots and (missing := [name for name in names if name not in order.robots]):
        return f"it has no offset for {listed(missing)}"
    if len(order.offsets) != len(names):
        offsets = counted(len(order.offsets), "offset")
        robots = counted(len(names), "robot")
        return f"it has {offsets} for {robots}"
    if not all(_length(offset) <= LARGEST_OFFSET for offset in order.offsets):
        return f"an offset is not finite, or is over the limit of {LARGEST_OFFSET:,.0f} m"
    return ""


def velocity_fault(velocity: Velocity) -> str:
    """Check a velocity of the team."""
    if _length(velocity.linear) <= FASTEST and abs(velocity.turn) <= FASTEST:
        return ""
    return f"it is not finite, or is over the limit of {FASTEST:g} m/s or {FASTEST:g} rad/s"


def _length(vector: complex) -> float:
    """Return what `abs` does, but infinity where that would raise OverflowError."""
    return math.sqrt(vector.real * vector.real + vector.imag * vector.imag)
