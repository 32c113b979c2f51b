"""Who sends a block in a round, where robots have their own timers or a rule for talking."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.logic.messages import SILENCE, Block
from hybrid_gd_ros.logic.step.stages.safety import hearing_range
from hybrid_gd_ros.logic.step.state import Round
from hybrid_gd_ros.scenario.scenario import Scenario

CALLS = 4  # that a robot gets, at least, before it counts as lost
_ROUNDING = 1 + 1e-12  # of a sum of periods


@dataclass
class Turn:
    """A robot's last turn to talk."""

    round: int
    period: float  # [s] that its timer was set to
    elapsed: float = 0.0  # [s] of the rounds since, that one included
    heard: int | None = None  # the round in which its block reached the timer
    again: bool = False  # whether it has sent a new block ahead, or somebody needs one


class TalkSchedule:
    """Runs every robot's own timer on the grid of rounds. The timer and the simulator share it.

    A robot talks in the last round that begins before its timer runs out. It talks sooner where its
    rule has it send a block ahead, and where safety or a lost message needs that.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._schedule = scenario.schedule
        self._limits = scenario.limits
        self._count = len(scenario.team)
        self._patience = (scenario.peer_timeout or SILENCE) / CALLS
        self._turns: dict[int, Turn] = {}
        self._round = -1
        self._slowest = max(self._schedule.own, key=self._schedule.longest, default=None)
        self.quiet: dict[int, int] = {}  # in the last round
        self.offers: dict[int, Block] = {}  # each robot's last that came ahead of its round

    def choose(self, round: Round, called: Collection[int], *, together: bool) -> dict[int, int]:
        """Return the robots that are quiet in a round, each with the round of its held block.

        Args:
            round: What its trigger says.
            called: Robots that must talk, whatever their timers say.
            together: Whether all are to talk now, or with own timers when the slowest next does.
        """
        number = round.number
        period = round.period
        if number != self._round + 1:  # rounds that another timer led
            self._turns.clear()
        self._round = number
        quiet = {
            robot: turn.round
            for robot, turn in self._turns.items()
            if not (robot in called or robot in round.absent or turn.again)
            and not (self._due(robot, turn, period) or self._may_be_near(robot, round))
        }
        if together and (self._schedule.talk or self._slowest not in quiet):
            quiet = {}
        for robot in self._schedule.own:
            if robot not in quiet:
                self._turns[robot] = Turn(number, self._schedule.own_period(robot, number))
            self._turns[robot].elapsed += period
        self.quiet = quiet
        return quiet

    @property
    def ages(self) -> Array:
        """How many rounds old each robot's block is when the next round begins, if none is lost."""
        ages = np.ones(self._count, int)
        for robot, sent in self.quiet.items():
            ages[robot] += self._round - sent
        return ages

    def on_block(self, robot: int, block: Block) -> None:
        """Note that a robot has talked, and whose blocks it asks for."""
        if turn := self._turns.get(robot):
            if block.early and block.round > turn.round:
                self.offers[robot] = block
                turn.again = True
            elif (
                block.running
                and not block.early
                and block.round == turn.round
                and turn.heard is None
            ):
                turn.heard = self._round
            turn.again |= block.reset and block.round > turn.round
        account = block.account
        for other in account.waited if account else ():
            turn = self._turns.get(other)
            if account and turn and turn.heard is not None:  # or else it may be on its way
                turn.again |= account.round > turn.heard

    def hear_all(self) -> None:
        """Note that every block of this round has come, as it does in an exact simulation."""
        for turn in self._turns.values():
            turn.heard = turn.round

    def answered(self, robot: int) -> bool:
        """Tell whether the block of a robot's last turn has come."""
        return self._turns[robot].heard is not None

    def call_all(self) -> None:
        """Have every robot talk in the next round."""
        self._turns.clear()
        self.offers.clear()
        self.quiet = {}

    def _due(self, robot: int, turn: Turn, period: float) -> bool:
        """Tell whether a robot must talk now, since the next round would begin too late."""
        timer = self._schedule.own[robot]
        if turn.heard is None and turn.elapsed >= min(self._patience, timer.tau_min / 2):
            return True
        limit = turn.period if turn.elapsed * _ROUNDING >= timer.tau_min else timer.tau_max
        return turn.elapsed + period > limit * _ROUNDING

    def _may_be_near(self, robot: int, round: Round) -> bool:
        """Tell whether any agent may find from the snapshot that it needs this robot's block."""
        if round.snapshot is None:
            return False
        step = self._limits.reach(self._schedule.tau_max)
        gaps = round.snapshot.least_gaps_of(robot, step)
        gaps[[robot, *round.absent]] = math.inf
        return bool(np.min(gaps) < hearing_range(self._limits, step) + self._limits.pad)
