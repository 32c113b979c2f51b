"""Small turns on the spot, which show when a robot that was held is free again."""

import math

from hybrid_gd_ros.problem.bases.base import Base, Command

PERIOD = 3.3  # [s] before the first turn, and between two
ANGLE = 0.3  # [rad] of one turn
RATE = 1.0  # [rad/s]; faster than any dead band that is allowed for


class TrialTurns:
    """Turns left and right by turns. If it is the pose that is stuck, that takes it nowhere."""

    def __init__(self, base: Base) -> None:
        self._base = base
        self._rate = min(RATE, base.max_turn_rate)
        self._waited = 0.0

    def rest(self) -> None:
        """Wait a whole period before the next turn."""
        self._waited = 0.0

    def command(self, last: Command, elapsed: float) -> Command:
        """Return what to send, `elapsed` [s] after the `last` command."""
        self._waited += elapsed
        number, since = divmod(self._waited, PERIOD)
        if not number or since > min(ANGLE / self._rate, PERIOD / 3):
            return Command()
        wanted = Command(turn=math.copysign(self._rate, number % 2 - 0.5))
        return self._base.reachable(last, wanted, elapsed)
