"""Checks an order that moves robots, and works out the decisions with which it would begin."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.errors import ScenarioError
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.geometry.plane import as_complex, in_words
from hybrid_gd_ros.logic.orders import outcomes, values
from hybrid_gd_ros.logic.orders.order import (
    Cancel,
    Follow,
    Form,
    GoTo,
    GroupOrder,
    Join,
    OrderState,
    Split,
)
from hybrid_gd_ros.logic.step.obstacles import Absent, round_task
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.frame.regrouping import Regrouping
from hybrid_gd_ros.logic.timer.frame.reshaping import Reshaping
from hybrid_gd_ros.logic.timer.pilot import refusal
from hybrid_gd_ros.problem.decisions import DRIVEN, Decisions, Goal
from hybrid_gd_ros.problem.jams import taken_places
from hybrid_gd_ros.problem.mission import goal_in_words, path_in_words, shape_in_words
from hybrid_gd_ros.problem.parting import wall_between
from hybrid_gd_ros.scenario.scenario import Scenario

NOTICEABLE = 0.05  # [m] that robots drive after a cancel, of which its sender is told
_SHIFTS = np.append(0, np.outer(np.arange(1, 9), np.exp(0.25j * np.pi * np.arange(8))))  # [insets]


class Ruling(NamedTuple):
    """What the timer makes of an order that it does not refuse."""

    message: str
    first: Decisions | None = None  # the whole team's; None if there is nothing to do
    group: int = 0  # the index of the group that it is for
    caution: str = ""  # what is amiss with it


_NOTHING_TO_CANCEL = Ruling("Nothing is left to cancel.")


class Refusal(Exception):
    """Its text says why."""


class OrderIntake:
    """Rules on one order, for a team last heard as `heard`. Robots that are `down` cannot move."""

    def __init__(
        self, scenario: Scenario, heard: TeamState, absent: Absent, down: Collection[int] = ()
    ) -> None:
        self._scenario = scenario
        self._names = scenario.team.names
        self._heard = heard
        self._absent = absent
        self._down = down

    def rule_on(self, order: GroupOrder, before: Decisions) -> Ruling:
        """Return the ruling on an order, or raise Refusal."""
        _refuse(refusal(self._scenario, before) or values.group_fault(order.group, self._names))
        robots = tuple(sorted(self._scenario.team.index[name] for name in order.group))
        try:
            if isinstance(order, Join):
                return self._join(before, robots)
            if isinstance(order, Cancel) and order.target:
                orders = [group.order for group in before.groups]
                if order.target not in orders:
                    return _NOTHING_TO_CANCEL
                return self._cancel(before, orders.index(order.target))
            if isinstance(order, Cancel) and robots:  # it splits off no robot that is at rest
                spares = before.outsiders(len(self._names))
                robots = tuple(k for k in robots if not (k in spares or _rests(before.around(k))))
                if not robots:
                    return _NOTHING_TO_CANCEL
            return self._for_group(order, before, robots)
        except ScenarioError as error:
            raise Refusal(f"it cannot be certified: {error.problem}") from None

    def _for_group(self, order: GroupOrder, before: Decisions, robots: tuple[int, ...]) -> Ruling:
        """Split the robots off first, unless they are a group already."""
        index = before.index_of(robots[0]) if robots else 0
        new = bool(robots) and not (index and before.groups[index].robots == robots)
        if new:
            leashed = self._scenario.limits.leash
            _refuse("a team under `stay_connected` cannot be split" if leashed else "")
            fate = OrderState.CANCELLED if isinstance(order, Cancel) else OrderState.REPLACED
            before = self._regrouping(robots).split(before, robots, fate)
            index = len(before.groups) - 1
        if isinstance(order, Split):
            _refuse("" if robots else "name at least one robot")
            message = f"Split off {self._listed(robots)}."
            return Ruling(message, self._aside(before, index) if new else None, index)
        if isinstance(order, Cancel):
            return self._cancel(before, index)
        part = before.focus(index)
        task = round_task(self._scenario, part, self._absent)
        _refuse("" if len(task.members) else "all its robots were split off; join some first")
        _refuse(self._not_up(task.members) if set(task.members) <= set(self._down) else "")
        if isinstance(order, Form):
            _refuse(values.form_fault(order, [self._names[robot] for robot in task.members]))
            first = _checked(*self._reshaping(part).form(order))
            assert first.shape
            ruling = Ruling(f"Forming {shape_in_words(first.shape)}.", first)
        else:
            assert isinstance(order, GoTo | Follow)
            ruling = self._go(order, part, complex(as_complex(self._heard.x)[task.members].mean()))
        assert ruling.first
        first = before.with_group(index, ruling.first)
        self._require_free(first, index)
        return ruling._replace(first=first, group=index)

    def _go(self, order: GoTo | Follow, part: Decisions, centre: complex) -> Ruling:
        _refuse(values.trip_fault(order, self._scenario.frame, centre))
        via = order.points if isinstance(order, Follow) else ()
        first = _checked(*self._reshaping(part).go(order.points[0], via))
        first = first.changed(speed=order.speed or 0.0)
        message = f"Going to {goal_in_words(order.points[0])}."
        message = f"Following {path_in_words(via)}." if via else message
        if parted := wall_between(self._scenario.mission.task(first._replace(seen=())).arrived()):
            return Ruling(f"{message} Warning: the goal {parted}.", first, 0, f"the goal {parted}")
        return Ruling(message, first)

    def _cancel(self, before: Decisions, index: int) -> Ruling:
        part = before.focus(index)
        if _rests(part) or not len(round_task(self._scenario, part, self._absent).present):
            return _NOTHING_TO_CANCEL
        reshaping = self._reshaping(part)
        first = self._aside(before.with_group(index, reshaping.cancel()), index)
        message = f"The {'group' if index else 'team'} halts, and waits."
        if (way := reshaping.longest_way(first.focus(index))) > NOTICEABLE:
            message = f"The robots must first form again, and drive up to {way:.2f} m for that."
            message += " Use stop to halt them at once."
        return Ruling(f"Cancelled. {message}", first, index)

    def _join(self, before: Decisions, named: tuple[int, ...]) -> Ruling:
        away = before.focus(0).outsiders(len(self._names))
        robots = tuple(
            sorted(away & set(named) if named else away - before.outsiders(len(self._names)))
        )
        if not robots:
            return Ruling("Nobody is left to join.")
        first = self._regrouping(robots).join(before, robots)
        _refuse(round_task(self._scenario, first.focus(0), self._absent).misfit(self._heard.x))
        self._require_free(first, 0)
        return Ruling(f"Joining {self._listed(robots)}.", first)

    def _require_free(self, first: Decisions, index: int) -> None:
        """Refuse a goal, or a point of a path, on which another group stands or will stand."""
        part = first.focus(index)
        if not (first.others and part.frame):
            return
        frame = part.frame
        for number, point in enumerate(part.via[:-1], 1):
            frame = frame.at(point)
            there = first.with_group(index, part.changed(frame=frame, goal=None))
            if why := taken_places(self._scenario.mission.task(there), index):
                raise Refusal(f"at point {number}, {in_words(point.centre)}, {why}")
        _refuse(taken_places(self._scenario.mission.task(first), index))

    def _aside(self, first: Decisions, index: int) -> Decisions:
        """Shift a group that would come to rest on another's goal, as little as may be."""
        part = first.focus(index)
        frame = part.frame
        if not (frame and first.others):
            return first
        for shift in (self._scenario.limits.inset * _SHIFTS).tolist():
            moved = part.changed(frame=frame.at(Goal(frame.centre + shift)))
            tried = first.with_group(index, moved)
            if taken_places(self._scenario.mission.task(tried), index):
                continue
            if not (
                shift and round_task(self._scenario, moved, self._absent).misfit(self._heard.x)
            ):
                return tried
        return first

    def _regrouping(self, robots: tuple[int, ...]) -> Regrouping:
        """Take a spare among these robots for present from now on."""
        _refuse(self._not_up(robots))
        self._absent = {k: x for k, x in self._absent.items() if k not in robots}
        return Regrouping(self._scenario, self._heard, self._absent)

    def _reshaping(self, part: Decisions) -> Reshaping:
        return Reshaping(self._scenario, part, self._heard.seen_by(part), self._absent)

    def _not_up(self, robots: Collection[int]) -> str:
        down = self._listed(np.intersect1d(list(robots), list(self._down)).astype(int))
        return down and f"{down} must first be up, with a trusted pose"

    def _listed(self, robots: Collection[int]) -> str:
        return listed(self._names[robot] for robot in robots)


def _rests(part: Decisions) -> bool:
    return part.status.arrived and not outcomes.is_under_way(part) and part.order != DRIVEN


def _refuse(why: str) -> None:
    if why:
        raise Refusal(why)


def _checked(decisions: Decisions, why: str) -> Decisions:
    _refuse(why)
    return decisions
