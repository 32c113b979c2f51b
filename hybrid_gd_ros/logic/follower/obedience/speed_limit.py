"""Learns a speed limit that a base imposes by itself, and keeps the commands near it."""

import math
from collections import deque

from hybrid_gd_ros.logic.follower.control.predictor import Stride

STRIDES = 8  # over which a speed is measured; longer than a sluggish motor takes to reach it
SHORT = 0.75  # the share of its commands below which a body is limited
SLOWEST = 0.015  # [m/s]; a slower body is held, not limited
HEADROOM = 1.2  # times the measured speed that it is told, which shows when the limit is lifted
SAGGED = 0.7  # the share of that speed below which the base scales commands, and limits none


class SpeedLimit:
    """A robot that is told far more than it can do is predicted wrongly, and so it weaves."""

    def __init__(self, top_speed: float) -> None:
        self._top_speed = top_speed
        self._strides: deque[Stride] = deque(maxlen=STRIDES)
        self._first = 0.0  # [m/s] that was measured when the limit was found
        self._scales = False
        self.most = math.inf  # [m/s] that it should be told

    def on_stride(self, stride: Stride) -> None:
        """Take a stride of a body that is driving."""
        self._strides.append(stride)
        if len(self._strides) < STRIDES or self._scales:
            return
        halves = list(self._strides)[: STRIDES // 2], list(self._strides)[STRIDES // 2 :]
        (told_before, seen_before), (told, seen) = map(_speeds, halves)
        if min(seen, seen_before) < max(SLOWEST, SHORT * seen, SHORT * seen_before):
            return  # its speed is not steady
        if self.most == math.inf:
            if seen < SHORT * told and seen_before < SHORT * told_before:
                self._first = seen
                self.most = HEADROOM * seen
        elif min(told, told_before) > SHORT * self.most:
            self._scales = seen < SAGGED * self._first
            lifted = self._scales or HEADROOM * seen > self._top_speed
            self.most = math.inf if lifted else HEADROOM * max(seen, self._first)

    def warning(self) -> str:
        """Name the limit."""
        if self.most == math.inf:
            return ""
        return (
            f"its base drives no faster than {self.most / HEADROOM:.2f} m/s, so it is told less; "
            "lift that speed limit, or set it as `max_speed` in its `base`"
        )


def _speeds(strides: list[Stride]) -> tuple[float, float]:
    """Return the mean speed [m/s] that was commanded, and that was made in its direction."""
    told = sum(complex(*stride.told[:2]) for stride in strides)
    seen = sum(complex(*stride.seen[:2]) for stride in strides)
    elapsed = sum(stride.elapsed for stride in strides)
    made = (seen * told.conjugate()).real / abs(told) if told else 0.0
    return abs(told) / elapsed, made / elapsed
