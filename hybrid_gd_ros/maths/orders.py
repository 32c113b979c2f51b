"""What the timer decides for the whole team."""

from typing import NamedTuple


class Orders(NamedTuple):
    """Every trigger carries them, so loss cannot split the team and a restart cannot lose them."""

    slots: tuple[int, ...] = ()  # for each robot, the robot whose written slot it takes
