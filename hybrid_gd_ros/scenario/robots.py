"""The `robots` key: a list, a count with a layout, or a CSV file."""

import math
import random
import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.common.sizes import MAX_COORDINATES, MAX_LIVE, MAX_ROBOTS
from hybrid_gd_ros.descent.schedule import draw
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.rules import Rules
from hybrid_gd_ros.scenario.files.cells import read_cell
from hybrid_gd_ros.scenario.files.fields import LARGEST, Field
from hybrid_gd_ros.scenario.files.geometry import SHAPES, read_shape, require_radians
from hybrid_gd_ros.scenario.files.places import refuse_degrees
from hybrid_gd_ros.scenario.files.tables import DataTable, read_table

_NAME = re.compile(r"(?!.*__)[A-Za-z][A-Za-z0-9_]{0,63}")
_ANGLE = re.compile(r"(angle|orientation|bearing|direction|rotation|hdg|th|phi|psi|[θφψ])0?")
_RADIUS = re.compile(r"((body|robot)[ _.-]?)?radius")
_IN_METRES = re.compile(_RADIUS.pattern + r"[ _./(\[-]*(m|met(er|re)s?)?[ )\]]*")
_RESERVED = ("all", "hybrid_gd")


class Robots(NamedTuple):
    """The team, each robot's heading [rad] at the start, and its entry where robots are listed."""

    team: Team
    headings: Array
    entries: list[Field]
    drawn: Collection[str] = ()  # the robots whose headings are random
    radii: "Array | None" = None  # [m] from a CSV file, with 0 where a robot has none


def read_robots(field: Field, rules: Rules) -> Robots:
    """Read the team in any of its three forms."""
    if type(field.value) is int:
        raise field.error(
            "is only a number", f"Write `robots: {{count: {field.value}, layout: circle}}`"
        )
    if isinstance(field.value, dict):
        return _generated(field)
    return _from_file(field, rules) if isinstance(field.value, str) else _listed(field)


def read_spares(field: Field, robots: Robots) -> frozenset[int]:
    """Return the robots that are marked `spare`."""
    marks = [entry.get("spare") for entry in robots.entries]
    spares = frozenset(k for k, mark in enumerate(marks) if mark.given and mark.boolean())
    if spares and (robots.team.dimension != 2 or len(robots.team) > MAX_LIVE):
        raise marks[min(spares)].error(
            f"needs a team of at most {MAX_LIVE} robots in the plane", "Remove it"
        )
    if len(spares) == len(robots.team):
        raise field.error("are all spare", "Leave `spare` off at least one robot")
    return spares


def _require_size(field: Field, robots: int, coordinates: int) -> None:
    if robots > MAX_ROBOTS or coordinates > MAX_COORDINATES:
        raise field.error(
            f"is over the limit of {MAX_ROBOTS:,} robots or {MAX_COORDINATES:,} coordinates",
            "Use a smaller team",
        )


def _team(field: Field, names: list[str], sizes: Array, start: Array) -> Team:
    _require_size(field, len(names), len(start))
    for name in names:
        if not _NAME.fullmatch(name) or name in _RESERVED:
            raise field.error(
                f"'{name}' is not a legal robot name",
                "A name is a ROS namespace: up to 64 letters, digits and single underscores, "
                "beginning with a letter, and neither 'all' nor 'hybrid_gd'",
            )
    if len(set(names)) < len(names):
        name = Counter(names).most_common(1)[0][0]
        raise field.error(f"the name '{name}' is repeated", "Give each robot its own")
    return Team(tuple(names), sizes, start)


def _headings(field: Field, names: list[str], seed: int = 1) -> list[float]:
    if field.is_word("random"):
        return [math.tau * (draw(seed, name) - 0.5) for name in names]
    heading = field.number()
    require_radians(field, heading)
    return [heading] * len(names)


def _like_headings(values: Array) -> bool:
    """Tell values such as 0, 1.57 and -3.14."""
    off = values - np.round(values / (math.pi / 4)) * math.pi / 4
    return bool(np.abs(off).max() < 0.005 and 0.5 < np.abs(values).max() < 6.3)


def _listed(field: Field) -> Robots:
    entries = field.items("robots such as {name: r1, start: [0, 0]}, a count or a CSV file")
    _require_size(field, len(entries), 0)
    names = []
    starts = []
    headings = []
    for entry in entries:
        entry.keys("name", "start", "heading", "base", "radius", "spare")
        names.append(entry.get("name").text("a name that begins with a letter, such as r1"))
        starts.append(entry.get("start").vector())
        headings += _headings(entry.get("heading", 0), names[-1:])
    sizes = np.array([len(start) for start in starts])
    if (sizes == 3).all() and _like_headings(np.array(starts)[:, 2]):
        field.warn(
            "the third number of each start is read as z, though these look like headings",
            "For robots on a floor, write {start: [x, y], heading: 1.57}",
        )
    drawn = {
        n
        for n, entry in zip(names, entries, strict=True)
        if entry.get("heading", 0).is_word("random")
    }
    return Robots(
        _team(field, names, sizes, np.concatenate(starts)), np.array(headings), entries, drawn
    )


def _generated(field: Field) -> Robots:
    field.keys("count", "layout", "spacing", "radius", "centre", "prefix", "heading", "seed")
    count = field.get("count").integer(1, MAX_ROBOTS)
    centre = field.get("centre", [0, 0]).vector()
    seed = field.get("seed", 1).integer()
    shape = (count, len(centre))
    _require_size(field, count, math.prod(shape))
    layout = field.get("layout").choice([*SHAPES, "random", "point"])
    if layout in SHAPES:
        points = read_shape(field, "layout", *shape)
    elif field.get("radius").given:
        raise field.get("radius").error("goes only with a circle", "Use `spacing`")
    elif layout == "random":
        uniform = random.Random(seed).random  # the same on every Python; numpy promises less
        points = np.reshape([uniform() - 0.5 for _ in range(math.prod(shape))], shape)
        points *= field.get("spacing", 1).positive() * count ** (1 / len(centre))
    else:
        points = np.zeros(shape)
    prefix = field.get("prefix", "r").text()
    names = [f"{prefix}{number}" for number in range(1, count + 1)]
    team = _team(field, names, np.full(count, len(centre)), (points + centre).ravel())
    heading = field.get("heading", 0)
    drawn = set(names) if heading.is_word("random") else ()
    return Robots(team, np.array(_headings(heading, names, seed)), [], drawn)


def _from_file(field: Field, rules: Rules) -> Robots:
    with field.blamed():
        table = read_table(field.file())
        _require_size(field, len(table.rows), 0)
        refuse_degrees(table)
        words = [column for column in range(table.width) if table.is_text(column)]
        name = table.find("name", "robot")
        heading = table.find("heading", "yaw", "theta")
        columns = [column for column in map(table.find, "xyz") if column is not None]
        if not columns and table.unheaded:
            columns = [column for column in range(table.width) if column not in words]
        elif table.find("x") is None or (table.find("y") is None and table.width > len(words) + 1):
            raise DataError("has no clear columns x and y", "Head them with those names")
        if (name is None and len(words) > 1) or not columns:
            raise DataError("has no clear names and starts", "Head the columns name, x and y")
        name = words[0] if name is None and words else name
        starts = table.numbers(columns)
        headings = np.zeros(len(starts)) if heading is None else table.numbers([heading])[:, 0]
        if np.abs(headings).max() > math.tau:
            raise DataError("has headings beyond a full turn", "Give radians")
    if table.unheaded and len(columns) == 3:
        field.warn(
            f"the third column of numbers in {field.value} is read as z, not as a heading",
            "Head the columns x, y, heading or x, y, z",
        )
    if heading is None and (angles := list(filter(_ANGLE.fullmatch, table.header))):
        field.warn(
            f"the column '{angles[0]}' of {field.value} is not read",
            "If it is the heading in radians, head it `heading`",
        )
    names = [f"r{i + 1}" for i in range(len(starts))] if name is None else table.words(name)
    field.note((names, (starts + 0.0).tolist(), (headings + 0.0).tolist()))
    team = _team(field, names, np.full(len(starts), len(columns)), starts.ravel())
    radii = _radius_column(field, table) if rules.own_radii and team.dimension == 2 else None
    return Robots(team, headings, [], radii=radii)


def _radius_column(field: Field, table: DataTable) -> "Array | None":
    """Read the radii. What cannot be read is no error, since the column used to be ignored."""
    columns = [k for k, title in enumerate(table.written) if _IN_METRES.fullmatch(title)]
    if not columns:
        for title in filter(_RADIUS.match, table.written):
            field.warn(
                f"the column '{title}' of {field.value} is not read",
                "If it is the body's radius, give it in metres and head it `radius`",
            )
        return None
    radii = np.zeros(len(table.rows))
    for row, (line, cells) in enumerate(table.rows):
        cell = cells[columns[0]]
        value = read_cell(cell, table.decimal)
        if value is not None and 0 < value <= LARGEST:
            radii[row] = value
        elif cell:
            field.warn(
                f"line {line} of {field.value} has the radius '{cell[:40]}', which is not read",
                "Give a number of metres above 0, with no unit",
            )
    field.source.note(f"{field.key}.radius", radii.astype("<f8").tobytes())
    return radii
