"""One step, for the simulator, the agent and `replay` alike.

update law → speed cap → safe set C → commit, or sit out
"""

from collections.abc import Callable, Mapping

import numpy as np

from hybrid_gd_ros.maths.arrays import Array
from hybrid_gd_ros.maths.hybrid import flow
from hybrid_gd_ros.scenario.model import Scenario

GRACE = 2  # rounds that a robot may go on stepping after its last block that the timer heard


class Pipeline:
    """Steps one robot, or with `robot` None the whole team at once."""

    def __init__(self, scenario: Scenario, robot: int | None = None) -> None:
        self._scenario, team = scenario, scenario.team
        self._robots = np.arange(len(team)) if robot is None else np.array([robot])
        self._own = slice(None) if robot is None else team.block(robot)
        self._sizes = team.sizes[self._robots]
        self._absent: frozenset[int] | None = None
        self._direction: Callable[[Array], Array]

    def step(
        self,
        number: int,
        period: float,
        eta: Array,
        absent: Mapping[int, object],
        direction: "Array | None" = None,
    ) -> tuple[Array, "Array | None"]:
        """Return the next blocks of its robots, and their marks if any limit exists.

        `direction` is ∇L(η) in their blocks, where the caller has it already.
        """
        scenario, limits, x = self._scenario, self._scenario.limits, eta[self._own]
        if not number and scenario.initial_eta is not None:
            direction = self._gradient(scenario.initial_eta, frozenset(absent))
        elif direction is None:
            direction = self._gradient(eta, frozenset(absent))
        free = flow(x, direction, scenario.certificate.gain, period)
        if not limits.acts:
            return free, None
        reach = limits.reach(period)
        lengths = np.sqrt(np.add.reduceat((free - x) ** 2, np.cumsum(self._sizes) - self._sizes))
        share = np.minimum(reach / np.maximum(lengths, 1e-100), 1)
        moved, marks = x + (free - x) * np.repeat(share, self._sizes), (share < 1).astype(np.int8)
        if not limits.confine:
            return moved, marks
        points, aims, lost = eta.reshape(-1, 2), free.reshape(-1, 2), sorted(absent)
        near_wall = limits.depth(aims) < limits.margin + 1e-8
        for k in np.flatnonzero(near_wall | (limits.radius > 0)).tolist():
            robot, apart = self._robots[k], bool(limits.radius)
            moved[2 * k : 2 * k + 2], marks[k] = limits.step(
                points[robot],
                aims[k],
                reach,
                others=np.delete(points, [robot, *lost], axis=0) if apart else None,
                lost=points[lost] if apart else None,
                doubt=(GRACE + 1) * limits.reach(scenario.schedule.tau_max),
                may_sidestep=scenario.may_sidestep[robot],
            )
        return moved, marks

    def _gradient(self, eta: Array, absent: frozenset[int]) -> Array:
        objective = self._scenario.objective_without(absent)
        if len(self._robots) > 1:
            return objective.evaluate(eta)[1]
        if absent != self._absent:
            self._absent, self._direction = absent, objective.block_direction(self._robots[0])
        return self._direction(eta)
