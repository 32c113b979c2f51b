"""Tells when a command may have lain in the timer's queues while something overtook it.

A call to a service has no id, and ROS keeps no order between two topics or services.
So after a stop, and after a stall, the timer distrusts commands until it has emptied its queues.
"""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from hybrid_gd_ros.ros.runtime.node import REAL_TIME
from hybrid_gd_ros.ros.runtime.scheduler import Alarm

DELIVERY = 0.25  # [s] that DDS gets to hand over what has reached this host
STALL = 1.0  # [s] for which the node did not run, after which a sender may have given up
RESEND = 10.0  # [s] within which DDS sends a lost call again; Fast DDS checks every 3 s
TICK = 0.05  # [s]


class Drain:
    """A while in which the timer reads all that had come by its beginning."""

    def __init__(self) -> None:
        self.until = time.monotonic() + DELIVERY
        self.done = False
        self._waiting: list[Callable[[], None]] = []
        self._ended = -math.inf  # [s since 1970]

    @classmethod
    def over(cls) -> "Drain":
        """Return one that ended long ago."""
        drain = cls()
        drain.done = True
        return drain

    def then(self, action: Callable[[], None]) -> None:
        """Do something once it has ended."""
        if self.done:
            action()
        else:
            self._waiting.append(action)

    def end(self) -> None:
        """Note that the queues have been read."""
        self._ended = time.time()
        self.done = True
        while self._waiting:
            self._waiting.pop(0)()

    def covers(self, sent: float) -> bool:
        """Tell whether a call that is read now may be from before the end.

        `sent` is by the caller's clock, which may be wrong. So it counts only for as long as a
        lost call can come again. It is 0 where the middleware does not tell.
        """
        return not self.done or 0 < sent < self._ended <= time.time() < self._ended + RESEND


class Backlog:
    """All its times are real, since senders wait and give up in real time."""

    def __init__(self, node: Any) -> None:
        self._node = node
        self._drains: list[Drain] = []
        self._stall = Drain.over()
        self._ran = time.monotonic()
        Alarm(REAL_TIME, self._tick, TICK)

    def last_stall(self) -> Drain:
        """Return the drain after the last stall, even if that has only just ended."""
        self._notice_pause()
        return self._stall

    def drain(self) -> Drain:
        """Begin a drain."""
        self._drains.append(Drain())
        return self._drains[-1]

    def _notice_pause(self) -> None:
        now = time.monotonic()
        pause = now - self._ran
        self._ran = now
        if pause > DELIVERY:
            for drain in self._drains:
                drain.until = now + DELIVERY
        if pause > STALL:
            self._stall = self.drain()

    def _tick(self) -> None:
        self._notice_pause()
        if self._drains and self._drains[0].until < self._ran:
            # A task takes its turn behind the messages that the executor has queued.
            self._node.executor.create_task(partial(self._finish, self._ran))

    def _finish(self, read_up_to: float) -> None:
        self._notice_pause()
        while self._drains and self._drains[0].until < read_up_to:
            self._drains.pop(0).end()
