"""Decides what a robot does when its body fails to follow the commands."""

import math

from hybrid_gd_ros.logic.follower.control.predictor import Stride
from hybrid_gd_ros.logic.follower.obedience.shortfall import Kind, Lapse, Shortfall
from hybrid_gd_ros.logic.follower.obedience.speed_limit import SpeedLimit
from hybrid_gd_ros.logic.follower.obedience.standstill import Standstill
from hybrid_gd_ros.logic.follower.obedience.workarounds import Workarounds
from hybrid_gd_ros.problem.bases.base import Base, Command, Pose

PROVEN = 0.1  # [m] of sound driving that show that the robot is free
PASSED = 0.05  # [m] beyond the spot where it was held, likewise
ELSEWHERE = 0.6  # [m] from the spot at which it was held up
ARRIVED = 1.0  # [s] at rest on its setpoint, which shows that too
GENTLE = 0.06  # [m/s] at which it feels for an obstacle
CLOSE = 0.15  # [m] from where its base backed off, within which even its second try is gentle


class Watchdog:
    """Gives a robot two tries at one place. After that it is held up, and only feels its way.

    Tries are counted until the robot has passed the spot, however well it drives up to it.
    """

    def __init__(self, base: Base) -> None:
        self._base = base
        self.renew()

    def renew(self) -> None:
        """Forget every doubt."""
        self._shortfall = Shortfall()
        self._workarounds = Workarounds(self._base)
        self._speed_limit = SpeedLimit(self._base.max_speed)
        self._lapse: Lapse | None = None  # the last one, until the robot has got past it
        self._tries = 0
        self._close = False  # to a spot at which its base backed off
        self._was_stopped = False  # its pose froze and thawed on the spot
        self.standstill: Standstill | None = None

    @property
    def base(self) -> Base:
        """The base to steer by."""
        return self._workarounds.base

    @property
    def problem(self) -> str:
        """Why the robot stands, or only feels its way."""
        standstill = self.standstill
        if not self._lapse or not (standstill or self._tries > 1):
            return ""
        kind = self._lapse.kind
        evidence = self._lapse.evidence
        if standstill and standstill.pushed and self._tries < 2:
            return "it is being pushed, or its base backs off; it goes on once it is left alone"
        found = f"its pose does not follow its commands: {evidence}, so {kind.value}"
        if self._tries < 2:
            return f"{found}; it will try again"
        if kind in (Kind.ASKEW, Kind.MIRRORED):
            return f"{found}; mend that, then stop and start"
        return f"it is held up, as {found}; free it, and it goes on by itself within 30 s"

    def warnings(self) -> list[str]:
        """Name the limits of the base that the robot puts up with."""
        found = self._workarounds.warnings()
        if limit := self._speed_limit.warning():
            found.append(limit)
        elif self._shortfall.slow:
            found.append(
                f"it is much slower than it is told ({self._shortfall.slow}); look for a speed "
                "limit in its base, or lower `max_speed` and `max_turn_rate` in its `base`"
            )
        return found

    def excuse(self) -> None:
        """Forget the commands that have come to nothing so far."""
        self._shortfall.excuse()

    def on_thaw(self) -> None:
        """Take it that a pose froze because the body was stopped, which has cost it a try."""
        self._shortfall.begin()
        self._was_stopped = True

    def restrain(self, wanted: Command) -> Command:
        """Slow down a robot that is held up, or whose base has a speed limit."""
        most = min(self._speed_limit.most, GENTLE if self._tries > 1 or self._close else math.inf)
        if (speed := math.hypot(wanted.forward, wanted.left)) <= most:
            return wanted
        share = most / speed
        return Command(share * wanted.forward, share * wanted.left, wanted.turn)

    def on_stride(self, stride: Stride, pose: Pose, idle: float, *, arrived: bool) -> None:
        """Take a stride to a pose, of a body that has been told to stand for `idle` [s]."""
        here = complex(pose.x, pose.y)
        last = self._lapse
        bump = last if last and last.kind is Kind.BACKED_OFF and self._tries else None
        self._close = bool(bump and abs(here - bump.spot) < CLOSE)
        if self.standstill:
            self._stand(self.standstill, stride, here, idle)
            return
        self._speed_limit.on_stride(stride)
        if lapse := self._shortfall.on_stride(stride, pose):
            self._on_lapse(lapse)
        elif self._lapse and (self._is_past(self._lapse, here) or (arrived and idle > ARRIVED)):
            self._lapse = None
            self._tries = 0

    def _on_lapse(self, lapse: Lapse) -> None:
        last = self._lapse
        again = bool(last and abs(lapse.spot - last.spot) < ELSEWHERE)
        if lapse.new or not again:
            self._tries = self._tries + 1 if again else self._first_tries(lapse)
            self._was_stopped = False
            self._workarounds.on_lapse(lapse.kind, again=again)
        self._lapse = lapse
        if lapse.lasting or self._tries > 1:
            self.standstill = Standstill(lapse, self._tries)

    def _first_tries(self, lapse: Lapse) -> int:
        """Return how many tries the first lapse at a place counts for."""
        if lapse.jumped:  # a localiser may report one shove in several parts
            return 0
        stopped_again = lapse.kind is Kind.FORWARD and self._shortfall.sound < PROVEN
        return 2 if self._was_stopped and stopped_again else 1

    def _stand(self, standstill: Standstill, stride: Stride, here: complex, idle: float) -> None:
        standstill.on_stride(stride, here, idle)
        self._lapse = standstill.lapse
        self._tries = standstill.tries
        if standstill.over:
            self.standstill = None
            self._shortfall.begin(wary=self._tries > 0)

    def _is_past(self, lapse: Lapse, here: complex) -> bool:
        beyond = ((here - lapse.spot) * lapse.direction.conjugate()).real
        past = beyond > PASSED or abs(here - lapse.spot) > ELSEWHERE or not lapse.direction
        return past and self._shortfall.sound > PROVEN
