"""One robot's step, from the blocks of one round."""

import numpy as np

from hybrid_gd_ros.logic.messages import Trigger
from hybrid_gd_ros.maths.arrays import Array
from hybrid_gd_ros.maths.hybrid import flow
from hybrid_gd_ros.maths.marks import Mark
from hybrid_gd_ros.scenario.model import Scenario

GRACE = 2  # rounds that a robot may go on stepping after its last block that the timer heard


class Stepper:
    """Holds η for a robot, and applies the step rule."""

    def __init__(self, scenario: Scenario, robot: int) -> None:
        self._scenario, self._robot = scenario, robot
        self.eta = scenario.team.start.copy()
        self._slices = [scenario.team.block(i) for i in range(len(scenario.team))]
        self._absent: frozenset[int] = frozenset()
        self._direction = scenario.objective.block_direction(robot)
        self._may_sidestep = bool(scenario.may_sidestep[robot])

    def step(self, trigger: Trigger, blocks: dict[int, Array]) -> tuple[Array, Mark]:
        """Return the robot's next block. `blocks` holds its own too."""
        scenario, eta, limits = self._scenario, self.eta, self._scenario.limits
        if trigger.absent.keys() != self._absent:
            self._absent = frozenset(trigger.absent)
            self._direction = scenario.objective_without(self._absent).block_direction(self._robot)
        for robot, block in (*blocks.items(), *trigger.absent.items()):
            eta[self._slices[robot]] = block
        held = eta if trigger.round or scenario.initial_eta is None else scenario.initial_eta
        x = blocks[self._robot]
        period = scenario.schedule.exact(trigger.round, trigger.period)
        free = flow(x, self._direction(held), scenario.certificate.gain, period)
        if not limits.acts:
            return free, Mark.STEP
        reach = limits.reach(period)
        if not limits.radius:
            return limits.step(x, free, reach)
        points, absent = eta.reshape(-1, 2), sorted(self._absent)
        return limits.step(
            x,
            free,
            reach,
            others=np.delete(points, [self._robot, *absent], axis=0),
            lost=points[absent],
            doubt=(GRACE + 1) * limits.reach(scenario.schedule.tau_max),
            may_sidestep=self._may_sidestep,
        )
