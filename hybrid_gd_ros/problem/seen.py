"""Obstacles that lidars have seen, as discs in whole centimetres."""

import math
from typing import NamedTuple

from hybrid_gd_ros.geometry.floor.discs import Disc

PER_METRE = 100
MOST_SEEN = 64  # discs that the team remembers, which take 768 bytes of a trigger
WIDEST = 0.4  # [m], the radius of the largest
SIGHT = 2.0  # [m] from a robot, within which it reports obstacles


def seen_disc(centre: complex, radius: float) -> Disc:
    """Round a disc to centimetres, so that it is the same number for number in every node."""
    x, y = round(centre.real * PER_METRE), round(centre.imag * PER_METRE)
    size = math.ceil(radius * PER_METRE - 1e-6)
    return Disc(complex(x / PER_METRE, y / PER_METRE), size / PER_METRE)


class Sighting(NamedTuple):
    """What one robot's lidar says of the team's seen obstacles."""

    there: tuple[Disc, ...] = ()  # new ones, and known ones that it still sees
    gone: tuple[Disc, ...] = ()  # known ones that its beams pass through
    braked: bool = False  # it has just slowed its robot, for what is no wall or teammate
