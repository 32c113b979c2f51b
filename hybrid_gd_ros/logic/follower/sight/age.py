"""How old a scan is, though its stamp may come from a clock that is off."""

import math
from collections import deque

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.logic.follower.control.predictor import Predictor
from hybrid_gd_ros.logic.follower.pose.base_clock import AHEAD, SAMPLES
from hybrid_gd_ros.logic.follower.sight.brake import into
from hybrid_gd_ros.logic.follower.sight.scan import Scan
from hybrid_gd_ros.logic.messages import recent

USUAL = 0.1  # [s], the age of the quickest scan where no clock tells it
PROMPT = 0.4  # [s]; an older scan is late
OLDEST = 2.0  # [s] for which the robot's own motion is known well enough to move a scan by it
LATE_WAY = 0.09  # [m] that a robot may drive in the time by which a scan is late
PERIOD = 0.19  # [s] at least between two scans that are kept
TELLING = 0.035  # [m] by which a return must be nearer to one expectation than to the other
NEAR_MISS = 0.1  # [m]; a return that is further from both has met something else
FEWEST = 5  # telling returns, by which one side must lead twice the other
SURE = 2  # votes


class ScanAge:
    """An old stamp means a late scan, unless the pose's stamps or the robot's motion say otherwise.

    A fresh scan shows at once that the robot sets off, turns or stops. Every `now` is in [s].
    """

    def __init__(self, predictor: Predictor) -> None:
        self._predictor = predictor
        self._lags: deque[float] = deque(maxlen=SAMPLES)  # [s] by which stamps trail this host
        self._earlier: deque[tuple[float, Array]] = deque(maxlen=6)
        self._votes = 0  # for fresh, less those for late
        self._voted_lag = 0.0
        self._least = 0.0  # [s], the age of the quickest recent scan
        self.seconds = 0.0  # of the last scan

    def on_stamp(self, scan: Scan) -> None:
        """Work out the age of a scan."""
        self._lags.append(scan.age)
        lag = min(self._lags)
        if abs(lag - self._voted_lag) > PROMPT:
            self._voted_lag = lag
            self._votes = 0
        by_clocks = [age for age in (lag, lag + scan.pose_lead) if age > -AHEAD]
        self._least = min(by_clocks, default=USUAL)
        if self._votes >= SURE or (lag <= -AHEAD and self._least > OLDEST):
            self._least = USUAL
        elif self._votes <= -SURE:
            self._least = lag
        self.seconds = min(max(self._least + scan.age - lag, 0), OLDEST)

    def on_returns(self, points: Array, now: float) -> None:
        """Compare the returns of that scan with earlier ones, if its stamp is old."""
        if self.problem():  # they show motion that it has forgotten, which may pass for fresh
            return
        lag = min(self._lags)
        if lag < PROMPT or (self._earlier and recent(self._earlier[-1][0], now, PERIOD)):
            return
        self._earlier.append((now, points))
        then, old = self._earlier[0]
        if not (len(old) and len(points)):
            return
        delay = self._predictor.delay.seconds
        motions = (
            self._predictor.motion(then - delay - age, now - delay - age)
            for age in (0, min(lag, OLDEST))
        )
        if_fresh, if_late = (_misses(into(motion, old), points) for motion in motions)
        fresh = np.count_nonzero(if_fresh < if_late - TELLING)
        late = np.count_nonzero(if_late < if_fresh - TELLING)
        vote = int(fresh >= 2 * late + FEWEST) - int(late >= 2 * fresh + FEWEST)
        self._votes = max(-2 * SURE, min(self._votes + vote, 2 * SURE))

    def on_halt(self) -> None:
        """Give a lidar that was found too late another try."""
        if self.problem():
            self._votes = 0

    @property
    def top_speed(self) -> float:
        """The speed [m/s] at which the robot can still stop for what steps into its way."""
        return LATE_WAY / (self.seconds - PROMPT) if self.seconds > PROMPT else math.inf

    def problem(self) -> str:
        """Name scans that are too late to drive by."""
        if self._votes > -SURE or self._least <= OLDEST:
            return ""
        return f"its scans come {self._least:.1f} s late; find what queues them, such as the radio"

    def warning(self) -> str:
        """Name scans that are late, or may be."""
        if self._least <= PROMPT:
            return ""
        doubt = "" if self._votes <= -SURE else " or the lidar's clock is behind by that much"
        return f"its scans come {self._least:.1f} s late{doubt and ','}{doubt}, so it drives slowly"


def _misses(expected: Array, points: Array) -> Array:
    """Return by how much [m] each expected point misses the surface that was hit on its bearing."""
    ranges = np.interp(np.angle(expected), np.angle(points), np.abs(points), period=math.tau)
    return np.minimum(np.abs(np.abs(expected) - ranges), NEAR_MISS)
