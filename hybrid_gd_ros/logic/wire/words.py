"""The words of a label that carry decisions, a snapshot or an intent. Readers raise ValueError."""

import base64
from collections.abc import Iterable, Mapping, Sequence

from hybrid_gd_ros.geometry.shape.poses import Waypoint
from hybrid_gd_ros.logic.step.intent import Intent
from hybrid_gd_ros.logic.step.snapshot import ENTRY, Snapshot
from hybrid_gd_ros.logic.wire.discs import discs_word, read_discs
from hybrid_gd_ros.logic.wire.plans import deadlocks_word, leads_word, read_deadlocks, read_leads
from hybrid_gd_ros.problem.decisions import DRIVEN, ORDER_ID, Decisions, Goal, Shape, TeamFrame

LARGEST = 1e100  # a block's square must stay finite
Words = Mapping[str, str]


def _text(values: Iterable[complex]) -> str:
    """Write numbers so that they read back exactly. A complex one takes two places."""
    parts = [(v.real, v.imag) if isinstance(v, complex) else (v,) for v in values]
    return ",".join(repr(float(number)).removesuffix(".0") for part in parts for number in part)


def _numbers(text: str) -> list[float]:
    numbers = [float(part) for part in text.split(",")]
    if not all(abs(number) < LARGEST for number in numbers):
        raise ValueError(text)
    return numbers


def decisions_words(decisions: Decisions) -> dict[str, str]:
    """Write decisions. The default ones need no word."""
    values: dict[str, Sequence[complex]] = {
        "slots": decisions.slots,
        "stage": [decisions.stage] if decisions.stage else (),
        "frame": decisions.frame or (),
        "goal": [value for value in decisions.goal or () if value is not None],
        "waited": [decisions.waited] if decisions.waited else (),
        "route": [value for waypoint in decisions.route for value in waypoint],
        "quiet_steps": [number for pair in decisions.quiet_steps for number in pair],
    }
    words = {key: _text(value) for key, value in values.items() if value}
    if decisions.shape:
        words["shape"] = _shape_word(decisions.shape)
    if decisions.order:
        words["order"] = decisions.order
    if decisions.seen:
        words["seen"] = discs_word(decisions.seen)
    if decisions.leads:
        words["leads"] = leads_word(decisions.leads)
    if decisions.deadlocks:
        words["deadlocks"] = deadlocks_word(decisions.deadlocks)
    return words


def read_decisions(words: Words, count: int | None = None) -> Decisions:
    """Read the decisions for a team, of `count` robots where that is known."""
    slots = tuple(map(int, words["slots"].split(","))) if "slots" in words else ()
    if slots and sorted(slots) != list(range(count or len(slots))):
        raise ValueError(slots)
    frame = goal = None
    if "frame" in words:
        px, py, x, y, heading = _numbers(words["frame"])
        frame = TeamFrame(complex(px, py), complex(x, y), heading)
    if "goal" in words:
        x, y, *turn = _numbers(words["goal"])
        goal = Goal(complex(x, y), *turn[:1])
    (waited,) = _numbers(words.get("waited", "0"))
    shape = _read_shape(words["shape"]) if "shape" in words else None
    order = words.get("order", "")
    if order not in ("", DRIVEN) and not ORDER_ID.fullmatch(order):
        raise ValueError(order)
    stage = int(words.get("stage", 0))
    if abs(stage) >= 2**53:
        raise ValueError(stage)
    seen = read_discs(words["seen"]) if "seen" in words else ()
    decisions = Decisions(slots, stage, frame, goal, waited, shape=shape, order=order, seen=seen)
    if "route" in words:
        decisions = decisions._replace(route=_read_route(words["route"]))
    if "leads" in words:
        decisions = decisions._replace(leads=read_leads(words["leads"], count))
    if "deadlocks" in words:
        decisions = decisions._replace(deadlocks=read_deadlocks(words["deadlocks"], count))
    return decisions._replace(quiet_steps=_read_quiet_steps(words.get("quiet_steps", "")))


def _read_route(word: str) -> tuple[Waypoint, ...]:
    numbers = _numbers(word)
    rows = zip(*(numbers[column::4] for column in range(4)), strict=True)
    return tuple(Waypoint(complex(x, y), heading, bool(apart)) for x, y, heading, apart in rows)


def _read_quiet_steps(word: str) -> tuple[tuple[int, int], ...]:
    numbers = [int(part) for part in word.split(",") if word]
    if not all(0 <= number < 2**31 for number in numbers):
        raise ValueError(word)
    return tuple(zip(numbers[::2], numbers[1::2], strict=True))


def _shape_word(shape: Shape) -> str:
    size = [shape.spacing] if shape.name else shape.offsets
    return f"{shape.name}:{_text([shape.centre, *size])}"


def _read_shape(word: str) -> Shape:
    name, numbers = word.split(":")
    x, y, *size = _numbers(numbers)
    if name:
        (spacing,) = size
        return Shape(complex(x, y), name, spacing)
    pairs = zip(size[::2], size[1::2], strict=True)
    return Shape(complex(x, y), offsets=tuple(complex(*pair) for pair in pairs))


def snapshot_word(snapshot: Snapshot) -> str:
    """Write a snapshot. Six bytes an entry need no padding in base64."""
    entries = base64.b64encode(snapshot.entries).decode()
    return f"{_text([snapshot.corner, snapshot.quantum])}:{entries}"


def read_snapshot(word: str, count: int) -> Snapshot:
    """Read the snapshot of `count` robots."""
    head, _, tail = word.partition(":")
    (x, y, quantum) = _numbers(head)
    entries = base64.b64decode(tail, validate=True)
    if len(entries) != count * ENTRY.itemsize or quantum <= 0:
        raise ValueError(word)
    return Snapshot(complex(x, y), quantum, entries)


def intent_words(intent: Intent) -> dict[str, str]:
    """Write an intent. The default one needs no word."""
    words = {} if intent[:-1] == Intent()[:-1] else {"intent": _text(intent[:-1])}
    return words if intent.point is None else words | {"point": _text([intent.point])}


def read_intent(words: Words) -> Intent:
    """Read an intent."""
    cx, cy, px, py, since, veer, blocked, yields = (
        _numbers(words["intent"]) if "intent" in words else [0.0] * 8
    )
    point = None
    if "point" in words:
        x, y = _numbers(words["point"])
        point = complex(x, y)
    return Intent(complex(cx, cy), complex(px, py), since, veer, int(blocked), bool(yields), point)
