"""Timed callbacks, rung by the loop that spins the nodes.

They stand in for rclpy's timers. EventsExecutor queues a due timer once more for each reset of any
timer and each message on /clock, and every surplus call skips a later one. On a busy host that can
silence a heartbeat or a control tick for minutes.
"""

import heapq
import itertools
import math
from collections.abc import Callable


class Scheduler:
    """The alarms on one clock [s]."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self.clock = clock
        self._queue: list[tuple[float, int, Alarm]] = []
        self._tickets = itertools.count()

    def enter(self, alarm: "Alarm", deadline: float) -> int:
        """Queue an alarm, and return the ticket that it must still hold when it is due."""
        ticket = next(self._tickets)
        heapq.heappush(self._queue, (deadline, ticket, alarm))
        return ticket

    def ring(self) -> float:
        """Ring the alarm that is due first, if any is. Return the time until the next."""
        now = self.clock()
        queue = self._queue
        if queue and queue[0][0] <= now:
            deadline, ticket, alarm = heapq.heappop(queue)
            if ticket == alarm.ticket:
                if alarm.period:  # keeps its beat, and skips what it has missed
                    alarm.set(now + alarm.period - (now - deadline) % alarm.period)
                alarm.callback()
        return queue[0][0] - self.clock() if queue else math.inf


class Alarm:
    """Calls back every `period`; or with none, once at each time that it is set to."""

    def __init__(
        self, scheduler: Scheduler, callback: Callable[[], None], period: float = 0.0
    ) -> None:
        self._scheduler = scheduler
        self.callback = callback
        self.period = period
        self.ticket = -1
        if period:
            self.set(scheduler.clock() + period)

    def set(self, deadline: float) -> None:
        """Ring at `deadline`, in place of any time that was set before."""
        self.ticket = self._scheduler.enter(self, deadline)
