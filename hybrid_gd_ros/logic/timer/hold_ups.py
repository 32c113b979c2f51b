"""What becomes of a stage that a temporary obstacle keeps the team from finishing."""

from collections import deque

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.stopping import PATIENCE
from hybrid_gd_ros.problem.task import Task

RESTING = 20  # [rounds] over which a team must have stood, to be as near as it can get
AT_REST = 0.02  # [clearances] that a block may creep in that time, as it slides round an obstacle
SHUT_IN = 3 * PATIENCE  # [rounds] that a frame waits for a way, as long as a jammed team does


class HoldUp:
    """Watches a team while its frame stands."""

    def __init__(self) -> None:
        self._lately: deque[Array] = deque(maxlen=RESTING)  # the blocks, while a place is covered
        self._without_route = 0  # [rounds]

    def as_near_as_may_be(self, task: Task, x: Array, marks: "Array | None") -> bool:
        """Tell whether the team has come to rest, though an absent robot stands on a place."""
        if not (task.absent and task.covered.any()):
            return False
        if marks is None or marks.max() < Mark.WAITED:
            self._lately.append(x)
        if len(self._lately) < RESTING:
            return False
        at_rest = np.ptp(self._lately, axis=0).max() < AT_REST * task.limits.clearance
        return bool(at_rest and np.isfinite(task.ways(x)).all())

    def shut_in(self, task: Task, x: Array) -> bool:
        """Tell whether obstacles have shut every way to the frame's goal for a long time."""
        waits = task.decisions.goal and not task.decisions.route
        self._without_route = self._without_route + 1 if waits else 0
        return self._without_route > SHUT_IN and bool(np.isinf(task.arrived().ways(x)).any())
