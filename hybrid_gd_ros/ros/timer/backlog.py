"""Tells when a command may have lain in the timer's queues while something overtook it.

A call to a service has no id and no time, and ROS keeps no order between two topics or services.
So after a stop, and after a stall, the timer distrusts commands until it has emptied its queues.
"""

import time
from dataclasses import dataclass
from functools import partial
from typing import Any

from rclpy.task import Future

from hybrid_gd_ros.ros.runtime.node import REAL_TIME
from hybrid_gd_ros.ros.runtime.scheduler import Alarm

DELIVERY = 0.25  # [s] that DDS gets to hand over what has reached this host
STALL = 1.0  # [s] for which the node did not run, after which a sender may have given up
TICK = 0.05  # [s]


@dataclass(eq=False)
class _Drain:
    until: float  # [s]
    done: Any  # a Future


class Backlog:
    """All its times are real, since senders wait and give up in real time."""

    def __init__(self, node: Any) -> None:
        self._node = node
        self._drains: list[_Drain] = []
        self._stall: Any = None  # the Future of the drain after the last stall
        self._ran = time.monotonic()
        Alarm(REAL_TIME, self._tick, TICK)

    @property
    def after_stall(self) -> bool:
        """Whether a command that is read now may have waited through a stall."""
        self._notice_pause()
        return self._stall is not None and not self._stall.done()

    def drain(self) -> Any:
        """Return a Future that is done once all that has come by now has been read."""
        self._drains.append(_Drain(time.monotonic() + DELIVERY, Future()))
        return self._drains[-1].done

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
            self._drains.pop(0).done.set_result(None)
