"""Notices a pose that does not follow the commands."""

import cmath
import math

from hybrid_gd_ros.logic.follower.predictor import Stride

MOST_WAY, MOST_TURN = 0.08, 2.5  # [m], [rad] of commands that may come to nothing
CREDIT = 2.5  # a body that makes good one part in this many of its commands follows them
PAUSE = 1.5  # [s] for which the pose must rest before the second try
COASTING = 0.6  # [s] after a stop, in which motion may still be the body's own
PUSH = 0.025  # [m] of motion at rest, which only a hand can cause
PROVEN = 0.1  # [m] of sound driving, which forgives the first try


class Watchdog:
    """Gives a robot two tries, and then keeps it standing.

    A robot that is held or pushed looks at first like one with a wrong heading. So it stands. If
    its pose moves all the same, it is being pushed, and it goes on once it is left alone.
    """

    def __init__(self) -> None:
        self.renew()

    def renew(self) -> None:
        """Forget every doubt."""
        self.problem, self._tries, self._sound = "", 0, 0.0
        self._pushed, self._pushed_at = 0j, 0.0
        self.excuse()

    def excuse(self) -> None:
        """Forget the commands that have come to nothing so far."""
        self._way = self._turn = 0.0  # that it is short of
        self._told_way = self._told_turn = self._seen_turn = 0.0
        self._seen_way = 0j  # along and across the commanded direction

    def on_stride(self, stride: Stride, idle: float) -> None:
        """Take a stride of a body that has been told to stand for `idle` [s]."""
        told, seen = complex(*stride.told[:2]), complex(*stride.seen[:2])
        if self.problem:
            self._stand(seen, idle)
            return
        if way := abs(told):
            seen *= told.conjugate() / way
            self._way = max(self._way + min(way - CREDIT * seen.real, way + 0.005), 0.0)
            self._told_way, self._seen_way = self._told_way + way, self._seen_way + seen
        if turn := abs(stride.told.turn):
            turned = stride.seen.turn * math.copysign(1, stride.told.turn)
            self._turn = max(self._turn + turn - CREDIT * turned, 0.0)
            self._told_turn, self._seen_turn = self._told_turn + turn, self._seen_turn + turned
        if not self._way:
            self._sound, self._told_way, self._seen_way = self._sound + way, 0.0, 0j
        if not self._turn:
            self._told_turn = self._seen_turn = 0.0
        if self._way > MOST_WAY or self._turn > MOST_TURN:
            self._tries = 1 if self._sound > PROVEN else self._tries + 1
            remedy = "it will try again" if self._tries < 2 else "mend that, then stop and start"
            self.problem = f"its pose does not follow its commands: {self._evidence()}; {remedy}"
            self._sound, self._pushed, self._pushed_at = 0.0, 0j, 0.0
            self.excuse()

    def _stand(self, seen: complex, idle: float) -> None:
        if idle > COASTING:
            self._pushed += seen
        if abs(self._pushed) > PUSH:
            self.problem = "it is being pushed, and goes on once it is left alone"
            self._tries, self._pushed, self._pushed_at = 0, 0j, idle - COASTING
        if self._tries < 2 and idle > self._pushed_at + PAUSE:
            self.problem = ""

    def _evidence(self) -> str:
        held = "it may be held, its motors may be off, or its base may drop the commands"
        if self._turn > MOST_TURN:
            mirrored = self._seen_turn < -self._told_turn / 3
            return (
                f"told to turn {self._told_turn:.1f} rad, it turned {self._seen_turn:.1f} rad, so "
                + (
                    "its tracker's z axis may point down, or its motors be swapped"
                    if mirrored
                    else held
                )
            )
        distance, angle = cmath.polar(self._seen_way)
        moved = f"told to drive {self._told_way:.2f} m, it moved {distance:.2f} m"
        if distance < self._told_way / 2:
            return f"{moved}, so {held}"
        return (
            f"{moved} at {math.degrees(angle):.0f}° to that, so it was pushed, or the heading of "
            "its pose is not where it faces"
        )
