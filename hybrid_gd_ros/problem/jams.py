"""Who is stuck at the end of a run, and on what."""

from collections.abc import Sequence

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs, dot, in_words
from hybrid_gd_ros.problem.decisions import Deadlock
from hybrid_gd_ros.problem.task import Task

NEAR = 1.5  # times the least distance, since a stuck robot may be in the midst of a sidestep
LEASH = "its leash"
MOST_NAMED = 6  # blocked robots in one message


def find_blockers(task: Task, x: Array, deadlocks: Sequence[Deadlock] = ()) -> dict[str, list[str]]:
    """Name each robot that still wants to move, with what stands in its way."""
    limits = task.limits
    if not limits.confine:
        return {}
    names = task.objective.team.names
    points = as_complex(x)
    pulls = -as_complex(task.pull(task.evaluate(x)[1]))
    found = {}
    for robot, place in enumerate(task.places.tolist() if task.has_routes else ()):
        ahead = limits.of(robot).router.way(complex(points[robot]), place)[0] - points[robot]
        pulls[robot] = ahead / abs(ahead) * abs(place - points[robot]) if ahead else 0
    pulls[list(task.outsiders)] = 0
    for robot in np.flatnonzero(np.abs(pulls) > 0.01 * np.abs(pulls).max()).tolist():
        own = limits.of(robot)
        pull = pulls[robot]
        apart = points - points[robot]
        clearances = own.inset + limits.insets if limits.radius else 0
        near = np.flatnonzero(np.abs(apart) < NEAR * clearances)
        blockers = [names[other] for other in near if dot(apart[other], pull) > 0]
        slack = (NEAR - 1) * own.inset
        normals, room = own.inside_walls(points[robot], slack)
        if ((room <= slack) & (normals @ (pull.real, pull.imag) > 0)).any():
            blockers.append("a wall")
        if limits.leash and limits.leash.holds(robot, pull, task.decisions.stage, x):
            blockers.append(LEASH)
        if blockers:
            found[names[robot]] = blockers
    for first, second, _ in deadlocks:  # the run may have ended before they met
        found.setdefault(names[first], [names[second]])
        found.setdefault(names[second], [names[first]])
    return found


def taken_places(task: Task, index: int) -> str:
    """Say which robots of other groups stand, or will stand, where a group's trip ends."""
    decisions = task.decisions
    if not task.limits.radius:
        return ""
    names = task.objective.team.names
    own = set(decisions.groups[index].robots or ())
    places = task.arrived().places[task.members]
    for pair in task.members[
        np.array(task.limits.part(task.members).crowded(as_pairs(places)), int)
    ]:
        if len(own.intersection(pair)) == 1:
            other, robot = sorted(pair.tolist(), key=own.__contains__)
            stands = "is on its way to" if decisions.around(other).goal else "stands on"
            return f"{names[other]}, of another group, {stands} the place of {names[robot]}"
    return ""


def jam_in_words(blocked: dict[str, list[str]]) -> str:
    """Say what `find_blockers` found."""
    jams = [f"{name} is blocked by {listed(what, 3)}" for name, what in blocked.items()]
    if len(jams) > MOST_NAMED:
        jams[MOST_NAMED:] = ["and more"]
    return "; ".join(jams) or "the team is jammed"


def deadlock_in_words(deadlock: Deadlock, names: Sequence[str]) -> str:
    """Say which two robots no plan can sort out, and where."""
    return (
        f"{names[deadlock.first]} and {names[deadlock.second]} cannot get past each other near "
        f"{in_words(deadlock.place)}, since the way is too narrow and has no room to step aside"
    )
