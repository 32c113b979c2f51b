"""Stepping round what the safe set has stopped a robot at."""

import math

from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.geometry.plane import cross
from hybrid_gd_ros.logic.step.move import Move, Surroundings
from hybrid_gd_ros.logic.step.stages.priority import attempt, priority

STUCK = 0.25  # share of its step; a robot that is left less is not sliding past by itself
STILL_STUCK = 0.5  # the same once it sidesteps, so that it does not start and stop by turns
ROUNDS_A_SIDE = 20  # [rounds] on one side, which gets it round any robot; then it tries the other
RIGHT_BIAS = 0.05  # sine; a robot that is stopped head on always steps to the right


def sidestep(move: Move, world: Surroundings) -> None:
    """Take a safe step across the course, holding to one side, if little of the step is left."""
    if not (move.cut and move.course) or move.yields:
        return
    tried = attempt(move)
    blocked = move.last_intent.blocked
    if abs(move.step) >= (STILL_STUCK if blocked else STUCK) * abs(tried):
        return
    sliding = cross(tried, move.step) - RIGHT_BIAS * abs(tried) ** 2
    side = math.copysign(1, blocked or sliding)
    if abs(blocked) >= ROUNDS_A_SIDE:
        side = -side
        blocked = 0
    aside = move.safe_set.project(tried * 1j * side)
    move.step = max(move.step, aside, key=abs)
    move.mark = Mark.SIDESTEP
    move.blocked = blocked + int(side)
    if abs(move.blocked) >= ROUNDS_A_SIDE:  # it lets others go first
        move.since = priority(move.robot, world.round.number)
