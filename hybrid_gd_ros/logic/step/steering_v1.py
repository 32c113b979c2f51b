"""The step under a `radius` or a workspace in the first rules, by which their bags replay."""

import math

import numpy as np

from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.geometry.plane import as_pairs, capped
from hybrid_gd_ros.logic.step.intent import Intent
from hybrid_gd_ros.logic.step.steering import GRACE, Steering, Surroundings

STUCK = 0.25  # a robot that is left less than this share of its step is in a deadlock


class FirstSteering(Steering):
    """Projects the whole step, sidesteps to the right out of a deadlock, then caps the speed."""

    @property
    def range(self) -> float:
        return math.inf

    def move(
        self, robot: int, wanted: complex, world: Surroundings, *, has_place: bool, **_: bool
    ) -> tuple[complex, Mark, Intent]:
        limits, here = self._limits, complex(world.points[robot])
        cell = walls = limits.inside_walls(here)
        if limits.radius:
            others = as_pairs(world.points[np.setdiff1d(world.heard, robot)])
            cell = limits.cell(walls, here, others, world.lost, (GRACE + 1) * self._step)
        move, reach = cell.project(wanted), limits.reach(world.period)
        mark = Mark.STEP if move == wanted else Mark.BLOCKED
        alone = walls.project(wanted)
        stride = min(abs(alone), reach, limits.clearance / 2)
        if mark and has_place and abs(move) < STUCK * stride:
            aside = cell.project(-1j * alone * (stride / abs(alone)))
            if abs(aside) > abs(move):
                move, mark = aside, Mark.SIDESTEP
        return capped(move, reach), max(mark, Mark.CAPPED) if abs(move) > reach else mark, Intent()
