"""What the timer knows of each robot's radio link, and whose block it still lacks."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hybrid_gd_ros.logic import channel, repeats
from hybrid_gd_ros.logic.messages import TIMER_SILENCE, Block, Phase, Trigger, recent
from hybrid_gd_ros.scenario.scenario import Scenario

SLIGHT = 0.01  # loss that slows no team
FULL = 0.24  # loss, under copies beyond the budget, that is taken for a channel which they fill
REMEMBERED = 200  # triggers whose answers are timed


@dataclass
class Link:
    """One robot's link to the timer."""

    up: repeats.LossRate = field(default_factory=repeats.LossRate)
    down: float = 0.0  # the loss, as its agent last told it
    round_trip: repeats.Latency = field(default_factory=repeats.Latency)
    incarnation: int = 0
    heard: float = -math.inf


class Links:
    """Plans the repeats of each round's trigger. Every `now` is the timer's clock [s]."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._links = [Link() for _ in scenario.team.names]
        self._sent: dict[tuple[int, int, bool], float] = {}  # by round, copy and whether it runs
        self._round = -1
        self._filled = False  # whether such copies have been given up
        self.stretch = 1.0  # of this round, by a pause after it
        self.owing: set[int] = set()  # whose block of this round has not come

    def on_sent(self, trigger: Trigger, now: float) -> None:
        """Note that a trigger, or a copy of it, leaves."""
        self._sent[trigger.round, trigger.copy, trigger.phase is Phase.RUNNING] = now
        if len(self._sent) > REMEMBERED:
            del self._sent[next(iter(self._sent))]

    def on_block(self, robot: int, block: Block, now: float) -> None:
        """Take a robot's answer."""
        link = self._links[robot]
        if block.incarnation != link.incarnation:
            link = self._links[robot] = Link(incarnation=block.incarnation)
        link.up.on_serial(block.serial)
        link.heard = now
        if block.early:  # it answers no trigger
            return
        if (sent := self._sent.get((block.round, block.copy, block.running))) is not None:
            link.round_trip.add(now - sent)
        if block.running and block.round == self._round:
            self.owing.discard(robot)

    def on_loss(self, robot: int, share: float) -> None:
        """Take the share of triggers that an agent says it has missed."""
        self._links[robot].down = min(max(share, 0), 1)

    def figures(self) -> tuple[tuple[float, float], ...]:
        """Return each robot's loss, and its delay [s]. Both are means of the two directions."""
        return tuple(((k.up.share + k.down) / 2, k.round_trip.mean / 2) for k in self._links)

    def plan(self, trigger: Trigger, now: float) -> list[tuple[float, int, bool]]:
        """Say in a round's trigger how many copies each link needs, and list its repeats.

        Returns:
            When [s] in the round, to whom, and whether only if that robot is still `owing`.
        """
        self._round = trigger.round
        self.owing = set(range(len(self._links))) - trigger.quiet.keys() - trigger.absent.keys()
        loss = sum(link.up.share for link in self._links) / len(self._links)
        trigger.copies = self._copies(loss)
        usual = float(np.mean(trigger.copies or 1))
        self.stretch = self._budget.stretch(loss, usual) if loss > SLIGHT else 1.0
        planned = [
            (copy * repeats.COPY_SPACING, robot, False)
            for robot, copies in enumerate(trigger.copies)
            for copy in range(1, copies)
        ]
        for robot in self.owing:
            link = self._links[robot]
            hopeful = recent(link.heard, now, TIMER_SILENCE + self._scenario.schedule.tau_max)
            times = link.round_trip.ask_times(trigger.period, hopeful=hopeful)
            planned += [(time, robot, True) for time in times]
        return sorted(planned)

    def _copies(self, shared: float) -> tuple[int, ...]:
        """Go by the team's `shared` loss too, since that is known sooner than each robot's.

        Copies that fit only into slower rounds are tried, until the loss is so high that they may
        be its cause.
        """
        schedule = self._scenario.schedule
        needed = [
            repeats.copies_needed(max(shared, (k.up.share + k.down) / 2), k.round_trip, schedule)
            for k in self._links
        ]
        self._filled = (self._filled or shared > FULL) and shared > SLIGHT
        stretch = 1.0 if self._filled else channel.MOST_STRETCH
        for most in range(max(needed), 1, -1):
            copies = np.minimum(needed, most)
            if self._budget.affords(copies, stretch):
                return tuple(copies.tolist())
        return ()

    @cached_property
    def _budget(self) -> channel.Budget:
        return channel.Budget(self._scenario)
