"""A record as tables: one array a column, as pandas.DataFrame takes them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.logic.orders.outcomes import state_of
from hybrid_gd_ros.logic.wire.labels import axis_names
from hybrid_gd_ros.problem.decisions import DRIVEN, Decisions, Group
from hybrid_gd_ros.problem.mission import Mission, shape_in_words

Columns = dict[str, Array]
TABLES = ("blocks", "setpoints", "bodies", "true_poses", "commands", "orders", "messages")
_ORDER = {"t": 0.0, "id": "", "kind": "", "robots": "", "x": 0.0, "y": 0.0, "heading": 0.0}
_ORDER |= {"shape": "", "outcome": "", "t_end": 0.0}


def sampled_columns(team: Team) -> dict[str, list[str]]:
    """Name the numbers in each table that has a row for each message of a robot's topic."""
    axes = axis_names(int(team.sizes.max()))
    return {
        "setpoints": [*axes, *(f"v{axis}" for axis in axes)],
        "bodies": ["x", "y", "heading"],
        "true_poses": ["x", "y", "heading"],
        "commands": ["forward", "left", "turn"],
    }


def _from_rows(rows: Sequence[Mapping[str, Any]], blank: Mapping[str, Any]) -> Columns:
    return {key: np.array([row[key] for row in rows], type(kind)) for key, kind in blank.items()}


def empty_table(name: str, team: Team) -> Columns:
    """Return the columns of a table that only a bag can fill."""
    sampled = sampled_columns(team)
    own = dict.fromkeys(sampled[name], 0.0) if name in sampled else {"topic": "", "bytes": 0}
    return _from_rows([], {"t": 0.0, "robot": "", **own, "clock": 0.0})


def blocks_table(
    team: Team, j: Array, t: Array, x: Array, unknown: list[tuple[int, ...]]
) -> Columns:
    """Return a row for each robot at each jump, unless its block there is unknown."""
    known = np.ones((len(j), len(team)), bool)
    for jump, robots in enumerate(unknown):
        known[jump, list(robots)] = False
    jumps, robots_ = np.nonzero(known)
    firsts = np.cumsum(team.sizes) - team.sizes
    table = {"t": t[jumps], "robot": np.array(team.names)[robots_]}
    for axis, name in enumerate(axis_names(int(team.sizes.max()))):
        values = x[jumps, np.minimum(firsts[robots_] + axis, x.shape[1] - 1)]
        table[name] = np.where(axis < team.sizes[robots_], values, math.nan)
    return table | {"j": j[jumps]}


def orders_table(mission: Mission, rounds: Iterable[tuple[float, Decisions]]) -> Columns:
    """Return a row for each order that a group took, given each round's start and decisions."""
    rows: list[dict[str, Any]] = []
    open_rows: dict[str, dict[str, Any]] = {}
    before = Decisions()
    for t, decisions in rounds:
        orders = {group.order for group in decisions.groups}
        for order, row in list(open_rows.items()):
            state = state_of(order, decisions) if order != DRIVEN else None
            row["outcome"] = state.value if state else "accepted" if order in orders else ""
            if row["outcome"] != "accepted":
                open_rows.pop(order)["t_end"] = t
        known = {"", *(group.order for group in before.groups)}
        for group in decisions.groups:
            if group.order not in known:
                rows.append({"t": t, **_order(mission, before, group)})
                open_rows[group.order] = rows[-1]
        before = decisions
    return _from_rows(rows, _ORDER)


def _kind(old: Group, new: Group, count: int) -> str:
    """Name the order that made one group of another, in a team of so many robots."""
    had, has = set(old.members(count)), set(new.members(count))
    signs = {
        "cmd_vel": new.order == DRIVEN,
        "cancel": new.status.halting,
        "join": has - had,
        "follow": new.via,
        "goto": new.goal and not new.status.forming,
        "split": has < had and not new.status.forming,
        "form": new.status.forming or new.shape != old.shape,
    }
    return next((kind for kind, sign in signs.items() if sign), "goto")


def _order(mission: Mission, before: Decisions, group: Group) -> dict[str, Any]:
    """Tell what an order was from what it made of its group."""
    goal = mission.goal(Decisions((group,)))
    count = len(mission.team)
    members = group.members(count)
    old = (before.around(members[0]) if members else before).groups[0]
    kind = _kind(old, group, count)
    place = goal if kind in ("goto", "follow") else None
    return {
        "id": "" if group.order == DRIVEN else group.order,
        "kind": kind,
        "robots": " ".join(mission.team.names[robot] for robot in members),
        "x": place.centre.real if place else math.nan,
        "y": place.centre.imag if place else math.nan,
        "heading": place.heading if place and place.heading is not None else math.nan,
        "shape": shape_in_words(group.shape) if group.shape and kind == "form" else "",
        "outcome": "accepted",
        "t_end": math.nan,
    }
