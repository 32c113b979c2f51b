"""A base that drives along its heading and turns on the spot."""

import math

from hybrid_gd_ros.bases.base import Base, Command, clamp, wrap

TURN_GAIN = 5.0  # [1/s]


def steer(base: Base, forward: float, left: float) -> Command:
    """Turn towards the wanted velocity [m/s], given in the body's frame, and drive once aligned.

    This steers the centre itself. A look-ahead point would leave the centre that far off its place.
    """
    bearing, speed = math.atan2(left, forward), math.hypot(forward, left)
    if base.reverse and forward < 0:
        bearing, speed = wrap(bearing + math.pi), -speed
    stoppable = math.sqrt(base.max_turn_acceleration * abs(bearing))
    aligned = max(math.cos(bearing), 0.0) ** 3
    return Command(speed * aligned, 0.0, clamp(TURN_GAIN * bearing, stoppable))
