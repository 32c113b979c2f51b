"""The stage of the pipeline that follows the team frame, and routes a robot round walls.

A robot that the frame carries keeps its point in that frame, and sends it with its block. The
update law acts on those points. So a robot that sits out leaves the objective as it was, and only
falls behind its point; it catches up in the rounds that follow.

A robot that has no straight way to its place takes that place for its point. So it pulls nobody
towards a wall while it goes round.
"""

import math

from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.geometry.plane import as_pairs, dot
from hybrid_gd_ros.logic.step.intent import Intent
from hybrid_gd_ros.logic.step.steering import Steering, Surroundings
from hybrid_gd_ros.problem.decisions import Frame
from hybrid_gd_ros.problem.task import Task

SHARED = Frame(0j, 0j)


def carried_step(
    robot: int, u: complex, task: Task, world: Surroundings, steering: Steering
) -> tuple[complex, complex, Mark, Intent]:
    """Step a robot whose update law wants the move u in the team frame.

    Returns:
        Its next block, its move in the team frame, its mark, and its intent with its next point.
    """
    limits, frame = task.limits, task.orders.frame or SHARED
    here, point = complex(world.points[robot]), world.intents[robot].point
    point = here if point is None else point
    lag, reach = frame.to_shared(point) - here, limits.reach(world.period)
    behind, has_place = abs(lag) > limits.pad, bool(task.has_place[robot])
    if limits.floor and (way := _way_round(robot, here, here + lag, task, reach)):
        move, mark, intent = steering.move(robot, way, world, has_place=True, routed=True)
        place = frame.to_team(complex(task.places[robot]))
        return here + move, 0j, max(mark, Mark.ROUTED), intent._replace(point=place)
    if abs(lag) > 2 * reach:  # it makes straight for its point, which waits
        u = 0j
    wanted = lag + frame.turn * u
    move, mark, intent = steering.move(robot, wanted, world, has_place=has_place, carried=behind)

    after = frame.to_team(here + move)
    walled_off = behind and limits.depth(as_pairs(here + lag))[0] < limits.inset - 2 * limits.pad
    crowded_out = bool(limits.radius) and not has_place
    yields = abs(lag) < limits.clearance and mark > Mark.BLOCKED
    if mark is Mark.STEP:
        after = point + u
    elif behind and not (mark >= Mark.BLOCKED and (walled_off or crowded_out or yields)):
        moves = abs(u) > limits.pad and mark is Mark.CAPPED
        share = dot(after - point, u) / abs(u) ** 2 if moves else 0
        after = point + u * min(max(share, 0), 1)
    elif behind:  # it gives its point up, so it has no move for a law to remember
        return here + move, 0j, mark, intent._replace(point=after)
    return here + move, after - point, mark, intent._replace(point=after)


def _way_round(robot: int, here: complex, point: complex, task: Task, step: float) -> complex:
    """Return the way to a robot's place as its first direction times its length, or else 0.

    It is 0 where its place is in sight and its point is near, or where there is no way.
    """
    limits, place = task.limits, complex(task.places[robot])
    assert limits.floor
    ahead, length = limits.planner.way(here, place)
    if ahead == here or length == math.inf:
        return 0j
    if ahead == place:
        lag = abs(point - here)
        if min(lag, abs(point - place)) <= limits.pad:
            return 0j
        if lag < limits.clearance + 4 * step and limits.floor.in_sight(here, point, limits.inset):
            return 0j
    return (ahead - here) * (length / abs(ahead - here))
