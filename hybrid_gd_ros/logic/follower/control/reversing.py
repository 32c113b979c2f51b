"""Lets a robot back up for a short way, and has it turn round for a long one."""

import cmath

from hybrid_gd_ros.problem.bases.base import Aim, Base, Command

SHORT_WAY = 0.2  # [m] that it may reverse
LAST_STRETCH = 0.1  # [m] more, once the setpoint has nearly come to rest
ARRIVING = 0.04  # [m/s] below which a setpoint has nearly come to rest
HURRYING = 0.5  # the share of the top speed above which a setpoint may have far to go
STRAIGHT = 0.4  # [rad]; a turn to back up along another line is wasted if the way proves long


class Reversing:
    """Bumpers and cliff sensors face forwards, and people expect a robot to drive that way.

    A follower knows only the next few centimetres, so a way is long once it has proved to be.
    """

    def __init__(self) -> None:
        self._reversed = 0.0  # [m], less what it has driven forwards since
        self._turning_round = False

    def allowed(self, base: Base, aim: Aim, speed: float) -> bool:
        """Tell whether to reverse towards a setpoint that moves at this speed [m/s]."""
        if aim.ahead.real >= 0:
            if self._turning_round:
                self._turning_round = False
                self._reversed = 0.0
            return True
        most = SHORT_WAY + (LAST_STRETCH if speed < ARRIVING else 0.0)
        aslant = speed > HURRYING * base.max_speed and abs(cmath.phase(-aim.ahead)) > STRAIGHT
        self._turning_round |= aslant or self._reversed > most
        return not self._turning_round

    def on_command(self, command: Command, elapsed: float) -> None:
        """Take what it is told for `elapsed` [s]."""
        self._reversed = max(self._reversed - command.forward * elapsed, 0.0)
