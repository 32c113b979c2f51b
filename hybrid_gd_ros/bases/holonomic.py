"""A base that drives in any direction."""

from hybrid_gd_ros.bases import differential
from hybrid_gd_ros.bases.base import Base, Command


def steer(base: Base, forward: float, left: float) -> Command:
    """Drive at the wanted velocity [m/s], given in the body's frame."""
    if forward < 0 and not base.reverse:
        return differential.steer(base, forward, left)
    return Command(forward, left)
