"""Following the team frame.

A robot that the frame carries keeps its point in that frame, and sends it with its block. The
update law acts on those points. So a robot that sits out leaves the objective as it was, and only
falls behind its point; it catches up in the rounds that follow. In a team that stands, each point
is the block itself.
"""

from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.geometry.plane import as_pairs, dot
from hybrid_gd_ros.logic.step.move import Move, Surroundings

FAR_BEHIND = 2  # [steps] of lag, beyond which a robot's point waits for it


def follow_frame(move: Move, world: Surroundings) -> None:
    """Want the law's move, and also whatever the frame has moved ahead of the robot."""
    point = move.last_intent.point
    move.point = move.here if point is None else point
    move.lag = world.frame.to_shared(move.point) - move.here
    move.behind = abs(move.lag) > move.limits.pad
    if abs(move.lag) > FAR_BEHIND * world.reach:
        move.u = 0j
    move.wanted = move.lag + world.frame.turn * move.u


def update_point(move: Move, world: Surroundings) -> None:
    """Work out the robot's next point in the team frame, from the step that it really takes."""
    point = world.frame.to_team(move.here + move.step)
    if move.routed:  # its point waits at its place, so it pulls nobody towards a wall
        point = world.frame.to_team(complex(world.task.places[move.robot]))
        move.mark = max(move.mark, Mark.ROUTED)
    elif move.mark is Mark.STEP:
        point = move.point + move.u
        move.remembered = point - move.point
    elif not move.behind:
        move.remembered = point - move.point
    elif not _gives_point_up(move):
        point = move.point + move.u * _share_taken(move, point)
        move.remembered = point - move.point
    if world.keeps_points:
        move.intent = move.intent._replace(point=point)


def _gives_point_up(move: Move) -> bool:
    """Tell whether a robot that is behind takes its block for its point from now on."""
    if move.mark < Mark.BLOCKED:
        return False
    limits = move.limits
    walled_off = limits.depth(as_pairs(move.here + move.lag))[0] < limits.inset - 2 * limits.pad
    crowded_out = bool(limits.radius) and not move.has_place
    made_room = move.mark > Mark.BLOCKED and abs(move.lag) < limits.clearance
    return walled_off or crowded_out or made_room


def _share_taken(move: Move, reached: complex) -> float:
    """Return how much of the law's move a robot has made, besides catching up."""
    if move.mark is not Mark.CAPPED or abs(move.u) <= move.limits.pad:
        return 0
    share = dot(reached - move.point, move.u) / abs(move.u) ** 2
    return min(max(share, 0), 1)
