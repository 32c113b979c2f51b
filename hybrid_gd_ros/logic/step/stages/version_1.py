"""The step under the first version of the rules, by which its bags replay."""

import math

from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.geometry.plane import capped
from hybrid_gd_ros.logic.step.move import Move, Surroundings
from hybrid_gd_ros.logic.step.stages.safety import keep_apart

STUCK = 0.25  # share of its step; a robot that is left less is in a deadlock


def project_then_cap(move: Move, world: Surroundings) -> None:
    """Project the whole step, sidestep to the right out of a deadlock, and then cap the speed."""
    move.walls = move.safe_set = move.limits.inside_walls(move.here)
    if move.limits.radius:
        keep_apart(move, world, math.inf)
    step = move.safe_set.project(move.wanted)
    if step != move.wanted:
        move.mark = Mark.BLOCKED
    alone = move.walls.project(move.wanted)
    stride = min(abs(alone), world.reach, move.limits.clearance / 2)
    if move.mark and move.has_place and abs(step) < STUCK * stride:
        aside = move.safe_set.project(-1j * alone * (stride / abs(alone)))
        if abs(aside) > abs(step):
            step = aside
            move.mark = Mark.SIDESTEP
    if abs(step) > world.reach:
        move.mark = max(move.mark, Mark.CAPPED)
    move.step = capped(step, world.reach)
