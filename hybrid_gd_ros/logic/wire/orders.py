"""Orders and reports as JSON, each in a std_msgs/String. Readers raise Malformed."""

import json
import math
from collections.abc import Mapping
from typing import Any

from hybrid_gd_ros.common.phrases import listed, quoted
from hybrid_gd_ros.logic.orders.order import (
    Cancel,
    Follow,
    Forget,
    Form,
    GoTo,
    GroupOrder,
    Join,
    Order,
    OrderState,
    Query,
    Report,
    Split,
    Start,
    Stop,
    Unreadable,
)
from hybrid_gd_ros.logic.wire.fields import Malformed
from hybrid_gd_ros.problem.decisions import ORDER_ID, Goal

LONGEST = 100_000  # characters; 200 robots' names and offsets take a fifth of it
_KEYS = {
    "goto": ("x", "y", "heading", "frame", "speed", "robots"),
    "follow": ("points", "frame", "speed", "robots"),
    "form": ("shape", "spacing", "offsets", "robots"),
    "cancel": ("target", "robots"),
    "split": ("robots",),
    "join": ("robots",),
    "start": ("lifts",),
    "stop": (),
    "forget": (),
    "query": (),
}
_PLAIN: dict[str, type[Order]] = {
    kind.__name__.lower(): kind for kind in (Split, Join, Stop, Forget, Query)
}


def order_text(order: Order) -> str:
    """Write an order."""
    fields: dict[str, Any] = {"kind": type(order).__name__.lower()}
    if isinstance(order, GoTo):
        centre, heading = order.goal
        fields = {"kind": "goto", "x": centre.real, "y": centre.imag, "heading": heading}
    elif isinstance(order, Follow):
        fields["points"] = [
            [at.real, at.imag, turn][: 3 - (turn is None)] for at, turn in order.points
        ]
    elif isinstance(order, Form):
        points = [[offset.real, offset.imag] for offset in order.offsets]
        fields = {"kind": "form", "shape": order.shape, "spacing": order.spacing}
        fields["offsets"] = dict(zip(order.robots, points, strict=True)) if order.robots else points
    elif isinstance(order, Cancel):
        fields = {"kind": "cancel", "target": order.target}
    elif isinstance(order, Start):
        fields = {"kind": "start", "lifts": order.lifts}
    if isinstance(order, GoTo | Follow):
        fields |= {"frame": order.frame} | ({} if order.speed is None else {"speed": order.speed})
    if isinstance(order, GroupOrder) and order.group:
        fields["robots"] = order.group
    return json.dumps({"id": order.id, **fields})


def read_order(message: Any) -> Order:
    """Read an order. One that has a good id comes back at worst as Unreadable."""
    fields = _object(message.data)
    try:
        return order_from(fields)
    except ValueError as error:
        return Unreadable(str(error), id=fields["id"])


def order_from(fields: Mapping[str, Any]) -> Order:
    """Make an order from its JSON fields, or raise ValueError. With no `id` it gets a new one.

    Only the types are checked here. The timer checks the values.
    """
    fields = {key: value for key, value in fields.items() if value is not None}
    identity = {"id": fields.pop("id")} if "id" in fields else {}
    kind = _text(fields.pop("kind", ""), "kind")
    if kind not in _KEYS:
        raise ValueError(f"its kind is {quoted(kind)}; use one of {listed(_KEYS)}")
    if unknown := [quoted(key) for key in fields if key not in _KEYS[kind]]:
        raise ValueError(f"a {kind} order has no key {listed(unknown)}")
    if "robots" in fields:
        identity["group"] = _names(fields["robots"])
    frame = _text(fields.get("frame", ""), "frame")
    speed = _number(fields["speed"], "speed") if "speed" in fields else None
    if kind == "follow":
        return Follow(_points(fields.get("points")), frame, speed, **identity)
    if kind == "goto":
        centre = complex(_number(fields.get("x"), "x"), _number(fields.get("y"), "y"))
        heading = _number(fields["heading"], "heading") if "heading" in fields else None
        return GoTo(Goal(centre, heading), frame, speed, **identity)
    if kind == "form":
        shape = _text(fields.get("shape", ""), "shape")
        spacing = _number(fields["spacing"], "spacing") if "spacing" in fields else None
        return Form(shape, spacing, *_offsets(fields.get("offsets", [])), **identity)
    if kind == "cancel":
        return Cancel(_text(fields.get("target", ""), "target"), **identity)
    if kind == "start":
        return Start(_text(fields["lifts"], "lifts") if "lifts" in fields else None, **identity)
    return _PLAIN[kind](**identity)


def report_text(report: Report) -> str:
    """Write a report."""
    return json.dumps(report._asdict())


def read_report(message: Any) -> Report:
    """Read a report."""
    fields = _object(message.data)
    try:
        left = fields["distance_left"]
        report = Report(
            fields["id"],
            OrderState(_text(fields["state"], "state")),
            _text(fields["message"], "message"),
            None if left is None else _number(left, "distance_left"),
            _number(fields["progress"], "progress"),
            _text(fields["delay"], "delay"),
        )
    except (LookupError, ValueError):
        raise Malformed("malformed") from None
    if not (0 <= report.progress <= 1 and 0 <= (report.distance_left or 0) < math.inf):
        raise Malformed("not_finite")
    return report


def _object(text: str) -> dict[str, Any]:
    try:
        fields = json.loads(text) if len(text) <= LONGEST else None
    except (ValueError, RecursionError):
        fields = None
    name = fields.get("id") if isinstance(fields, dict) else None
    if not (fields and isinstance(name, str) and ORDER_ID.fullmatch(name)):
        raise Malformed("malformed")
    return fields


def _text(value: Any, key: str) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{key} is {quoted(value)}, and must be text")
    return value


def _number(value: Any, key: str) -> float:
    try:
        if not isinstance(value, str | bytes | bool):
            return float(value)
    except OverflowError:  # a whole number of over 308 digits
        return math.inf
    except (TypeError, ValueError):
        pass
    found = "missing" if value is None else quoted(value)
    raise ValueError(f"{key} is {found}, and must be a number")


def _names(value: Any) -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or not value:
        raise ValueError(f"robots is {quoted(value)}, and must be a list of names")
    return tuple(_text(name, "a robot's name") for name in value)


def _points(value: Any) -> tuple[Goal, ...]:
    try:
        rows = [[_number(part, f"point {k}") for part in row] for k, row in enumerate(value, 1)]
        return tuple(Goal(complex(x, y), *turn) for x, y, *turn in rows)
    except (TypeError, ValueError):
        raise ValueError("points must be a list of [x, y] or [x, y, heading]") from None


def _offsets(value: Any) -> tuple[tuple[complex, ...], tuple[str, ...]]:
    """Return the points of a list or a mapping, and the mapping's names."""
    named = isinstance(value, Mapping)
    try:
        pairs = [(x, y) for x, y in (value.values() if named else value)]
    except (TypeError, ValueError):
        raise ValueError("offsets must be a list of [x, y], or one [x, y] for each name") from None
    points = tuple(complex(_number(x, "an offset"), _number(y, "an offset")) for x, y in pairs)
    return points, tuple(_text(name, "a robot's name") for name in value) if named else ()
