"""Finds how long a command takes to show in the pose."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array

CANDIDATES = np.arange(0, 1.21, 0.02)  # [s]
USUAL = 0.12  # [s], until the robot has moved
BEARABLE = 0.45  # [s], with the motors' own lag
LEVER = 0.08  # [m] that a radian counts as
OUTLIER = 0.008  # [m]; a larger misfit, as from a shove, counts for little more
STILL = 0.002  # [m]
LEVEL = 1.3  # times the way of the stride before, up to which a body has stopped gaining speed
MEMORY = 0.995  # the share of the evidence that outlasts one stride of changing commands
LONGEST_STILL = 12  # strides; a body that ignores its commands for longer is held, not late


def _sizes(motion: Array) -> Array:
    """Keep the way and the turn [m], but not their directions, which a wrong heading spoils."""
    return np.stack([np.hypot(motion[..., 0], motion[..., 1]), LEVER * abs(motion[..., 2])], -1)


class DelayEstimate:
    """Keeps the delay at which the commands have best explained the measured motion.

    It is the whole loop's: radio, driver, motors and tracker. No stamp is needed, so no two clocks
    need agree.
    """

    def __init__(self) -> None:
        self.seconds = USUAL
        self.measured = False
        self._misfit = np.zeros(len(CANDIDATES))
        self._pending = np.zeros(len(CANDIDATES))
        self._still = 0
        self._way = 0.0  # [m] that was measured in the last stride

    def on_stride(self, told: Array, seen: Array) -> None:
        """Take a measured motion, and in a row for each candidate, the commanded one."""
        told = _sizes(told)
        seen = _sizes(seen)
        way = seen[0]
        before = self._way
        self._way = float(seen[0])
        if before > STILL and way < LEVEL * before:  # it may be at a speed limit, and not late
            told[:, 0] = np.minimum(told[:, 0], LEVEL * max(way, before))
        if np.ptp(told, axis=0).max() < STILL / 2:  # steady commands show no delay
            return
        self._pending += OUTLIER**2 * np.log1p(((told - seen) / OUTLIER) ** 2).sum(axis=1)
        self._still = self._still + 1 if np.abs(seen).max() < 2 * STILL else 0
        if self._still > LONGEST_STILL:
            self._pending[:] = 0
        elif not self._still:
            self._misfit = MEMORY * self._misfit + self._pending
            self._pending[:] = 0
            doubt = (0.02 * (CANDIDATES - USUAL)) ** 2
            self.seconds = float(CANDIDATES[np.argmin(self._misfit + doubt)])
            self.measured = bool(np.ptp(self._misfit) > 4 * OUTLIER**2)

    def warning(self) -> str:
        """Name a delay that spoils the driving."""
        if not self.measured or self.seconds <= BEARABLE:
            return ""
        return (
            f"its pose follows its commands with a delay of about {self.seconds:.1f} s, and it "
            f"drives well up to {BEARABLE:g} s; look for a slow radio, a filter in the tracker or "
            "a velocity smoother"
        )
