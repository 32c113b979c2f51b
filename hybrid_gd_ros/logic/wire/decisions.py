"""The words that carry the timer's decisions. Readers raise ValueError."""

import re
from collections.abc import Iterable, Sized
from itertools import chain

from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.geometry.shape.poses import Waypoint
from hybrid_gd_ros.logic.orders.order import OrderState
from hybrid_gd_ros.logic.orders.outcomes import DIGEST, REMEMBERED
from hybrid_gd_ros.logic.step.stages.safety import STANDS_STILL
from hybrid_gd_ros.logic.wire.codecs import COUNT, FLAG, NUMBER, numbers_text, read_numbers
from hybrid_gd_ros.logic.wire.discs import discs_word, read_discs
from hybrid_gd_ros.logic.wire.fields import read_count, read_pairs
from hybrid_gd_ros.logic.wire.table import Codec, Part, Table, Word
from hybrid_gd_ros.problem.decisions import (
    DRIVEN,
    LEAST_SPEED,
    ORDER_ID,
    Deadlock,
    Decisions,
    Goal,
    Group,
    GroupStatus,
    Lead,
    Shape,
    TeamFrame,
)

FURTHEST = 1e15  # [m]; no floor is larger
_OUTCOMES = (
    "accepted",
    "refused",
    "arrived",
    "cancelled",
    "replaced",
    "failed",
)  # bags number them
_ENDED = re.compile(rf"([\w-]{{{DIGEST}}}[1-9]){{,{REMEMBERED}}}", re.ASCII)


def _read_slots(text: str, team: Sized | None) -> tuple[int, ...]:
    slots = tuple(map(int, text.split(",")))
    if sorted(slots) != list(range(len(team or slots))):
        raise ValueError(text)
    return slots


def _read_stage(text: str) -> int:
    if abs(stage := int(text)) >= 2**53:
        raise ValueError(text)
    return stage


def _read_frame(text: str) -> TeamFrame:
    px, py, x, y, heading = read_numbers(text)
    return TeamFrame(complex(px, py), complex(x, y), heading)


def _goal_text(goal: Goal) -> str:
    return numbers_text(value for value in goal if value is not None)


def _read_goal(text: str) -> Goal:
    x, y, *turn = read_numbers(text)
    return Goal(complex(x, y), *turn[:1])


def _rows_text(rows: Iterable[Iterable[complex]]) -> str:
    return numbers_text(chain.from_iterable(rows))


def _read_route(text: str) -> tuple[Waypoint, ...]:
    numbers = read_numbers(text)
    rows = zip(*(numbers[column::4] for column in range(4)), strict=True)
    return tuple(Waypoint(complex(x, y), heading, bool(apart)) for x, y, heading, apart in rows)


def _read_quiet_steps(text: str) -> tuple[tuple[int, int], ...]:
    numbers = [int(part) for part in text.split(",") if text]
    if not all(STANDS_STILL <= number < 2**31 for number in numbers):
        raise ValueError(text)
    return tuple(zip(numbers[::2], numbers[1::2], strict=True))


def _read_robots(text: str) -> tuple[int, ...]:
    return tuple(read_count(part) for part in text.split(",")) if text else ()


def _read_via(text: str) -> tuple[Goal, ...]:
    return tuple(map(_read_goal, text.split(";")))


def _read_speed(text: str) -> float:
    if not LEAST_SPEED <= (speed := float(text)) < FURTHEST:
        raise ValueError(text)
    return speed


def _others_text(groups: tuple[Group, ...], team: Team | None) -> str:
    """Write the groups that were split off, as `stage~4&robots~0,1|stage~5&robots~2`."""
    return "|".join("&".join(map("~".join, GROUP.write(g, team).items())) for g in groups)


def _read_others(text: str, team: Team | None) -> tuple[Group, ...]:
    labels = (part.replace("&", " ").replace("~", "=") for part in text.split("|"))
    return tuple(GROUP.read(read_pairs(label), team) for label in labels)


def _shape_text(shape: Shape) -> str:
    size = [shape.spacing] if shape.name else shape.offsets
    whose = f":{numbers_text(shape.robots)}" if shape.robots else ""
    return f"{shape.name}:{numbers_text([shape.centre, *size])}{whose}"


def _read_shape(text: str) -> Shape:
    name, numbers, *whose = text.split(":")
    robots = _read_robots(":".join(whose))
    x, y, *size = read_numbers(numbers)
    if name:
        (spacing,) = size
        return Shape(complex(x, y), name, spacing, robots=robots)
    return Shape(complex(x, y), offsets=_points(size), robots=robots)


def _points(numbers: list[float]) -> tuple[complex, ...]:
    return tuple(complex(*pair) for pair in zip(numbers[::2], numbers[1::2], strict=True))


def _read_order(text: str) -> str:
    if text not in ("", DRIVEN) and not ORDER_ID.fullmatch(text):
        raise ValueError(text)
    return text


def _place_text(place: complex) -> str:
    return f"{place.real + 0.0!r},{place.imag + 0.0!r}"


def _read_place(text: str) -> complex:
    x, y = map(float, text.split(","))
    if not abs(x) + abs(y) < FURTHEST:
        raise ValueError(text)
    return complex(x, y)


def _read_robot(text: str, team: Sized | None) -> int:
    robot = int(text)
    if robot < 0 or (team is not None and robot >= len(team)):
        raise ValueError(text)
    return robot


def _leads_text(leads: tuple[Lead, ...], _: Sized | None) -> str:
    """Write leads as `0:1.25,0.75;3`. A robot with no point is to stand still."""
    return ";".join(f"{r}" if point is None else f"{r}:{_place_text(point)}" for r, point in leads)


def _read_leads(text: str, team: Sized | None) -> tuple[Lead, ...]:
    parts = (part.partition(":") for part in text.split(";"))
    return tuple(Lead(_read_robot(r, team), _read_place(xy) if xy else None) for r, _, xy in parts)


def _deadlocks_text(deadlocks: tuple[Deadlock, ...], _: Sized | None) -> str:
    """Write deadlocks as `0:1:2.5,0.25`: two robots, and where they would meet."""
    return ";".join(f"{first}:{second}:{_place_text(place)}" for first, second, place in deadlocks)


def _read_deadlocks(text: str, team: Sized | None) -> tuple[Deadlock, ...]:
    parts = (part.split(":") for part in text.split(";"))
    return tuple(
        Deadlock(_read_robot(a, team), _read_robot(b, team), _read_place(xy)) for a, b, xy in parts
    )


def _read_outcome(text: str) -> str:
    return OrderState(text).value


def _ended_text(ended: tuple[tuple[str, str], ...]) -> str:
    """Write each order's digest, and then the number of its outcome."""
    return "".join(f"{digest}{_OUTCOMES.index(outcome)}" for digest, outcome in ended)


def _read_ended(text: str) -> tuple[tuple[str, str], ...]:
    if not _ENDED.fullmatch(text):
        raise ValueError(text)
    entries = (text[first : first + DIGEST + 1] for first in range(0, len(text), DIGEST + 1))
    return tuple((entry[:-1], _OUTCOMES[int(entry[-1])]) for entry in entries)


_ROBOTS = Codec(numbers_text, _read_robots)
STATUS = Table(
    GroupStatus,
    Word("arrived", FLAG),
    Word("halting", FLAG),
    Word("outcome", Codec(str, _read_outcome)),
    Word("forming", FLAG),
    Word("frozen", FLAG),
    Word("borrowed", FLAG),
    Word("regrouping", COUNT),
)
DECISIONS = Table(
    Decisions.of,
    Word("slots", Codec(lambda slots, _: numbers_text(slots), _read_slots, needs_team=True)),
    Word("stage", Codec(str, _read_stage)),
    Word("frame", Codec(numbers_text, _read_frame)),
    Word("goal", Codec(_goal_text, _read_goal)),
    Word("waited", NUMBER),
    Word("route", Codec(_rows_text, _read_route)),
    Word("quiet_steps", Codec(_rows_text, _read_quiet_steps)),
    Word("shape", Codec(_shape_text, _read_shape)),
    Word("order", Codec(str, _read_order)),
    Word("seen", Codec(discs_word, read_discs)),
    Word("leads", Codec(_leads_text, _read_leads, needs_team=True)),
    Word("deadlocks", Codec(_deadlocks_text, _read_deadlocks, needs_team=True)),
    Word("spread", Codec(numbers_text, lambda text: _points(read_numbers(text)))),
    Part("status", STATUS),
    Word("ended", Codec(_ended_text, _read_ended)),
    Word("edition", COUNT),
    Word("robots", _ROBOTS, when=lambda robots: robots is not None),
    Word("via", Codec(lambda via: ";".join(map(_goal_text, via)), _read_via)),
    Word("speed", Codec(repr, _read_speed)),
    Word("others", Codec(_others_text, _read_others, needs_team=True)),
    Word("unplaced", _ROBOTS),
)
GROUP = Table(Group, *(row for row in DECISIONS.rows if row.field in Group._fields))
