"""`hybrid-gd goto`, `follow`, `form`, `cancel`, `split` and `join`."""

import math
from argparse import Namespace
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

from hybrid_gd_ros.cli.answer import Answer
from hybrid_gd_ros.cli.operate import unanswered
from hybrid_gd_ros.common.errors import InputError, NoTimerError, OrderError
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.logic.orders.order import (
    SHAPE_NAMES,
    Cancel,
    Follow,
    Form,
    GoTo,
    GroupOrder,
    Join,
    Split,
)
from hybrid_gd_ros.logic.orders.values import heading_fault
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.ros.client.handle import OrderHandle
from hybrid_gd_ros.ros.client.team import TIMER_WAIT
from hybrid_gd_ros.ros.startup.plan import team_namespace
from hybrid_gd_ros.scenario.files.fields import suggest

ANSWER_TIME = 5.0  # [s], as for the other commands


def execute(arguments: Namespace) -> Answer:
    """Send an order to a live team, and with --wait follow it to its end."""
    topics = Topics(team_namespace(arguments.namespace))
    order = _order(arguments)
    require("rclpy")
    from hybrid_gd_ros.ros.client.session import Session

    data: dict[str, Any] = {"id": order.id, "distance_left": None}
    patience = arguments.timeout or (TIMER_WAIT if arguments.wait else ANSWER_TIME)
    with closing(Session.open(topics, patience)) as session:
        handle = None
        try:
            handle = OrderHandle(session, order)
            lines = [handle.message]
            if arguments.wait or handle.done:
                handle.wait(arguments.timeout)
            if handle.message != lines[0]:
                lines.append("Halted." if isinstance(order, Cancel) else handle.message)
            success = True
            state = handle.state
        except NoTimerError as error:
            return unanswered(error, arguments, data)
        except OrderError as error:
            success = False
            state = error.state
            lines = [str(error)]
        data["distance_left"] = handle.distance_left if handle else None
    data = {"success": success, "message": lines[-1], "state": state, **data}
    return Answer(data, "\n".join(lines), int(not success))


def _order(arguments: Namespace) -> GroupOrder:
    names = (name.strip() for entry in arguments.robots for name in entry.split(","))
    group = tuple(filter(None, names))
    if arguments.robots and not group:
        raise InputError("No robot is named. Give names, such as r1,r2.")
    return replace(_for_team(arguments), group=group)


def _for_team(arguments: Namespace) -> GroupOrder:
    if plain := {"cancel": Cancel, "split": Split, "join": Join}.get(arguments.command):
        return plain()
    if arguments.command == "form":
        return _form(arguments)
    if arguments.command == "follow":
        return Follow(tuple(map(_point, arguments.points)), speed=arguments.speed)
    if why := heading_fault(arguments.heading or 0):
        raise InputError(f"Goal refused: {why}.")
    return GoTo(Goal(complex(arguments.x, arguments.y), arguments.heading), speed=arguments.speed)


def _point(text: str) -> Goal:
    with suppress(ValueError, TypeError):
        x, y, *turn = map(float, text.split(","))
        return Goal(complex(x, y), *turn)
    raise InputError(f"'{text}' is not a point. Give X,Y or X,Y,HEADING, such as 0.5,-1.")


def _form(arguments: Namespace) -> Form:
    shape = arguments.shape
    entries = arguments.offsets
    if bool(shape) == bool(entries):
        raise InputError(f"Give either a shape or --offsets. {suggest('', SHAPE_NAMES)}.")
    if shape and shape not in SHAPE_NAMES:
        raise InputError(f"'{shape}' is not a shape. {suggest(shape, SHAPE_NAMES)}.")
    parts = [entry.rpartition("=") for entry in entries]
    robots = tuple(name for name, _, _ in parts if name)
    if robots and len(set(robots)) != len(parts):
        raise InputError("In --offsets, name a different robot in every entry, or name none.")
    return Form(shape, arguments.spacing, tuple(_offset(text) for _, _, text in parts), robots)


def _offset(text: str) -> complex:
    try:
        x, y = map(float, text.split(","))
        if math.isfinite(x) and math.isfinite(y):
            return complex(x, y)
    except ValueError:
        pass
    raise InputError(f"'{text}' is not an offset. Give X,Y in metres, such as 0.5,-1 or r1=0.5,-1.")
