"""One robot's step, from the blocks of one round."""

from hybrid_gd_ros.logic.messages import Trigger
from hybrid_gd_ros.maths.arrays import Array
from hybrid_gd_ros.maths.marks import Mark
from hybrid_gd_ros.motion.pipeline import Pipeline
from hybrid_gd_ros.scenario.model import Scenario


class Stepper:
    """Holds η for a robot, and applies the step rule."""

    def __init__(self, scenario: Scenario, robot: int) -> None:
        self._scenario, self._robot = scenario, robot
        self.eta = scenario.team.start.copy()
        self._slices = [scenario.team.block(i) for i in range(len(scenario.team))]
        self._pipeline = Pipeline(scenario, robot)

    def step(self, trigger: Trigger, blocks: dict[int, Array]) -> tuple[Array, Mark]:
        """Return the robot's next block. `blocks` holds its own too."""
        for robot, block in (*blocks.items(), *trigger.absent.items()):
            self.eta[self._slices[robot]] = block
        period = self._scenario.schedule.exact(trigger.round, trigger.period)
        x, marks = self._pipeline.step(trigger.round, period, self.eta, trigger.absent)
        return x, Mark.STEP if marks is None else Mark(marks[0])
