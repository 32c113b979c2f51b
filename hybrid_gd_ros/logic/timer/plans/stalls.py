"""Which conflicts of robots are getting nowhere under the local rules."""

import math
from collections import deque

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.planning.lines import length_of
from hybrid_gd_ros.geometry.planning.planner import FEW
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.problem.traffic import Conflict, Traffic

PATIENCE = 2  # [surveys] without progress, for a small team in a narrow place
CROWD_PATIENCE = 8  # the same in a large team, whose many short queues clear faster with no plan
OPEN_PATIENCE = 16  # the same where there is room to go round each other
NARROW = 3.0  # [clearances] from wall to wall, in which a few robots can plug a passage
KEPT = 64  # [surveys]; robots that shuttle to and fro repeat themselves within this many


class Stalls:
    """Keeps the length of each robot's route from survey to survey, while any is hindered."""

    def __init__(self, count: int) -> None:
        self._ways: deque[Array] = deque(maxlen=KEPT)
        self._unhindered = np.full(count, KEPT)  # [surveys] since each gave way or sidestepped
        self._unbraked = np.full(count, KEPT)  # [surveys] since an obstacle slowed each
        self._rerouted = False

    def note_braking(self, robots: list[int]) -> None:
        """Note who brakes for an obstacle. Those behind it are in a queue, and not in a jam."""
        self._unbraked[robots] = 0

    def note_obstacles(self) -> None:
        """Note that an obstacle has come or gone, which changes routes though no robot moves."""
        self._rerouted = True

    def note_round(self, heard: TeamState) -> None:
        """Note who is hindered in this round."""
        self._unhindered[[bool(intent.yields or intent.blocked) for intent in heard.intents]] = 0

    def begin_survey(self) -> bool:
        """Tell whether a survey is worth its work, as it is if a robot was hindered lately."""
        self._unhindered += 1
        self._unbraked += 1
        if self._unhindered.min() > OPEN_PATIENCE:
            self._ways.clear()
            return False
        return True

    def note_survey(self, routes: list[Array]) -> None:
        """Note how far each robot has to go."""
        ways = np.array([length_of(route) for route in routes])
        if self._rerouted and self._ways:
            change = ways - self._ways[-1]
            self._ways = deque((earlier + change for earlier in self._ways), KEPT)
        self._rerouted = False
        self._ways.append(ways)

    def stalled(
        self, conflicts: list[Conflict], traffic: Traffic, points: Array, least_gain: float
    ) -> list[Conflict]:
        """Return the conflicts whose routes have not shrunk by `least_gain` [m] in all, of late.

        None counts while a crowd is still getting on. A plan would draw that in, and slow it.
        """
        found = [
            conflict
            for conflict in conflicts
            if self._stalled(conflict, traffic, points, least_gain)
        ]
        flowing = [
            conflict for conflict in conflicts if len(conflict) > FEW and conflict not in found
        ]
        return (
            []
            if any(self._gain(conflict, CROWD_PATIENCE) > least_gain for conflict in flowing)
            else found
        )

    def _gain(self, conflict: Conflict, surveys: int) -> float:
        """Return by how much [m] the last few surveys have bettered a conflict's least total way."""
        sums = np.array(self._ways)[:, sorted(conflict)].sum(axis=1)
        earlier, lately = sums[:-surveys], sums[-surveys:]
        return float(earlier.min() - lately.min()) if len(earlier) else math.inf

    def _stalled(
        self, conflict: Conflict, traffic: Traffic, points: Array, least_gain: float
    ) -> bool:
        robots = np.array(sorted(conflict))
        hindered = robots[self._unhindered[robots] <= PATIENCE]
        if not len(hindered) or self._unbraked[robots].min() <= CROWD_PATIENCE:
            return False
        narrow = NARROW * 2 * traffic.insets[robots].max()
        patience = PATIENCE if len(points) <= FEW else CROWD_PATIENCE
        if traffic.clearance.width(points[hindered], 2 * narrow).min() > narrow:
            patience = OPEN_PATIENCE
        return self._gain(conflict, patience) < least_gain
