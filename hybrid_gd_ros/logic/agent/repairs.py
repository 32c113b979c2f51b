"""An agent's part in repairing losses: it asks for what it lacks, and repeats what it has sent."""

import math
from collections.abc import Collection, Mapping

from hybrid_gd_ros.descent.schedule import Schedule
from hybrid_gd_ros.logic.messages import TIMER, Ask, Block, Phase, Run, Trigger
from hybrid_gd_ros.logic.repeats import COPY_SPACING, Latency, LossRate

KEPT = 4  # of its own blocks, for neighbours that are rounds behind


class Repairs:
    """Call `due` at `deadline`. Every `now` is the robot's own clock [s]."""

    def __init__(self, schedule: Schedule, robot: int) -> None:
        self._robot = robot
        self.loss = LossRate()  # of triggers
        self._latency = Latency()  # from a trigger to the neighbours' blocks
        self._trigger = Trigger(Run("", "", ""), 0, 0, Phase.WAITING)
        self._opened = 0.0
        self._sent: dict[int, Block] = {}  # by round
        self._copy = 0  # tells its repeats and asks apart
        self._copies: list[tuple[float, int]] = []  # to send unasked: when, and to whom
        self._asks: list[float] = []  # when to ask for blocks
        self._calls: list[float] = []  # when to ask for the next trigger
        self._asked = False  # in this round
        self._heard: dict[int, int] = {}  # the round in which each neighbour was last heard
        self._quiet = robot in schedule.own  # so the timer cannot always tell what it missed

    @property
    def deadline(self) -> float:
        """When something is next to be sent, unless it has become needless by then."""
        return min(
            [*(time for time, _ in self._copies[:1]), *self._asks[:1], *self._calls[:1], math.inf]
        )

    def begin_round(
        self, trigger: Trigger, sent: Block | None, listeners: Collection[int], now: float
    ) -> None:
        """Plan a round's repairs.

        Args:
            trigger: The first that came of that round.
            sent: The robot's answer, unless it is quiet.
            listeners: The robots that hear its blocks.
            now: When the trigger came.
        """
        self.close()
        self._trigger = trigger
        self._opened = now - trigger.late
        self._copy = trigger.copy
        if sent and not sent.unasked:
            self._sent[sent.round] = sent
            if len(self._sent) > KEPT:
                del self._sent[next(iter(self._sent))]
            if len(copies := trigger.copies) > max(self._robot, *listeners, 0):
                self._copies = sorted(
                    (now + copy * COPY_SPACING, other)
                    for other in listeners
                    for copy in range(1, max(copies[self._robot], copies[other]))
                )
        left = trigger.period - trigger.late
        self._asks = [now + time for time in self._latency.ask_times(left)]
        self._asked = False
        if self._quiet and not trigger.paused:
            self._calls = [now + left + time for time in self._latency.ask_times(trigger.period)]

    def close(self) -> None:
        """Send nothing more for this round."""
        self._copies, self._asks, self._calls = [], [], []

    def on_block(self, robot: int, block: Block, now: float) -> None:
        """Time a neighbour's block, unless it is a repeat."""
        trigger = self._trigger
        self._heard[robot] = trigger.round
        behind = trigger.round - block.round
        first = block.running and trigger.period and not (block.copy or trigger.copy)
        if first and 0 <= behind < KEPT:
            self._latency.add(now - self._opened + behind * trigger.period)

    def answer(self, robot: int, number: int) -> Block | None:
        """Return its block of a round once more, for one robot."""
        if not (block := self._sent.get(number)):
            return None
        self._copy += 1
        return block._replace(copy=self._copy, to=robot, trail=())

    def due(self, lacking: Mapping[int, int], now: float) -> list[Block | Ask]:
        """Return what to send now, given the robots whose blocks it lacks, and of which rounds.

        A neighbour that has been silent for rounds is asked only once in each.
        """
        number = self._trigger.round
        copies = [self.answer(other, number) for time, other in self._copies if time <= now]
        wanted = {}
        if self._asks and self._asks[0] <= now:
            alive = {other for other, heard in self._heard.items() if number - heard < KEPT}
            wanted = {other: n for other, n in lacking.items() if other in alive or not self._asked}
            self._asked = True
        if self._calls and self._calls[0] <= now:
            wanted[TIMER] = number + 1
        self._copies = [entry for entry in self._copies if entry[0] > now]
        self._asks = [time for time in self._asks if time > now and lacking]
        self._calls = [time for time in self._calls if time > now]
        self._copy += 1
        asks = [Ask(self._trigger.run, n, self._copy, other) for other, n in wanted.items()]
        return [*filter(None, copies), *asks]
