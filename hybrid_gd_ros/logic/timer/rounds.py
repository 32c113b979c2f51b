"""Puts the blocks that the timer hears together into whole rounds."""

from collections.abc import Collection, Sequence

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.logic.messages import Block
from hybrid_gd_ros.logic.step.state import Round, TeamState
from hybrid_gd_ros.scenario.scenario import Scenario

DEPTH = 4  # rounds that a late block is waited for


def team_state(scenario: Scenario, blocks: Sequence[Block | None]) -> TeamState:
    """Put each robot's block in its place. One that has none is at its start."""
    state = TeamState.at_start(scenario)
    for robot, block in enumerate(blocks):
        if block:
            block.write(state, robot, scenario.team.block(robot))
    return state


class RoundCollector:
    """A round is whole, and can be judged, once every robot that is not absent has been heard."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._rounds: dict[int, dict[int, Block]] = {}
        self._told: dict[int, Round] = {}  # what the last few triggers said
        self._held: dict[int, Block] = {}  # each robot's last
        self.last = -1  # the last whole round

    def is_fresh(self, number: int) -> bool:
        """Tell whether a whole round was heard lately, while round `number` is next."""
        return self.last >= max(number - 2 * DEPTH, 0)

    def expect(self, round: Round) -> None:
        """Note a round. It is whole with the blocks that the team holds of its quiet robots."""
        self._told[round.number] = round
        self._told.pop(round.number - 2 * DEPTH, None)

    def edition(self, number: int) -> int:
        """Return the edition of the decisions that a robot has, if it answers a round."""
        return self._told[number].decisions.edition if number in self._told else 0

    def on_block(self, robot: int, block: Block) -> bool:
        """Take a robot's answer. Return whether its round is still waited for."""
        if block.unasked:
            return False
        if block.round >= self._held.get(robot, block).round:
            self._held[robot] = block
        if block.round <= self.last:
            return False
        self._rounds.setdefault(block.round, {})[robot] = block
        if len(self._rounds) > DEPTH:
            del self._rounds[min(self._rounds)]
        return True

    def complete(
        self, number: int, absent: Collection[int]
    ) -> tuple[TeamState, "Array | None"] | None:
        """If a round has become whole, return its state, and the marks of the round before."""
        heard = self._rounds.get(number, {})
        quiet = self._told[number].quiet if number in self._told else {}
        for other, sent in quiet.items():
            if other in self._held and self._held[other].round == sent:
                heard[other] = self._held[other]
        count = len(self._scenario.team)
        if number <= self.last or len(heard) + sum(other not in heard for other in absent) < count:
            return None
        self.last = number
        blocks = [heard.get(other) or self._held.get(other) for other in range(count)]
        marks = np.array([block.last_mark if block else Mark.ABSENT for block in blocks])
        state = team_state(self._scenario, blocks)
        state.quiet = quiet
        return state, marks if number else None
