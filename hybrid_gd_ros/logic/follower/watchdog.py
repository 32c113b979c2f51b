"""Notices commands that bring a robot no nearer to its setpoint."""

import math

from hybrid_gd_ros.bases.base import Command

MOST_TURN = 2 * math.tau  # [rad]


class Watchdog:
    """Allows a bounded amount of driving while the setpoint stands.

    The agent moves its setpoint only while the body keeps up. So a robot that is held, or whose
    pose is frozen or turned, soon has a standing setpoint, and would chase it for ever.
    """

    def __init__(self, slack: float, headway: float) -> None:
        """Allow `slack` [m] of detour, anew whenever the setpoint has gone `headway` [m]."""
        self._slack, self._headway = slack, headway
        self.renew(0.0)

    @property
    def tripped(self) -> bool:
        """Whether the allowance is spent."""
        return self._way < 0 or self._turn < 0

    def renew(self, distance: float) -> None:
        """Allow a new approach from this distance [m]."""
        self._way, self._turn, self._led = distance + self._slack, MOST_TURN, 0.0

    def on_setpoint(self, moved: float, distance: float) -> None:
        """Take how far [m] the setpoint has moved, and how far it now is from the body."""
        self._led += moved
        if self._led > self._headway:
            self.renew(distance)

    def on_command(self, command: Command, elapsed: float) -> None:
        """Count a command that is held for `elapsed` [s]."""
        self._way -= math.hypot(command.forward, command.left) * elapsed
        self._turn -= abs(command.turn) * elapsed
