"""The kinds of order, and the timer's report on one."""

import secrets
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.scenario.files.geometry import SHAPES

SHAPE_NAMES = tuple(SHAPES)
DEFAULT_SPACING = 1.0  # [m], as in a scenario
OUTDATED_START = "Not started: a stop came after this start. Start again to lift it."
UNKNOWN_OUTCOME = "The outcome is unknown: the timer may have got this command, or not."


@dataclass(frozen=True)
class Order:
    """Its sender makes the id, so a copy is harmless and no report is taken for another's."""

    id: str = field(default_factory=lambda: secrets.token_hex(6), kw_only=True)


@dataclass(frozen=True)
class GroupOrder(Order):
    """It moves the robots of these names, which it splits off if need be, or else the team."""

    group: tuple[str, ...] = field(default=(), kw_only=True)


@dataclass(frozen=True)
class GoTo(GroupOrder):
    """Carry the group to a goal, given in the frame of this name. No name is the shared frame."""

    goal: Goal
    frame: str = ""
    speed: float | None = None  # [m/s]

    @property
    def points(self) -> tuple[Goal, ...]:
        """Its one point."""
        return (self.goal,)


@dataclass(frozen=True)
class Follow(GroupOrder):
    """Carry the group through points, with no halt at each. The rest is as for GoTo."""

    points: tuple[Goal, ...]
    frame: str = ""
    speed: float | None = None


@dataclass(frozen=True)
class Split(GroupOrder):
    """Make these robots a group, which stays where it is."""


@dataclass(frozen=True)
class Join(GroupOrder):
    """Bring these robots into the team's shape; by default all that were split off."""


@dataclass(frozen=True)
class Form(GroupOrder):
    """Take up a named `shape`, or else `offsets` [m] in the team frame, where the team stands.

    Slots are assigned, unless `robots` says whose each offset is.
    """

    shape: str = ""
    spacing: float | None = None  # [m], of a named shape
    offsets: tuple[complex, ...] = ()
    robots: tuple[str, ...] = ()


@dataclass(frozen=True)
class Cancel(GroupOrder):
    """Halt in shape. With a `target`, only the group that still follows the order with that id."""

    target: str = ""


@dataclass(frozen=True)
class Start(Order):
    """Start or resume. A stopped team starts only if `lifts` is the `stop` in its heartbeats.

    A session fills in None with the last stop that came before this order was given.
    """

    lifts: str | None = None


@dataclass(frozen=True)
class Stop(Order):
    """Halt every robot at once. It has arrived when every robot has confirmed it."""


@dataclass(frozen=True)
class Forget(Order):
    """Drop every seen obstacle. Those that are still there are found again."""


@dataclass(frozen=True)
class Query(Order):
    """Ask for the report on the order with this id."""


HAIL = Query(id="hail")  # asks for a heartbeat, of which a paused simulation sends none


@dataclass(frozen=True)
class Unreadable(Order):
    """Only its id could be read, which is enough to tell its sender why."""

    why: str


class OrderState(str, Enum):
    """How an order stands. Only ACCEPTED is not final."""

    ACCEPTED = "accepted"
    REFUSED = "refused"
    ARRIVED = "arrived"
    CANCELLED = "cancelled"
    REPLACED = "replaced"
    FAILED = "failed"


class Report(NamedTuple):
    """What the timer says of an order."""

    id: str
    state: OrderState
    message: str  # whole sentences, for people
    distance_left: float | None = None  # [m] for the robot with the longest way
    progress: float = 0.0  # the share of that way that is done
    delay: str = ""  # what holds an accepted order up

    @property
    def final(self) -> bool:
        """Whether the order has ended."""
        return self.state is not OrderState.ACCEPTED
