"""How each kind of value is written in a word. Readers raise ValueError or LookupError."""

import base64
from collections.abc import Iterable
from enum import Enum
from operator import attrgetter

from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.logic.messages import Places
from hybrid_gd_ros.logic.step.snapshot import ENTRY, Snapshot
from hybrid_gd_ros.logic.wire.fields import LARGEST, read_count
from hybrid_gd_ros.logic.wire.table import Codec

LONGEST_NAME = 12  # [characters] of a robot in a label
_MARKS = {mark.name.lower(): mark for mark in Mark}


def numbers_text(values: Iterable[complex]) -> str:
    """Write numbers so that they read back exactly. A complex one takes two places."""
    parts = [(v.real, v.imag) if isinstance(v, complex) else (v,) for v in values]
    return ",".join([repr(float(number)).removesuffix(".0") for part in parts for number in part])


def read_numbers(text: str) -> list[float]:
    """Read finite numbers."""
    numbers = list(map(float, text.split(",")))
    for number in numbers:
        if not abs(number) < LARGEST:
            raise ValueError(text)
    return numbers


def member_of(kind: type[Enum]) -> Codec:
    """Return the codec of an enumeration whose values are text."""
    return Codec(attrgetter("value"), kind)


def _read_number(text: str) -> float:
    (number,) = read_numbers(text)
    return number


def _read_point(text: str) -> complex:
    x, y = read_numbers(text)
    return complex(x, y)


def _read_course(text: str) -> tuple[complex, complex, float, float, int, bool]:
    cx, cy, px, py, since, veer, blocked, yields = read_numbers(text)
    return complex(cx, cy), complex(px, py), since, veer, int(blocked), bool(yields)


def _read_last(text: str) -> tuple[int, Mark]:
    number, mark = text.split(":")
    return read_count(number), _MARKS[mark]


def robot_text(robot: int, team: Team) -> str:
    """Name a robot, or number it where a list of such names could overfill a frame."""
    name = team.names[robot]
    return name if len(name) <= LONGEST_NAME else str(robot)


def read_robot(text: str, team: Team) -> int:
    """Read a robot's name or its number. No name begins with a digit."""
    return range(len(team))[int(text)] if text.isdecimal() else team.index[text]


def _robots_text(robots: Iterable[int], team: Team) -> str:
    return ",".join(robot_text(robot, team) for robot in robots)


def _read_robots(text: str, team: Team) -> tuple[int, ...]:
    return tuple(read_robot(name, team) for name in text.split(",")) if text else ()


def _ages_text(ages: dict[int, int], team: Team) -> str:
    return ",".join(f"{robot_text(robot, team)}:{age}" for robot, age in ages.items())


def _read_ages(text: str, team: Team) -> dict[int, int]:
    entries = (entry.split(":") for entry in text.split(","))
    return {read_robot(name, team): int(age) for name, age in entries}


def _places_text(places: Places) -> str:
    return ";".join(f"{robot},{at.real:.2f},{at.imag:.2f}" for robot, at in places.items())


def _read_places(text: str) -> Places:
    entries = (entry.split(",", 1) for entry in text.split(";") if entry)
    return {int(robot): _read_point(place) for robot, place in entries}


def _blocks_text(blocks: dict[int, tuple[float, ...]]) -> str:
    return ";".join(f"{robot}:{numbers_text(x)}" for robot, x in blocks.items())


def _read_blocks(text: str) -> dict[int, tuple[float, ...]]:
    entries = (entry.split(":") for entry in text.split(";"))
    return {int(robot): tuple(read_numbers(x)) for robot, x in entries}


def _snapshot_text(snapshot: Snapshot, _: Team) -> str:
    entries = base64.b64encode(snapshot.entries).decode()  # six bytes an entry need no padding
    return f"{numbers_text([snapshot.corner, snapshot.quantum])}:{entries}"


def _read_snapshot(text: str, team: Team) -> Snapshot:
    head, _, tail = text.partition(":")
    x, y, quantum = read_numbers(head)
    entries = base64.b64decode(tail, validate=True)
    if len(entries) != len(team) * ENTRY.itemsize or quantum <= 0:
        raise ValueError(text)
    return Snapshot(complex(x, y), quantum, entries)


TEXT = Codec(str, str)
COUNT = Codec(str, read_count)
FLAG = Codec(lambda _: "1", lambda _: True)  # the word says it by being there
NUMBER = Codec(lambda number: numbers_text([number]), _read_number)
POINT = Codec(lambda point: numbers_text([point]), _read_point)
COURSE = Codec(numbers_text, _read_course)  # all of an intent but its point
LAST = Codec(lambda last: f"{last[0]}:{last[1].name.lower()}", _read_last)  # 41:step
ROBOTS = Codec(_robots_text, _read_robots, needs_team=True)  # r5,r7
AGES = Codec(_ages_text, _read_ages, needs_team=True)  # r5:3,r7:1
PLACES = Codec(_places_text, _read_places)  # 0,1.25,0.75;3,2.00,0.50
BLOCKS = Codec(_blocks_text, _read_blocks)  # 0:1.25,0.75;3:2,0.5
SNAPSHOT = Codec(_snapshot_text, _read_snapshot, needs_team=True)
