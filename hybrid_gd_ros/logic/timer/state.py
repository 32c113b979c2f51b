"""The states of a timer. docs/reference/nodes.md draws them."""

from enum import Enum

from hybrid_gd_ros.logic.messages import Phase


class TimerState(str, Enum):
    """What a timer is doing. In the last four it leads a run."""

    GATHERING = "gathering"  # some agent is unheard, or still obeys another timer
    STANDBY = "standby"  # another timer is in charge
    WAITING = "waiting"  # for the team to be ready, or for `start`
    RUNNING = "running"
    STOPPED = "stopped"
    ENDED = "ended"

    @classmethod
    def of(cls, phase: Phase, *, leads: bool, outranked: bool) -> "TimerState":
        """Name the state of a timer whose triggers have this phase."""
        if outranked:
            return cls.STANDBY
        return cls(phase.value) if leads else cls.GATHERING
