"""Going round walls."""

import math

import numpy as np

from hybrid_gd_ros.logic.step.move import Move, Surroundings

NEAR_POINT = 4  # [steps] beyond the clearance, within which a robot makes straight for its point
WAITS_AT = 1.0  # [clearances] short of an obstacle that it cannot pass; room for that to move off
NEARLY_THERE = 2.0  # [clearances] from a covered place, within which a robot stops manoeuvring


def route_round_walls(move: Move, world: Surroundings) -> None:
    """Want the shortest way to the robot's place, unless it can follow its point instead."""
    task = world.task
    if not task.has_routes:
        return
    place = complex(task.places[move.robot])
    ahead, length = move.limits.router.way(move.here, place)
    if length == math.inf and task.has_obstacles:
        router = task.lasting.ground.router(move.limits.inset)
        _queue(move, router.way(move.here, place), world.reach)
        return
    if ahead == move.here or length == math.inf:
        return
    if not (ahead == place and _can_follow_point(move, place, world.reach)):
        _follow(move, ahead, length)
        move.has_place = True
    if task.covered[move.robot] and length < NEARLY_THERE * move.limits.clearance + _widest(move):
        move.has_place = False  # it stops at the obstacle, and does not circle it


def _follow(move: Move, ahead: complex, length: float) -> None:
    move.wanted = (ahead - move.here) * (length / abs(ahead - move.here))
    move.routed = True
    move.behind = False


def _queue(move: Move, way: tuple[complex, float], reach: float) -> None:
    """Go up to the temporary obstacle that shuts every way, and wait there without pushing."""
    ahead, length = way
    floor = move.limits.floor
    if ahead == move.here or length == math.inf or not floor:
        return
    gap = float(floor.space.discs.depth(np.array([floor.frame.inward(move.here)]))[0])
    spare = gap - move.limits.inset - WAITS_AT * move.limits.clearance
    _follow(move, ahead, min(max(spare, 0), reach, length))
    move.has_place = False


def _widest(move: Move) -> float:
    assert move.limits.floor
    return max(disc.radius for disc in move.limits.floor.discs)


def _can_follow_point(move: Move, place: complex, reach: float) -> bool:
    limits = move.limits
    assert limits.floor
    point = move.here + move.lag
    lag = abs(point - move.here)
    if min(lag, abs(point - place)) <= limits.pad:
        return True
    near = lag < limits.clearance + NEAR_POINT * reach
    return near and limits.floor.in_sight(move.here, point, limits.inset)
