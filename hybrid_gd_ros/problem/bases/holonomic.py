"""A base that drives in any direction."""

from hybrid_gd_ros.problem.bases import differential
from hybrid_gd_ros.problem.bases.base import Aim, Base, Command


def steer(base: Base, aim: Aim) -> Command:
    """Drive at the wanted velocity."""
    if aim.velocity.real < 0 and not base.reverse:
        return differential.steer(base, aim)
    return Command(aim.velocity.real, aim.velocity.imag)
