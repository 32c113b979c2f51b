"""A scenario's `faults` on what a node receives."""

from collections.abc import Callable
from functools import partial
from typing import Any

from hybrid_gd_ros.logic.faulty_link import FaultyLink
from hybrid_gd_ros.ros.runtime.node import TeamNode
from hybrid_gd_ros.ros.runtime.scheduler import Alarm

Take = Callable[[Any], None]


class Radio:
    """Loses and delays messages as the scenario says. Without `faults` it is not in the way."""

    def __init__(self, node: TeamNode, receiver: int) -> None:
        faults = node.scenario.faults
        self._node = node
        self._link = FaultyLink(faults, node.scenario.schedule, receiver) if faults else None

    def hear(self, sender: int, take: Take) -> Take:
        """Put the faults in front of a callback."""
        link = self._link
        node = self._node
        if link is None:
            return take

        def hold(message: Any) -> None:
            if (delay := link.delay(sender, message)) is not None:
                Alarm(node.scheduler, partial(take, message)).set(node.now() + delay)

        return hold
