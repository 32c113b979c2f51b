"""Drives slower than the motors can, by pulses, and learns how slow that is."""

import math

from hybrid_gd_ros.logic.follower.control.predictor import Stride
from hybrid_gd_ros.problem.bases.base import Base, Command

MOST_SPEED = 0.1  # [m/s]; motors that ignore more are at fault
MOST_TURN = 0.9  # [rad/s], likewise
LEAST_WAY = 0.01  # [m] of commanded motion that tell whether the base followed
LEAST_TURN = 0.1  # [rad], likewise
UNDECIDED = 4  # times that much, for which noise may leave it open
RISE = 1.7  # times a command that was ignored
PATIENCE = 0.55  # [s] for which it must not have, since it may only be late
PULSE = 0.06  # [s] at least, so that a motor with inertia feels it


class _Axis:
    """Driving or turning. Its values are complex, so that a holonomic base's drive is one axis."""

    def __init__(self, grain: float, most: float, evidence: float) -> None:
        self._grain = grain
        self._most = most
        self._evidence = evidence
        self.forget()

    def forget(self) -> None:
        self.least = 0.0
        self._on = False
        self._owed = 0j
        self._begin()

    def _begin(self) -> None:
        self._told = self._seen = 0j
        self._way = self._weighted = 0.0  # the commanded way, and that times its speed
        self._waited = self._farthest = 0.0

    def shape(self, wanted: complex, elapsed: float) -> complex:
        """Send the least that works or nothing, so as to give the wanted way on average."""
        if not wanted or abs(wanted) >= self.least:
            self._owed = 0j
            self._on = bool(wanted)
            return wanted and wanted * min(1 + self._grain / 2 / abs(wanted), 2)  # it truncates
        direction = wanted / abs(wanted)
        self._owed += wanted * elapsed
        owed = (self._owed * direction.conjugate()).real
        self._on = owed > self.least * PULSE * (-0.5 if self._on else 0.5)
        sent = direction * self.least * self._on
        self._owed -= sent * elapsed
        return sent

    def learn(self, told: complex, seen: complex, fastest: float, elapsed: float) -> bool:
        if not (told or self._way):
            return False
        self._told = self._told + told
        self._seen = self._seen + seen
        self._way = self._way + abs(told)
        self._weighted = self._weighted + abs(told) * fastest
        self._waited = self._waited + elapsed
        self._farthest = max(self._farthest, abs(self._seen))
        speed = self._weighted / self._way
        size = abs(self._told)
        ignored = abs(self._seen) < size / 4 and self._waited >= PATIENCE
        ignored &= self._farthest < max(size / 3, 0.6 * self._evidence)  # it may go to and fro
        followed = (self._seen * self._told.conjugate()).real > size**2 / 2
        overdue = size > UNDECIDED * self._evidence and self._waited >= PATIENCE
        if size < self._evidence or not (ignored or followed or overdue):
            return False
        before = self.least
        if ignored and speed < self._most:
            self.least = min(max(self._untruncated(RISE * speed), before), self._most)
        self._begin()
        return self.least > before

    def _untruncated(self, size: float) -> float:
        """Return a command of which the base takes at least this size."""
        return (math.ceil(size / self._grain) + 0.1) * self._grain if self._grain else size


class DeadBand:
    """The least speed and turn rate that move a base."""

    def __init__(self, base: Base) -> None:
        self._base = base
        grain = base.resolution
        self._drive = _Axis(grain, min(MOST_SPEED, base.max_speed / 2), LEAST_WAY)
        self._turn = _Axis(grain, min(MOST_TURN, base.max_turn_rate / 2), LEAST_TURN)

    def command(self, last: Command, wanted: Command, elapsed: float) -> Command:
        """Return what to send after `last`. Only a pulse may exceed the acceleration limits."""
        drive = self._drive.shape(complex(wanted.forward, wanted.left), elapsed)
        turn = self._turn.shape(wanted.turn, elapsed).real
        sent = self._base.reachable(last, Command(drive.real, drive.imag, turn), elapsed)
        if math.hypot(sent.forward, sent.left) < (least := self._drive.least):
            drive *= least / max(abs(drive), least)
            sent = Command(drive.real, drive.imag, sent.turn)
        if abs(sent.turn) < self._turn.least:
            sent = sent._replace(turn=math.copysign(self._turn.least, turn) if turn else 0.0)
        return sent

    def on_stride(self, stride: Stride) -> bool:
        """Raise the least command where a small one moved nothing. Tell whether it did."""
        told, seen, fastest, elapsed = stride
        drive = self._drive.learn(
            complex(*told[:2]), complex(*seen[:2]), math.hypot(*fastest[:2]), elapsed
        )
        return self._turn.learn(told.turn, seen.turn, fastest.turn, elapsed) or drive

    def forget(self) -> None:
        """Unlearn, since the body was held or its pose was wrong."""
        self._drive.forget()
        self._turn.forget()
