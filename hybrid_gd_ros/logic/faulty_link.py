"""A scenario's `faults`, applied to what one node receives."""

from hybrid_gd_ros.descent.schedule import Schedule, draw
from hybrid_gd_ros.logic.messages import Ask, Block, Heartbeat, Phase, Trigger
from hybrid_gd_ros.scenario.faults import Faults


class FaultyLink:
    """Decides each message's fate from the seed, so a simulation and a live run lose the same.

    Faults act while the team runs. Gathering it and collecting the last blocks are spared.
    """

    def __init__(self, faults: Faults, schedule: Schedule, receiver: int) -> None:
        self._faults = faults
        self._schedule = schedule
        self._receiver = receiver
        self._round = 0
        self._time = 0.0
        self._running = False

    def delay(self, sender: int, message: Trigger | Block | Ask | Heartbeat) -> float | None:
        """Return how long [s] the message takes, or None if it is lost."""
        if isinstance(message, Heartbeat):
            return None if self._running and self._cut(sender) else 0.0
        if isinstance(message, Trigger):
            self._running = message.phase is Phase.RUNNING
        elif isinstance(message, Block):
            self._running = message.running
        if not self._running:
            return 0.0
        faults = self._faults
        while faults.outages and self._round < min(message.round, 10**7):
            self._time += self._schedule.period(self._round)
            self._round += 1
        key = (faults.seed, sender, self._receiver, message.round, message.copy)
        if self._cut(sender) or draw("loss", *key) < faults.loss:
            return None
        return faults.delay + faults.jitter * (2 * draw("delay", *key) - 1)

    def _cut(self, sender: int) -> bool:
        return any(
            robot in (sender, self._receiver) and begin <= self._time < end
            for robot, begin, end in self._faults.outages
        )
