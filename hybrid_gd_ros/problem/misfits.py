"""Why a team cannot stand at its places, or get there, in words. Empty where it can."""

from typing import TYPE_CHECKING

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs, in_words

if TYPE_CHECKING:
    from hybrid_gd_ros.problem.task import Task


def among_walls(task: "Task", x: Array) -> str:
    """Judge robots that are now at x by the scenario's own walls."""
    names, limits = task.objective.team.names, task.lasting
    if not limits.floor:
        outside = listed(names[robot] for robot in task.hemmed_in)
        why = f"{outside} would be outside the workspace, or too near its edge"
        return outside and f"the team cannot stand there: {why}"
    depths = limits.depth(as_pairs(task.places))
    if robots := np.flatnonzero(depths < limits.insets - limits.pad).tolist():
        why = _too_near_a_wall(task, robots[0], depths[robots[0]])
    elif robots := np.flatnonzero(np.isinf(task.route_lengths(x, limits))).tolist():
        why = _out_of_reach(task, robots[0], as_complex(x)[robots[0]])
    else:
        return ""
    others = listed(names[robot] for robot in robots[1:])
    return f"{why}; likewise for {others}" if others else why


def among_discs(task: "Task", x: Array) -> str:
    """Judge them by the temporary obstacles, and name those that are to blame."""
    floor, names = task.limits.floor, task.objective.team.names
    if not (floor and floor.discs and task.has_routes):
        return ""
    points = as_complex(x).tolist()
    found: dict[str, list[str]] = {}
    for robot in np.flatnonzero(np.isinf(task.ways(x)) | task.covered).tolist():
        place = complex(task.places[robot])
        if task.covered[robot]:
            disc = min(floor.discs, key=lambda disc: abs(disc.centre - place) - disc.radius)
            found.setdefault(f"{disc} stands on the place of", []).append(names[robot])
        elif discs := floor.blockers(points[robot], place, task.limits.of(robot).inset):
            found.setdefault(f"{discs[0]} blocks the only way for", []).append(names[robot])
    return "; ".join(f"{what} {listed(robots)}" for what, robots in found.items())


def _too_near_a_wall(task: "Task", robot: int, depth: float) -> str:
    where = "is in a wall, or off the known floor"
    if depth > 0:
        where = f"is {depth:.3f} m from a wall, and needs {task.limits.insets[robot]:.3f} m"
    return f"the team cannot stand there: {_place(task, robot)} {where}"


def _out_of_reach(task: "Task", robot: int, here: complex) -> str:
    why = f"{_place(task, robot)} cannot be reached from {in_words(here)}"
    width = task.limits.of(robot).clearance
    return f"{why} by any way that is {width:.3g} m wide" if width else why


def _place(task: "Task", robot: int) -> str:
    return f"{task.objective.team.names[robot]}'s place {in_words(task.places[robot])}"
