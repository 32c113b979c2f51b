"""A base that drives along its heading and turns on the spot."""

import cmath
import math

from hybrid_gd_ros.problem.bases.base import Aim, Base, Command, clamp

GENTLE = 0.2  # the share of the gain that it has at rest
BRISK = 0.04  # [m/s] of speed that add the whole gain


def steer(base: Base, aim: Aim) -> Command:
    """Turn towards the point ahead, and drive once aligned.

    This steers the centre itself. A point on the body's nose would leave the centre that far off.
    """
    backwards = base.reverse and aim.ahead.real < 0
    bearing = cmath.phase(-aim.ahead if backwards else aim.ahead)
    gain = min(GENTLE + abs(aim.velocity) / BRISK, 1) / aim.response
    stoppable = math.sqrt(base.max_turn_acceleration * abs(bearing))
    speed = aim.velocity.real * max(math.cos(bearing), 0.0) ** 4
    return Command(
        speed if base.reverse else max(speed, 0.0), 0.0, clamp(gain * bearing, stoppable)
    )
