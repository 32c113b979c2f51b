"""How a term names robots, and gives each of them a point."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.common.sizes import MAX_ALL_TO_ALL
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.slots import Slots
from hybrid_gd_ros.scenario.files.fields import Field, suggest


def find_robot(field: Field, name: object, team: Team) -> int:
    """Return the number of the robot with this name."""
    if not isinstance(name, str) or name.strip() not in team.index:
        raise field.error(f"names '{name}', which is not a robot", suggest(name, team.names))
    return team.index[name.strip()]


def read_members(field: Field, team: Team) -> Array:
    """Read one name, a list of names, or `all`, which is also the default."""
    if not field.given or field.is_word("all"):
        field.note("all")
        return np.arange(len(team))
    entries = field.items("robots") if isinstance(field.value, list) else [field]
    members = [find_robot(entry, entry.text(), team) for entry in entries]
    if len(set(members)) < len(members):
        raise field.error("names a robot twice", "Name each once")
    return np.array(members)


def read_points(field: Field, members: Array, team: Team) -> Array:
    """Read a mapping from each member's name to a point. Return the points end to end."""
    if not isinstance(field.value, dict):
        raise field.expected("a point for each robot, such as {r1: [0, 0], r2: [1, 0]}")
    given = {find_robot(field, name, team): name for name in field.value}
    for robots, problem, remedy in (
        (set(members.tolist()) - set(given), "has no point for", "Add them, or list `robots`"),
        (set(given) - set(members.tolist()), "has a point for the non-members", "Remove them"),
    ):
        if robots:
            raise field.error(f"{problem} {listed(team.names[i] for i in sorted(robots))}", remedy)
    return np.concatenate([field.get(given[i]).vector(team.sizes[i]) for i in members])


def read_slots(field: Field, members: Array, points: Array, team: Team) -> Slots | None:
    """Read `assign`, for members with these points end to end."""
    if not (field.given and field.boolean()):
        return None
    if np.ptp(team.sizes[members]):
        raise field.error("needs blocks of one size", "Give the robots equally long starts")
    if len(members) > MAX_ALL_TO_ALL:
        raise field.error(f"takes at most {MAX_ALL_TO_ALL:,} robots", "Remove it, or use fewer")
    return Slots(members, points.reshape(len(members), -1))
