"""Blends a localiser's corrections into the pose, so that their scatter steers no wheel."""

import math
from collections import deque
from statistics import median

from hybrid_gd_ros.problem.bases.base import Command, Pose, wrap

BLENDING = 0.3  # [m] of driving over which a correction shrinks by a factor of e
CAUTION = 10.0  # times the scatter is added to that way
LEAST_RATE = 0.08  # [m] of correction for each metre driven, so that none is left for good
ARRIVING = 0.1  # [m/s] below which driving counts for less; a step aside then costs a wide turn
LARGE = 0.25  # [m]; a larger correction is no scatter
LARGE_TURN = 0.35  # [rad], likewise
SMALLEST = 0.0005  # [m]; a smaller change is rounding, and no correction
CONFIRMED = 6.0  # times the last correction bounds the scatter; a tiny one confirms the one before
KEPT = 5  # corrections, which tell how much the localiser scatters


class Corrections:
    """Follows odometry at once, and the localiser only as the robot drives.

    AMCL corrects a robot whenever it has turned a little. A robot that turned towards its goal
    after each correction would cause the next one, and never rest.
    """

    def __init__(self) -> None:
        self._steps: deque[complex] = deque(maxlen=KEPT)  # [m] by which the last ones moved it
        self.scatter = 0.0  # [m] by which they usually differ
        self.forget()

    def forget(self) -> None:
        """Take the next pose as it is."""
        self._origins: tuple[Pose, Pose] | None = None  # of odometry: as read, and as blended
        self._way = 0.0

    def on_command(self, command: Command, elapsed: float) -> None:
        """Take what the robot is told for `elapsed` [s]."""
        speed = math.hypot(command.forward, command.left)
        self._way += speed * elapsed * min(speed / ARRIVING, 1)

    def blend(self, pose: Pose, odometry: Pose) -> Pose:
        """Return the pose to steer by, given the localiser's and the odometry that it rests on."""
        blended = pose
        if self._origins:
            uncorrected, carried = (origin.then(odometry) for origin in self._origins)
            if pose.distance(uncorrected) > SMALLEST:
                self._steps.append(complex(*pose[:2]) - complex(*uncorrected[:2]))
                self.scatter = _scatter(self._steps)
            blended = self._towards(carried, pose)
        back = odometry.inverse()
        self._way = 0.0
        self._origins = pose.then(back), blended.then(back)
        return blended

    def _towards(self, carried: Pose, pose: Pose) -> Pose:
        """Take a part of what is still to be corrected. A heading costs no more than its turn."""
        left = carried.distance(pose)
        turn = abs(wrap(pose.heading - carried.heading))
        if left > min(2 * max(map(abs, self._steps), default=0.0), LARGE) or turn > LARGE_TURN:
            return pose
        rate = max(1 / (BLENDING + CAUTION * self.scatter), LEAST_RATE / max(left, SMALLEST))
        heading = carried.towards(pose, -math.expm1(-self._way / BLENDING)).heading
        return carried.towards(pose, -math.expm1(-rate * self._way))._replace(heading=heading)


def _scatter(steps: deque[complex]) -> float:
    """Leave out what they share, which is drift of the odometry, and the largest: a shove."""
    if len(steps) < 3:
        return max(map(abs, steps))
    drift = complex(median(step.real for step in steps), median(step.imag for step in steps))
    usual = sorted(abs(step - drift) for step in steps)[-2]
    return min(usual, CONFIRMED * abs(steps[-1]))
