"""An agent's part in repairing losses: it asks for what it lacks, and repeats what it has sent."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping

from hybrid_gd_ros.descent.schedule import Schedule
from hybrid_gd_ros.logic.messages import TIMER, Ask, Block, Phase, Run, Trigger
from hybrid_gd_ros.logic.repeats import ASK_SPACING, ASKS, COPY_SPACING, Latency, LossRate

KEPT = 4  # of its own blocks, for neighbours that are rounds behind


class Repairs:
    """Call `due` at `deadline`. Every `now` is the robot's own clock [s]."""

    def __init__(self, schedule: Schedule, robot: int) -> None:
        self._robot = robot
        self._quiet = robot in schedule.own  # so the timer cannot always tell what it missed
        self.loss = LossRate()  # of triggers
        self.deadline = math.inf  # when something may next have to be sent
        self._latency: dict[int, Latency] = defaultdict(Latency)  # from a trigger to each's block
        self._heard: dict[int, int] = {}  # the round in which each neighbour was last heard
        self._sent: dict[int, Block] = {}  # by round
        self._trigger = Trigger(Run("", "", ""), 0, 0, Phase.WAITING)
        self._opened = 0.0  # when that came
        self._copy = 0  # tells its repeats and asks apart
        self._copies: list[tuple[float, int]] = []  # to send unasked: when, and to whom
        self._asks: dict[int, list[float]] = {}  # when to ask whom, if it still must

    def begin_round(
        self, trigger: Trigger, answer: Block | None, listeners: Collection[int], now: float
    ) -> None:
        """Take a round's first trigger, the robot's answer if any, and who hears that."""
        self._trigger = trigger
        self._opened = now
        self._copy = trigger.copy
        self._copies, self._asks = [], {}
        if answer and not answer.unasked:
            self._sent[answer.round] = answer
            if len(self._sent) > KEPT:
                del self._sent[next(iter(self._sent))]
            if len(copies := trigger.copies) > max(self._robot, *listeners, 0):
                self._copies = [
                    (now + copy * COPY_SPACING, other)
                    for other in listeners
                    for copy in range(1, max(copies[self._robot], copies[other]))
                ]
        if self._quiet and not trigger.paused:
            end = now + trigger.period - trigger.late
            self._asks[TIMER] = [end + (ask + 1) * ASK_SPACING for ask in range(ASKS)]
        self.deadline = now + (COPY_SPACING if self._copies else ASK_SPACING)

    def close(self) -> None:
        """Send nothing more for this round."""
        self.deadline = math.inf

    def on_block(self, robot: int, block: Block, now: float) -> None:
        """Time a neighbour's block, unless it is a repeat."""
        trigger = self._trigger
        self._heard[robot] = trigger.round
        behind = trigger.round - block.round
        first = block.running and trigger.period and not (block.copy or trigger.copy)
        if first and 0 <= behind < KEPT:
            self._latency[robot].add(now - self._opened + behind * trigger.period)

    def answer(self, robot: int, number: int) -> Block | None:
        """Return its block of a round once more, for one robot."""
        if not (block := self._sent.get(number)):
            return None
        self._copy += 1
        return block._replace(copy=self._copy, to=robot, trail=())

    def due(self, lacking: Mapping[int, int], now: float) -> list[Block | Ask]:
        """Return what to send now, given the robots whose blocks it lacks, and of which rounds."""
        if self.deadline == math.inf:
            return []
        trigger = self._trigger
        copies = [self.answer(other, trigger.round) for time, other in self._copies if time <= now]
        self._copies = [entry for entry in self._copies if entry[0] > now]
        upcoming = [time for time, _ in self._copies]
        self._copy += 1
        asks = []
        for other, number in {**lacking, TIMER: trigger.round + 1}.items():
            times = self._asks[other] if other in self._asks else self._ask_times(other)
            if times and times[0] <= now:
                asks.append(Ask(trigger.run, number, self._copy, other))
            self._asks[other] = [time for time in times if time > now]
            upcoming += self._asks[other]
        self.deadline = min(upcoming, default=math.inf)
        return [*filter(None, copies), *asks]

    def _ask_times(self, other: int) -> list[float]:
        """A neighbour that has been silent for rounds is asked only once in each."""
        if other == TIMER:
            return []
        trigger = self._trigger
        hopeful = trigger.round - self._heard.get(other, -KEPT) < KEPT
        times = self._latency[other].ask_times(trigger.period - trigger.late, hopeful=hopeful)
        return [self._opened + time for time in times]
