"""Another program's /clock, read when it is needed, so that its rate costs a node little."""

import math
import time
from typing import Any

from rosgraph_msgs.msg import Clock

from hybrid_gd_ros.ros.runtime.scheduler import Scheduler

FRESH = 0.0002  # [s] of real time for which a reading serves
GRAIN = 0.002  # [s] of simulated time by which an alarm may ring late
LONGEST_WAIT = 0.02  # [s] of real time between two readings
WINDOW = 0.05  # [s] of real time over which the pace is measured
LEAST_RESET = 500_000_000  # [ns]; ticks come a little out of order where two bridges carry them
PAUSED = 1.0  # [s] of real time without a new tick
VERY_SLOW = 0.2  # of real time


class SimulatedClock:
    """Takes a node's subscription to /clock away from its executor, which wakes for each tick.

    `now` never goes back: it carries on across a reset of the world. Only `stamp_ns` starts anew.
    """

    def __init__(self, node: Any) -> None:
        (self.subscription,) = (s for s in node.subscriptions if s.msg_type is Clock)
        node._subscriptions.remove(self.subscription)
        self.scheduler = Scheduler(self.now)
        self.real_time = Scheduler(time.monotonic)  # for what must go on in a pause
        self.resets = 0
        self._tick = self._before_resets = 0  # [ns]
        self._pace = 1.0  # simulated seconds for each real one
        self._read = -math.inf
        self._advanced = time.monotonic()
        self._window = (self._advanced, 0)

    def on_tick(self, nanoseconds: int) -> None:
        """Take a message's time."""
        if 0 <= nanoseconds < self._tick - LEAST_RESET:
            self.resets += 1
            self._before_resets += self._tick - nanoseconds
        elif nanoseconds <= self._tick:
            return
        self._tick = nanoseconds
        self._advanced = real = time.monotonic()
        began, first = self._window
        if real - began > WINDOW:
            measured = (nanoseconds - first) * 1e-9 / (real - began) if first else 1.0
            self._pace = max(measured, 0.7 * self._pace, 1e-6)  # so it outlasts a pause
            self._window = real, nanoseconds

    def stamp_ns(self) -> int:
        """Return the newest tick."""
        if (real := time.monotonic()) - self._read > FRESH:
            self._read = real
            with self.subscription.handle:
                taken = self.subscription.handle.take_message(Clock, False)
            if taken:
                self.on_tick(taken[0].clock.sec * 10**9 + taken[0].clock.nanosec)
        return self._tick

    def steady_ns(self) -> int:
        """Return all the simulated time that has passed."""
        return self.stamp_ns() + self._before_resets

    def now(self) -> float:
        """Return the same in seconds."""
        return self.steady_ns() * 1e-9

    def ring(self) -> float:
        """Ring the alarms that are due. Return the real time [s] until the next may be."""
        self.real_time.ring()
        while (left := self.scheduler.ring()) <= 0:
            pass
        standing = time.monotonic() - self._advanced
        return min(max(max(left, GRAIN) / self._pace, standing / 10, FRESH), LONGEST_WAIT)

    def remark(self) -> str:
        """Say so if time stands, or nearly does."""
        if not self.stamp_ns():
            return "simulated time has not begun: the world is paused, or nothing publishes /clock"
        if time.monotonic() - self._advanced > PAUSED:
            return "simulated time stands still: the world is paused, or /clock has stopped"
        if self._pace < VERY_SLOW:
            return f"simulated time is very slow: it runs at {self._pace:.2g} of real time"
        return ""
