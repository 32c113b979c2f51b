"""Stops a base whose follower has died or hangs."""

import math

PATIENCE = 0.3  # [s] without a word from the follower
REPEAT = 0.1  # [s] between commands of zero, and the most that one tick adds to the silence


class Backstop:
    """Tells when the agent must command zero. Every `now` is the robot's own clock [s].

    A follower that lives publishes its body, or else says that it has none to publish. So when
    both cease, it commands nothing. Time in which the agent stalled hardly counts, since the
    follower's messages may be waiting for it.
    """

    def __init__(self) -> None:
        self._silence = 0.0
        self._tick = math.inf
        self._sent = -math.inf

    def on_body(self, now: float) -> None:
        """Take a sign of life."""
        self._silence = 0.0
        self._tick = now

    def due(self, now: float) -> bool:
        """Tell whether to command zero at this tick."""
        self._silence += min(max(now - self._tick, 0), REPEAT)
        self._tick = now
        if self._silence < PATIENCE or 0 <= now - self._sent < REPEAT:
            return False
        self._sent = now
        return True
