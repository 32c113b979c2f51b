"""Going round walls."""

import math

from hybrid_gd_ros.logic.step.move import Move, Surroundings

NEAR_POINT = 4  # [steps] beyond the clearance, within which a robot makes straight for its point


def route_round_walls(move: Move, world: Surroundings) -> None:
    """Want the shortest way to the robot's place, unless it can follow its point instead."""
    if not move.limits.floor:
        return
    place = complex(world.task.places[move.robot])
    ahead, length = move.limits.router.way(move.here, place)
    if ahead == move.here or length == math.inf:
        return
    if ahead == place and _can_follow_point(move, place, world.reach):
        return
    move.wanted = (ahead - move.here) * (length / abs(ahead - move.here))
    move.routed = move.has_place = True
    move.behind = False


def _can_follow_point(move: Move, place: complex, reach: float) -> bool:
    limits = move.limits
    assert limits.floor
    point = move.here + move.lag
    lag = abs(point - move.here)
    if min(lag, abs(point - place)) <= limits.pad:
        return True
    near = lag < limits.clearance + NEAR_POINT * reach
    return near and limits.floor.in_sight(move.here, point, limits.inset)
