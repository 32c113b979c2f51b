"""All that can change the timer's decisions."""

from collections.abc import Collection
from types import MappingProxyType
from typing import NamedTuple

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.logic.orders.order import OrderState
from hybrid_gd_ros.logic.step.obstacles import Absent
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.problem.decisions import Decisions, Velocity


class RoundBegins(NamedTuple):
    """A trigger is due. The defaults are those of a team that loses nothing and sees nothing."""

    number: int
    period: float  # [s]
    heard: TeamState  # each robot's last state, which is a round old at best
    ages: "Array | None" = None  # how many steps each may have taken since
    absent: Absent = MappingProxyType({})
    idle: Collection[int] = ()  # robots that could not step in the last round heard, or are unheard
    called: Collection[int] = ()  # robots that must talk, even if they have their own timers
    quiet_steps: tuple[tuple[int, int], ...] = ()  # absent robots, and steps that each took unheard
    seen: tuple[Disc, ...] = ()
    may_clear: bool = False  # whether those obstacles are still worth waiting for
    braking: Collection[int] = ()  # robots that an obstacle is slowing
    velocity: Velocity | None = None  # an operator's


class RoundHeard(NamedTuple):
    """The block of every robot that is present has come for a round."""

    number: int
    state: TeamState
    marks: "Array | None"  # what each robot did in the round before
    known: tuple[float, Array] | None = None  # L and ∇L at the blocks, if they are at hand


class OrderAccepted(NamedTuple):
    """An order has been checked, and its stage is to begin with these decisions."""

    id: str
    first: Decisions
    group: int = 0  # the index of its group
    halting: bool = False  # it is a cancel


class OrderEnded(NamedTuple):
    """An order has got its final report."""

    id: str
    state: OrderState


class ObstaclesForgotten(NamedTuple):
    """An operator has emptied the list of seen obstacles."""


Event = RoundBegins | RoundHeard | OrderAccepted | OrderEnded | ObstaclesForgotten
