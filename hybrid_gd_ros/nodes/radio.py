"""One-shot timers, and a scenario's `faults` on what a node receives."""

import heapq
import itertools
import math
from collections.abc import Callable
from typing import Any

from hybrid_gd_ros.logic.link import Link
from hybrid_gd_ros.nodes.node import BareNode, TeamNode

Take = Callable[[Any], None]


class Alarm:
    """Calls back at a time that can be moved. The callback sets the next one."""

    def __init__(self, node: BareNode, callback: Callable[[], None]) -> None:
        self._node, self._timer = node, node.every(0.05, callback)

    def set(self, deadline: float) -> None:
        """Ring at `deadline` [s] of the node's `now`."""
        self._timer.timer_period_ns = int(max(deadline - self._node.now(), 0) * 1e9) + 20_000
        self._timer.reset()


class Radio:
    """Loses and delays messages as the scenario says. Without `faults` it is not in the way."""

    def __init__(self, node: TeamNode, receiver: int) -> None:
        faults, self._node = node.scenario.faults, node
        self._link = Link(faults, node.scenario.schedule, receiver) if faults else None
        self._held: list[tuple[float, int, Take, Any]] = []
        self._counter = itertools.count()
        self._armed = math.inf
        if faults:
            self._alarm = Alarm(node, self._release)

    def hear(self, sender: int, take: Take) -> Take:
        """Put the faults in front of a callback."""
        link = self._link
        if link is None:
            return take

        def hold(message: Any) -> None:
            if (delay := link.delay(sender, message)) is not None:
                due = self._node.now() + delay
                heapq.heappush(self._held, (due, next(self._counter), take, message))
                if (
                    due < self._armed
                ):  # seldom: a reset can make EventsExecutor misfire other timers
                    self._release()

        return hold

    def _release(self) -> None:
        while self._held and self._held[0][0] <= self._node.now():
            _, _, take, message = heapq.heappop(self._held)
            take(message)
        self._armed = self._held[0][0] if self._held else self._node.now() + 3600
        self._alarm.set(self._armed)
