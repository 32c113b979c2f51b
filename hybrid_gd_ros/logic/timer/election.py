"""Which of several timers is in charge: the one that the agents obey."""

import math

from hybrid_gd_ros.logic.messages import MOST_NODES, Heartbeat, Phase, recent


def rank(run: str, phase: Phase, instance: str) -> tuple[bool, bool, str]:
    """Order timers by how far they have come. Ties go by name, so exactly one is first."""
    return bool(run), phase is not Phase.WAITING, instance


class Election:
    """What a timer knows of other timers, from their heartbeats and from the agents'."""

    def __init__(self, instance: str, fingerprint: str) -> None:
        self._instance = instance
        self._fingerprint = fingerprint
        self._heard = self._outranked = -math.inf
        self._obeyed: dict[str, tuple[float, str]] = {}  # when a robot last spoke, and of whom

    def on_timer(self, beat: Heartbeat, run: str, phase: Phase, now: float) -> None:
        """Take a timer's heartbeat, while this one is in this run and phase.

        A timer of another scenario has no rank here: it prevails only if agents obey it.
        """
        if beat.instance == self._instance:
            return
        self._heard = now
        senior = rank(beat.run, beat.phase, beat.instance) > rank(run, phase, self._instance)
        if senior and beat.scenario == self._fingerprint:
            self._outranked = now

    def on_agent(self, beat: Heartbeat, now: float) -> None:
        """Take the heartbeat of an agent, whatever its name and scenario."""
        if beat.timer:
            self._obeyed[beat.name] = now, "" if beat.timer_silent else beat.timer
            if len(self._obeyed) > MOST_NODES:
                del self._obeyed[min(self._obeyed, key=self._obeyed.__getitem__)]

    @property
    def alone(self) -> bool:
        """Whether no other timer has ever been heard."""
        return self._heard == -math.inf

    def contested(self, now: float) -> bool:
        """Tell whether another timer is up."""
        return recent(self._heard, now)

    def lost(self, now: float) -> bool:
        """Tell whether this timer must stand by. Rank decides only where the agents do not."""
        obeyed = {
            instance for when, instance in self._obeyed.values() if instance and recent(when, now)
        }
        mine = self._instance in obeyed
        others = bool(obeyed - {self._instance})
        return others if mine != others else recent(self._outranked, now)
