"""One simulated radio channel that the whole team shares."""

import random
from collections import deque

from hybrid_gd_ros.logic.channel import BESIDE_ROUNDS, CAPACITY
from hybrid_gd_ros.logic.messages import TIMER, Admission, Heartbeat
from hybrid_gd_ros.simulation.network import Network

SPAN = 0.5  # [s] over which the load is taken
QUEUE = 0.1  # [s] of waiting frames, beyond which new ones are dropped


class SharedChannel(Network):
    """Frames take turns. Each is lost at `floor`, plus half the channel's load to a `power`.

    A packet between two robots takes two frames, by way of the access point.
    """

    def __init__(self, scenario, floor, power=2):
        self.floor, self.power, self.frames, self.random = floor, power, 0, random.Random(1)
        self._recent, self._free = deque(), 0.0
        super().__init__(scenario)
        self._chatter()

    def _chatter(self):
        """Stand for the heartbeats, the poses and DDS's own packets."""
        self._frame()
        self.after(1 / (BESIDE_ROUNDS * len(self.agents)), self._chatter)

    def _frame(self):
        """Send a frame, and tell whether it arrives."""
        self.frames += 1
        self._recent.append(self.now)
        while self._recent[0] < self.now - SPAN:
            self._recent.popleft()
        if self._free > self.now + QUEUE:
            return False
        self._free = max(self._free, self.now) + 1 / CAPACITY
        load = len(self._recent) / (SPAN * CAPACITY)
        return self.random.random() > self.floor + load**self.power / 2

    def delays(self, sender, receiver, message):
        if isinstance(message, Heartbeat | Admission):
            return [0.001] * (self.random.random() > self.floor)
        hops = (sender != TIMER) + (receiver != TIMER)
        arrives = all(self._frame() for _ in range(hops))
        return [self._free - self.now + 0.001] * arrives
