"""Rebuilds the record of a run from the triggers and blocks that a listener heard."""

import bisect
from collections import Counter
from collections.abc import Collection

import numpy as np

from hybrid_gd_ros.analysis.record.record import Jump, Record
from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.logic.messages import Block, Phase, Trigger
from hybrid_gd_ros.logic.step.intent import Intent
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.problem.decisions import Decisions

REORDERING = 32  # rounds that a message may come late
PATIENCE = 1000  # rounds that a silent robot's explanation is waited for
LONGEST_GAP = 10_000  # unheard rounds that are filled in; more would stall a listener
MOST_SUMMED = 1_000_000  # periods, which takes a second or two


class RecordBuilder:
    """Writes a jump into the record once later messages can no longer change it.

    Each block accounts for the last round that its robot took part in. So when a block is
    lacking, the next one tells whether the robot missed the trigger or the listener the block.
    """

    def __init__(self, record: Record) -> None:
        self.record = record
        self.unheard_blocks = np.zeros(len(record.scenario.team), int)  # sent, but not heard here
        self.unheard_triggers = 0
        self._scenario = record.scenario
        self._blocks: list[list[Block]] = [[] for _ in record.scenario.team.names]
        self._held: list[Block | None] = [None] * len(self._blocks)
        self._triggers: dict[int, dict[str, Trigger]] = {}  # by round and timer
        self._volunteers: dict[int, set[int]] = {}  # by round
        self._previous: Jump | None = None
        self._newest = -1
        self._resting = self._scenario.mission.spares  # absent robots that nobody waits for

    def on_trigger(self, trigger: Trigger) -> None:
        """Take a trigger of this run."""
        if not self._scenario.mission.admits(trigger.decisions):
            return
        if trigger.round:
            lost = trigger.decisions.lost(trigger.absent, len(self._blocks))
            self._resting = frozenset(trigger.absent) - lost
        self.record.end = trigger.end or self.record.end
        if trigger.phase is Phase.RUNNING and trigger.round >= self._next - 1:
            self._triggers.setdefault(trigger.round, {}).setdefault(trigger.run.timer, trigger)
            if len(self._triggers) > 2 * PATIENCE:
                del self._triggers[min(self._triggers)]

    def on_block(self, robot: int, block: Block) -> None:
        """Take a block of this run, and those of its trail."""
        for unsent in block.trail:
            self._take(robot, unsent, sent=False)
        self._take(robot, block, sent=not block.past)

    def _take(self, robot: int, block: Block, *, sent: bool) -> None:
        if block.round < self._next or block.round > self._scenario.stop.rounds:
            return
        if self._is_stray(block.round):
            return
        if sent and (block.unasked or block.early):
            self._volunteers.setdefault(block.round, set()).add(robot)
        blocks = self._blocks[robot]
        place = bisect.bisect_left(blocks, block.round, key=lambda kept: kept.round)
        if place == len(blocks) or blocks[place].round != block.round:
            blocks.insert(place, block)
        elif not blocks[place].running or blocks[place].early:
            ahead = robot in self._volunteers.get(block.round, ())  # its agent may have restarted
            account = block.account or (blocks[place].account if ahead else None)
            blocks[place] = block._replace(account=account)
        if block.round > self._newest:
            self._newest = block.round
            everyone = min(blocks[-1].round if blocks else -1 for blocks in self._awaited)
            self._settle(max(everyone - REORDERING, self._newest - PATIENCE))

    def has_round(self, number: int) -> bool:
        """Tell whether every robot's block for this round, or a later one, has come."""
        return all(blocks and blocks[-1].round >= number for blocks in self._awaited)

    def close(self) -> Record | None:
        """Settle up to the last round that was heard in full. None if no block came."""
        heard = Counter(block.round for blocks in self._blocks for block in blocks[-3:])
        recent = [number for number in heard if number > self._newest - 3]
        if recent:
            self._settle(max(recent, key=lambda number: (heard[number], number)))
        return self.record if self._previous else None

    @property
    def _awaited(self) -> list[list[Block]]:
        awaited = [blocks for k, blocks in enumerate(self._blocks) if k not in self._resting]
        return awaited or self._blocks

    @property
    def _next(self) -> int:
        return self._previous.j + 1 if self._previous else 0

    def _is_stray(self, number: int) -> bool:
        """Tell whether a round lies far ahead of the run, with no trigger to bear it out."""
        leaps = 0 <= self._newest < number - LONGEST_GAP
        return leaps and all(abs(number - told) > PATIENCE for told in self._triggers)

    def _settle(self, through: int) -> None:
        first = self._next
        if not self._previous:
            first = max((blocks[0].round for blocks in self._awaited if blocks), default=through)
            if (
                any(blocks and blocks[0].round == 0 for blocks in self._blocks)
                and first < REORDERING
            ):
                first = 0
        if through - first > LONGEST_GAP:
            first = through
        for number in range(first, through + 1):
            self._previous = self._jump(number)
            self.record.append(self._previous)

    def _jump(self, j: int) -> Jump:
        scenario = self._scenario
        team = self._scenario.team
        x = (self._previous.x if self._previous else team.start).copy()
        decisions = self._previous.decisions if self._previous else self._first_decisions(j)
        jump = Jump(j, 0.0, x, 0.0, decisions=decisions)
        jump.moves = np.zeros_like(x) if scenario.law.REMEMBERS else None
        if self._previous:
            self._time(jump, self._previous)
            jump.t += self._duration(range(self._previous.j + 1, j))
        else:
            jump.t = self._duration(range(j))
        for robot, blocks in enumerate(self._blocks):
            while blocks and blocks[0].round < j:
                self._held[robot] = blocks.pop(0)
            self._place(jump, robot, blocks[0] if blocks else None)
            if jump.marks is not None:
                jump.marks[robot] = self._mark(jump, robot, blocks[0] if blocks else None)
        if jump.marks is not None and jump.marks.max() >= Mark.MISSED:
            self._acquit(jump.marks, jump.decisions, {*jump.quiet, *jump.volunteers})
        if jump.intents:
            intents = [jump.intents.get(robot, Intent()) for robot in range(len(team))]
            jump.behind = TeamState(x, intents).behind(
                jump.decisions.frames(len(team)), scenario.limits.pad
            )
        eta = x.copy() if jump.absent else x
        for robot, block in jump.absent.items():
            eta[team.block(robot)] = block
        jump.L = scenario.mission.task(jump.decisions, frozenset(jump.absent)).evaluate(eta)[0]
        return jump

    def _duration(self, rounds: range) -> float:
        """Sum the periods [s] of rounds that were not heard. Of very many, sum a sample."""
        sample = rounds[:MOST_SUMMED]
        seconds = sum(map(self._scenario.schedule.period, sample))
        return seconds * (len(rounds) / len(sample)) if sample else 0.0

    def _first_decisions(self, j: int) -> Decisions:
        """Return the decisions at the first jump: those of the first trigger from then on."""
        later = [number for number in self._triggers if number >= j]
        if not later:
            return self._scenario.mission.opening
        return next(iter(self._triggers[min(later)].values())).decisions

    def _acquit(self, marks: Array, decisions: Decisions, quiet: Collection[int]) -> None:
        """A robot on whose block a neighbour stepped did send it, whatever was heard here."""
        for robot in np.flatnonzero(np.isin(marks, (Mark.MISSED, Mark.SILENT))).tolist():
            neighbours = self._scenario.mission.neighbours(
                robot, decisions.stage, split=bool(decisions.others)
            )
            if robot not in quiet and (marks[neighbours] < Mark.UNSEEN).any():
                marks[robot] = Mark.UNSEEN
                self.unheard_blocks[robot] += 1

    def _time(self, jump: Jump, previous: Jump) -> None:
        """Fill in the round that led to a jump."""
        schedule = self._scenario.schedule
        size = len(self._blocks)
        trigger = self._take_trigger(previous.j)
        self.unheard_triggers += trigger is None
        told = trigger.period if trigger else schedule.period(previous.j)
        jump.period = schedule.exact(previous.j, told)
        jump.t = previous.t + jump.period
        jump.absent = (trigger or previous).absent
        jump.marks = np.zeros(size, np.int8)
        jump.guessed = not trigger
        jump.volunteers = tuple(sorted(self._volunteers.pop(previous.j, ())))
        if trigger:
            jump.decisions = trigger.decisions
            jump.snapshot = trigger.snapshot
        jump.quiet = trigger.quiet if trigger else self._guess_quiet(previous)

    def _guess_quiet(self, previous: Jump) -> dict[int, int]:
        """Tell from their blocks which robots were quiet in a round whose trigger is lacking."""
        return {
            robot: previous.quiet.get(robot, previous.j - 1)
            for robot in self._scenario.schedule.own
            if any(block.unasked and block.round == previous.j for block in self._blocks[robot][:1])
        }

    def _take_trigger(self, number: int) -> Trigger | None:
        """Return the one that robots answered. A new timer repeats a round that nobody heard."""
        issued = self._triggers.pop(number, {})
        for block in (blocks[0] for blocks in self._blocks if blocks):
            if block.round == number and block.running and block.run.timer in issued:
                return issued[block.run.timer]
        return next(reversed(issued.values()), None)

    def _place(self, jump: Jump, robot: int, block: Block | None) -> None:
        """Find a robot's block at a jump, given its first block from then on."""
        spare = robot in jump.decisions.outsiders(len(self._blocks))
        if spare and not (block and block.round == jump.j):  # it stands where it was
            return
        if block is None:
            jump.unknown += (robot,)
            return
        account = block.account
        if block.round > jump.j:
            talked = not any(robot in t.quiet for t in self._triggers.get(jump.j, {}).values())
            self.unheard_blocks[robot] += bool(talked and account and account.round >= jump.j)
            idle = not account or account.round < jump.j + (account.mark >= Mark.WAITED)
            told = jump.moves is not None and account and account.round >= jump.j  # of its move
            if block.reset or told or not idle:
                jump.unknown += (robot,)
                if self._previous:
                    return
        else:
            if block.reset:
                jump.reset += (robot,)
            if jump.moves is not None and block.move is not None and robot not in jump.absent:
                jump.moves[self._scenario.team.block(robot)] = block.move
        jump.x[self._scenario.team.block(robot)] = block.x
        if self._scenario.mission.has_intents:
            jump.intents[robot] = block.intent

    def _mark(self, jump: Jump, robot: int, block: Block | None) -> Mark:
        account = block.account if block else None
        if account and account.round == jump.j - 1:
            if account.waited:
                jump.waited[robot] = account.waited
            if account.fault:
                jump.faults[robot] = account.fault
            return account.mark
        if robot in jump.absent:
            return Mark.ABSENT
        held = self._held[robot]
        took_part = held and held.running and held.round == jump.j - 1
        if held and held.early and account:  # that block went ahead of its trigger
            took_part = False
        never_heard = not (block or held)  # its topic may not have been recorded
        untold = not block and robot in jump.quiet  # its next block would have told
        if took_part or never_heard or untold or (account and account.round >= jump.j):
            return Mark.UNSEEN
        return Mark.MISSED if block and not block.reset else Mark.SILENT
