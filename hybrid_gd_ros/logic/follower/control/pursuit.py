"""The control law: from a setpoint and a pose to the velocity that the body should have."""

import cmath
import math
from dataclasses import replace

from hybrid_gd_ros.logic.follower.control.reversing import Reversing
from hybrid_gd_ros.problem.bases import DRIVES
from hybrid_gd_ros.problem.bases.base import Aim, Base, Command, Pose, clamp

RESPONSE = 0.2  # [s] in which it corrects an error
CAUTION = 0.35  # the share of the delay that is added to that
SMOOTHING = 0.04  # [s]; a setpoint's velocity changes at every round, and may pause between two
BRAKING = 0.9  # the share of the base's acceleration that it counts on
SLUGGISH = 0.2  # [s], the longest time constant of motors that is allowed for
LEAST_AHEAD = 0.012  # [m] beyond the setpoint that it steers for
AHEAD = 2.0  # and further by the way that it drives in so many response times
STANDING = 0.0005  # [m/s] below which a setpoint has no direction
ARRIVED = 0.002  # [m] within which it comes to rest
DEPARTED = 0.007  # [m] beyond which it sets out again, so that noise turns no wheel
PRECISE = 0.02  # [m] of scatter, up to which a robot steers for the very setpoint
OVERSHOT = 0.0095  # [m] beyond the setpoint at which a base without reverse turns round


class Pursuit:
    """Follows a setpoint at its braking distance, so that it can stop wherever the setpoint does.

    Vectors in the plane are complex numbers.
    """

    def __init__(self, base: Base, margin: float) -> None:
        self.reversing = Reversing()
        self._base = base
        self._most_slack = margin / 3
        self._slack = 0.0  # [m] to the side of the setpoint that are not worth a turn
        self.rest()

    def steer_as(self, base: Base, scatter: float) -> None:
        """Take what the base can do from now on, and by how much [m] its localiser scatters."""
        self._base = base
        if not self._resting:  # or a robot that has arrived would set out again
            self._slack = min(max(scatter - PRECISE, 0.0) / 2, self._most_slack)

    @property
    def arrived(self) -> bool:
        """Whether the body rests on a setpoint that stands."""
        return self._resting

    def rest(self) -> None:
        """Start the next motion from rest."""
        self._velocity = 0j
        self._recent = 0j
        self._resting = True

    def wanted(
        self, pose: Pose, position: complex, velocity: complex, elapsed: float, delay: float
    ) -> Command:
        """Return the command for a setpoint in the shared frame, `elapsed` [s] after the last.

        A prediction over a longer `delay` [s] is less sure, so it acts on that more gently.
        """
        response = RESPONSE + CAUTION * delay
        self._velocity += (velocity - self._velocity) * -math.expm1(-elapsed / SMOOTHING)
        self._recent += (self._velocity - self._recent) * -math.expm1(-elapsed / (delay + 0.1))
        to_body = cmath.rect(1, -pose.heading)
        error = (position - complex(pose.x, pose.y)) * to_body
        velocity = self._velocity * to_body
        error -= 1j * clamp(error.imag, self._slack)
        speed = abs(velocity)
        braking = BRAKING * self._base.max_acceleration
        self._resting = speed < STANDING and self._near(error)
        if self._resting:
            return Command()
        direction = velocity / max(speed, STANDING)
        sure = error - self._coasting(error, self._recent * to_body, delay)
        wanted = velocity + (sure - velocity * speed / (2 * braking)) / response
        stoppable = math.sqrt(2 * braking * abs(sure))
        if abs(wanted) > stoppable:
            wanted *= stoppable / abs(wanted)
        passed = max(-(error * direction.conjugate()).real, 0.0)  # no reason to turn round
        ahead = error + direction * (passed + LEAST_AHEAD + AHEAD * response * speed)
        base = self._base
        aim = Aim(wanted, ahead, response)
        if base.drive == "differential" and not self.reversing.allowed(base, aim, speed):
            base = replace(base, reverse=False)
        return DRIVES[base.drive](base, aim)

    def _coasting(self, error: complex, recent: complex, delay: float) -> complex:
        """Return the part of an error [m] that sluggish motors may yet close, after slowing down.

        To wait for that costs less than to overshoot, and then back up or turn round.
        """
        if (slowed := abs(recent) - abs(self._velocity)) <= 0:
            return 0j
        direction = recent / abs(recent)
        left = max((error * direction.conjugate()).real, 0.0)
        return direction * min(slowed * min(delay, SLUGGISH), left)

    def _near(self, error: complex) -> bool:
        """Tell whether to stand. The last millimetres to the side are not worth a turn."""
        if error.real < 0 and not self._base.reverse:
            error = complex(error.real * DEPARTED / OVERSHOT, error.imag)
        if self._resting:
            return abs(error) < DEPARTED
        if self._base.drive == "holonomic" and self._base.reverse:
            return abs(error) < ARRIVED
        left_to_drive = abs(error.real) if self._base.reverse else error.real
        return abs(error) < DEPARTED - ARRIVED / 2 and left_to_drive < ARRIVED
