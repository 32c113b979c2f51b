"""Puts the blocks that the timer hears together into whole rounds."""

from collections.abc import Sequence

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.logic.messages import Block, Heartbeat
from hybrid_gd_ros.logic.step.pipeline import State
from hybrid_gd_ros.problem.decisions import Orders
from hybrid_gd_ros.scenario.model import Scenario

DEPTH = 4  # rounds that a late block is waited for


def team_state(scenario: Scenario, blocks: Sequence[Block | None]) -> State:
    """Put each robot's block in its place. One that has none is at its start."""
    state = State.at_start(scenario)
    for robot, block in enumerate(blocks):
        if block:
            block.write(state, robot, scenario.team.block(robot))
    return state


def last_orders(scenario: Scenario, beats: Sequence[Heartbeat]) -> Orders | None:
    """Return the newest orders that these agents obeyed. None if they must be given anew."""
    known = [beat for beat in beats if beat.orders != Orders() and scenario.admits(beat.orders)]
    return max(known, key=lambda beat: beat.round).orders if known else None


class RoundCollector:
    """Only a round in which every robot was heard is judged, so none converges with one absent."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._rounds: dict[int, dict[int, Block]] = {}
        self.last = -1  # the last whole round

    def on_block(self, robot: int, block: Block) -> tuple[State, "Array | None"] | None:
        """If this block completes a round, return its state, and the marks of the round before."""
        if block.round <= self.last:
            return None
        heard = self._rounds.setdefault(block.round, {})
        heard[robot] = block
        if len(self._rounds) > DEPTH:
            del self._rounds[min(self._rounds)]
        if len(heard) < len(self._scenario.team):
            return None
        self.last, blocks = block.round, [heard[robot] for robot in range(len(heard))]
        marks = np.array([_last_mark(block) for block in blocks]) if self.last else None
        return team_state(self._scenario, blocks), marks


def _last_mark(block: Block) -> Mark:
    account = block.account
    return account.mark if account and account.round == block.round - 1 else Mark.MISSED
