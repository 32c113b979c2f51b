"""Puts each round's blocks together for the stopping rule."""

import numpy as np

from hybrid_gd_ros.logic.messages import Block
from hybrid_gd_ros.maths.marks import Mark
from hybrid_gd_ros.maths.stopping import End, StoppingRule
from hybrid_gd_ros.scenario.model import Scenario

DEPTH = 4  # rounds that a late block is waited for


class Termination:
    """Judges the rounds in which every robot was heard. So no run converges with one absent."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._stopping = StoppingRule(scenario.objective, scenario.stop)
        self._rounds: dict[int, dict[int, Block]] = {}
        self._judged = -1
        self.verdict: End | None = None
        self._details: dict[str, str] = {}

    def on_block(self, robot: int, block: Block) -> None:
        """Take a block of a running round."""
        if block.round <= self._judged:
            return
        blocks = self._rounds.setdefault(block.round, {})
        blocks[robot] = block
        if len(blocks) == len(self._scenario.team):
            self._judged = block.round
            self._observe([blocks[robot] for robot in range(len(blocks))])
        if len(self._rounds) > DEPTH:
            del self._rounds[min(self._rounds)]

    def details(self, next_round: int) -> dict[str, str]:
        """Return L and the error for people, unless a robot has been unheard for some rounds."""
        return dict(self._details) if next_round - self._judged <= 2 * DEPTH else {}

    def _observe(self, blocks: list[Block]) -> None:
        objective = self._scenario.objective
        x = np.concatenate([block.x for block in blocks])
        value, direction = objective.evaluate(x)
        marks = None
        if self._scenario.limits.confine and self._judged:
            marks = np.array([_last_mark(block) for block in blocks])
        self.verdict = self.verdict or self._stopping.observe(
            self._judged, x, value, direction, marks
        )
        self._details = {"L": f"{value:.6g}", "error": f"{objective.error(direction):.3g}"}


def _last_mark(block: Block) -> Mark:
    account = block.account
    return account.mark if account and account.round == block.round - 1 else Mark.MISSED
