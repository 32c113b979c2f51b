"""One robot's step, from the blocks of one round."""

import numpy as np

from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.logic.messages import Block, Trigger
from hybrid_gd_ros.logic.step.intent import placed_in
from hybrid_gd_ros.logic.step.pipeline import Pipeline
from hybrid_gd_ros.logic.step.state import Round, TeamState
from hybrid_gd_ros.logic.step.talking import Position, Stepped, wants_to_talk
from hybrid_gd_ros.scenario.scenario import Scenario


class Stepper:
    """Holds η for a robot, and runs the pipeline on it."""

    def __init__(self, scenario: Scenario, robot: int) -> None:
        self._scenario = scenario
        self._pipeline = Pipeline(scenario, robot)
        self.instances = self._pipeline.instances
        self.wants_to_talk = False  # after its last step, under `timer.talk`
        self._eta = TeamState.at_start(scenario)
        self._robot = robot
        self._sent = TeamState.at_start(scenario)  # only its own entry is kept up
        self._slices = [scenario.team.block(i) for i in range(len(scenario.team))]

    def step(
        self, trigger: Trigger, blocks: dict[int, Block], sent: Block
    ) -> tuple[TeamState, Mark]:
        """Return the robot's next state.

        `blocks` holds its own too, as it is now. `sent` is its own as the team holds it.
        """
        for robot, block in blocks.items():
            block.write(self._eta, robot, self._slices[robot])
        for robot, x in trigger.absent.items():
            held = Block(trigger.run, 0, 0, 0, False, np.array(x))
            held = held._replace(intent=placed_in(trigger.decisions.around(robot).frame, held.x))
            held.write(self._eta, robot, self._slices[robot])
        period = self._scenario.schedule.exact(trigger.round, trigger.period)
        round = Round(trigger.round, period, trigger.decisions, trigger.snapshot, trigger.absent)
        fresh = sorted(blocks.keys() - trigger.quiet.keys() | {self._robot})
        eta = self._with_own(sent) if self._robot in trigger.quiet else None
        state, marks = self._pipeline.step(round, self._eta, heard=fresh, held=eta)
        mark = Mark.STEP if marks is None else Mark(marks[0])
        if self._scenario.schedule.talk:
            now = Position(state.x, state.local())
            held_as = Position(sent.x, TeamState(sent.x, [sent.intent]).local())
            highest = max(mark, sent.last_mark) if sent.round else mark
            step = Stepped(self._robot, now, held_as, self._pipeline.gradient, highest)
            self.wants_to_talk = wants_to_talk(self._scenario, self.instances, round, step)
        return state, mark

    def _with_own(self, sent: Block) -> TeamState:
        """Return η for a quiet robot. It too takes its gradient at the block that it last sent."""
        sent.write(self._sent, self._robot, self._slices[self._robot])
        return self._eta.holding(self._sent, [self._robot], self._scenario.team)
