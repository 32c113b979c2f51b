"""What the timer decides for the whole team. Plane points are complex numbers."""

import cmath
import math
import re
from collections.abc import Collection
from typing import Any, NamedTuple, TypeVar

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.geometry.shape.poses import Waypoint

Points = TypeVar("Points", complex, Array)
ORDER_ID = re.compile(r"[A-Za-z0-9_.-]{1,64}")  # safe to stand in a label
DRIVEN = "/cmd_vel"  # in place of an order's id, once cmd_vel has driven the team
MOST_POINTS = 100  # of a path, since every trigger carries those that are left
LEAST_SPEED = 0.01  # [m/s]; slower is probably a slip of units


class Goal(NamedTuple):
    """Where the team's centre is to stand [m], and its turn from the shape as written [rad]."""

    centre: complex
    heading: float | None = None  # None keeps the turn that it has


class Velocity(NamedTuple):
    """How an operator drives the team, in the team frame."""

    linear: complex  # [m/s]
    turn: float = 0.0  # [rad/s]


class Shape(NamedTuple):
    """A shape that a running team was ordered into: a named one, or else offsets [m]."""

    centre: complex  # [m] in the team frame
    name: str = ""
    spacing: float = 0.0  # [m]
    offsets: tuple[complex, ...] = ()
    robots: tuple[int, ...] = ()  # that it has places for; by default all


class TeamFrame(NamedTuple):
    """The team frame, in which objectives are written. Its point `pivot` stands at `centre`."""

    pivot: complex
    centre: complex
    heading: float = 0.0

    @property
    def turn(self) -> complex:
        """What turns a vector of the team frame into the shared frame."""
        return cmath.exp(1j * self.heading)

    def to_shared(self, points: Points) -> Points:
        """Take points of the team frame into the shared one."""
        return self.centre + self.turn * (points - self.pivot)

    def to_team(self, points: Points) -> Points:
        """Take points of the shared frame into the team's."""
        return self.pivot + (points - self.centre) / self.turn

    def about(self, pivot: complex) -> "TeamFrame":
        """Return the same frame, to be turned about another of its points."""
        return TeamFrame(pivot, self.to_shared(pivot), self.heading)

    def at(self, goal: Goal) -> "TeamFrame":
        """Return this frame carried to a goal."""
        heading = self.heading if goal.heading is None else goal.heading
        return TeamFrame(self.pivot, goal.centre, heading)

    def turn_to(self, end: "TeamFrame") -> float:
        """Return the shorter turn [rad] to another frame's heading."""
        return math.remainder(end.heading - self.heading, math.tau)

    def towards(self, end: "TeamFrame", share: float) -> "TeamFrame":
        """Return the frame this share of the straight way to another."""
        if share >= 1:
            return end
        centre = self.centre + share * (end.centre - self.centre)
        return TeamFrame(self.pivot, centre, self.heading + share * self.turn_to(end))


class RobotFrames(NamedTuple):
    """The frame of each robot's group, as arrays. It takes a point for every robot at once."""

    pivot: Array
    centre: Array
    turn: Array

    def to_shared(self, points: Array) -> Array:
        """Take each robot's point from its group's frame into the shared one."""
        return self.centre + self.turn * (points - self.pivot)

    def to_team(self, points: Array) -> Array:
        """Take each robot's point from the shared frame into its group's."""
        return self.pivot + (points - self.centre) / self.turn


class Lead(NamedTuple):
    """Where a robot that follows a plan is to head in this round."""

    robot: int
    point: complex | None = None  # in the shared frame [m]; None tells it to stand still


class Deadlock(NamedTuple):
    """Two robots that no plan gets past each other, and where they meet in the shared frame [m]."""

    first: int
    second: int
    place: complex


class GroupStatus(NamedTuple):
    """How far a group has got. Only a timer reads this, so it is no part of any task."""

    arrived: bool = False  # its blocks have finished the stage
    halting: bool = False  # its order is a cancel
    outcome: str = ""  # how its order ended; empty while that is under way
    forming: bool = False  # its robots have yet to take up the shape that was ordered
    frozen: bool = False  # its shape is only where a cancel left its robots
    borrowed: bool = False  # its shape stands in for the scenario's objective, while it is split
    regrouping: int = 0  # [rounds] that its frame will yet wait for robots that broke ranks


class Group(NamedTuple):
    """Robots that share a frame, a goal and an order."""

    slots: tuple[int, ...] = ()  # for each robot, the robot whose written slot it takes
    stage: int = 0  # 0 is `objective`; then the mission's stages; then each order
    frame: TeamFrame | None = None  # at the end of the round; None is the shared frame
    goal: Goal | None = None  # that the frame has yet to reach
    waited: float = 0.0  # [s] of a `wait` stage
    shape: Shape | None = None  # replaces the objective of the scenario's last stage
    order: str = ""  # the id of the order that began this stage, or DRIVEN
    route: tuple[Waypoint, ...] = ()  # the frame's way on to its goal among walls, once it is known
    status: GroupStatus = GroupStatus()
    robots: tuple[int, ...] | None = None  # None is every robot
    via: tuple[Goal, ...] = ()  # the points of a path that are left, of which `goal` is the first
    speed: float = 0.0  # [m/s] that its order asks for, if any
    spread: tuple[complex, ...] = ()  # [m] that each place has floated, in a graph of several parts

    def members(self, count: int) -> list[int]:
        """Return its robots, in a team of so many."""
        return list(range(count) if self.robots is None else self.robots)

    def at_end(self) -> "Group":
        """Return the group as it is once its frame has nowhere left to go."""
        if not (self.frame and self.goal):
            return self
        frame = self.frame
        for goal in self.via or (self.goal,):
            frame = frame.at(goal)
        return self._replace(frame=frame, goal=None, route=(), via=())


class Decisions(NamedTuple):
    """The timer's whole state. Every trigger carries it, and agents hand it to the next timer.

    So loss cannot split the team, and a restart loses nothing. The first group is the team itself,
    and its fields can be read here. `focus` puts any other group in that place, so that the same
    code serves it. A robot that is in no group is a spare.
    """

    groups: tuple[Group, ...] = (Group(),)
    seen: tuple[Disc, ...] = ()  # what the lidars have found, and no map shows
    quiet_steps: tuple[tuple[int, int], ...] = ()  # absent robots, and steps that each took unheard
    leads: tuple[Lead, ...] = ()  # of the robots that follow a plan, or wait for one
    deadlocks: tuple[Deadlock, ...] = ()
    ended: tuple[tuple[str, str], ...] = ()  # a digest of each recent order's id, and its outcome
    edition: int = 0  # counts the times that an order has begun or ended
    unplaced: tuple[int, ...] = ()  # robots with a new frame, whose old points mean nothing in it

    @classmethod
    def of(cls, **fields: Any) -> "Decisions":
        """Make decisions from their own fields and those of the first group."""
        return cls().changed(**fields)

    def changed(self, **fields: Any) -> "Decisions":
        """Return a copy with other values, for its own fields or those of the first group."""
        own = {name: fields.pop(name) for name in self._fields if name in fields}
        if fields:
            others = fields.pop("others", self.others)
            own["groups"] = (self.groups[0]._replace(**fields), *others)
        return self._replace(**own)

    def with_status(self, **fields: Any) -> "Decisions":
        """Return a copy with other values in the first group's status."""
        return self.changed(status=self.status._replace(**fields))

    def focus(self, index: int) -> "Decisions":
        """Return the decisions of one group, as if it were the team."""
        return self._replace(groups=(self.groups[index],)) if self.others else self

    def with_group(self, index: int, part: "Decisions") -> "Decisions":
        """Take back what `focus` returned, after any changes."""
        return part._replace(groups=(*self.groups[:index], *part.groups, *self.groups[index + 1 :]))

    def parts(self) -> list["Decisions"]:
        """Return the decisions of each group."""
        return [self.focus(index) for index in range(len(self.groups))]

    def index_of(self, robot: int) -> int:
        """Return the index of a robot's group. A spare counts with the first."""
        return next((k for k, g in enumerate(self.groups) if robot in (g.robots or ())), 0)

    def around(self, robot: int) -> "Decisions":
        """Return the decisions of a robot's group."""
        return self.focus(self.index_of(robot))

    def outsiders(self, count: int) -> frozenset[int]:
        """Return the robots that are in none of these groups, in a team of so many."""
        if self.robots is None:
            return frozenset()
        return frozenset(range(count)).difference(*(group.robots or () for group in self.groups))

    def lost(self, absent: Collection[int], count: int) -> set[int]:
        """Return the absent robots that the first group lacks. The rest hold nobody up."""
        return set(absent) - self.focus(0).outsiders(count)

    def frames(self, count: int) -> TeamFrame | RobotFrames | None:
        """Return the frames of all robots, in a team of so many."""
        if not self.others:
            return self.frame
        table = np.tile([[0j], [0j], [1 + 0j]], count)
        for group in self.groups:
            frame = group.frame or TeamFrame(0j, 0j)
            table[:, group.members(count)] = [[frame.pivot], [frame.centre], [frame.turn]]
        return RobotFrames(*table)

    def for_task(self) -> "Decisions":
        """Leave out what no task depends on, so that one task serves for many rounds."""
        if not (self.leads or self.deadlocks or self.edition or self.others or any(self.status)):
            return self
        groups = tuple(group._replace(status=GroupStatus()) for group in self.groups)
        return Decisions(groups, self.seen, self.quiet_steps)

    @property
    def others(self) -> tuple[Group, ...]:
        """The groups that were split off."""
        return self.groups[1:]

    @property
    def stages(self) -> tuple[int, ...]:
        """The stage of each group."""
        return tuple(group.stage for group in self.groups)

    @property
    def robots(self) -> tuple[int, ...] | None:
        return self.groups[0].robots

    @property
    def via(self) -> tuple[Goal, ...]:
        return self.groups[0].via

    @property
    def speed(self) -> float:
        return self.groups[0].speed

    @property
    def slots(self) -> tuple[int, ...]:
        return self.groups[0].slots

    @property
    def stage(self) -> int:
        return self.groups[0].stage

    @property
    def frame(self) -> TeamFrame | None:
        return self.groups[0].frame

    @property
    def goal(self) -> Goal | None:
        return self.groups[0].goal

    @property
    def waited(self) -> float:
        return self.groups[0].waited

    @property
    def shape(self) -> Shape | None:
        return self.groups[0].shape

    @property
    def order(self) -> str:
        return self.groups[0].order

    @property
    def route(self) -> tuple[Waypoint, ...]:
        return self.groups[0].route

    @property
    def spread(self) -> tuple[complex, ...]:
        return self.groups[0].spread

    @property
    def status(self) -> GroupStatus:
        return self.groups[0].status
