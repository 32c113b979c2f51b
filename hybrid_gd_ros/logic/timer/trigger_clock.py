"""When each trigger leaves: the first of a round, its repeats, and calls while the team rests."""

import math
from dataclasses import replace

from hybrid_gd_ros.logic import repeats
from hybrid_gd_ros.logic.messages import Trigger
from hybrid_gd_ros.scenario.scenario import Scenario

ROLL_CALL = 0.25  # [s] between calls for blocks while the team rests
URGENT_CALL = ROLL_CALL / 10  # [s] between the first few after a stop, so that it gets through
PLANNING = 0.02  # [s]; more than it takes to decide an ordinary round
_EARLY = 1e-9  # [s] by which a clock may ring before its time


class TriggerClock:
    """Keeps the `deadline` of the next trigger. Every `now` is the timer's clock [s]."""

    def __init__(self, scenario: Scenario) -> None:
        self.deadline = -math.inf
        self.repairs = repeats.Repairs(scenario.schedule, len(scenario.team))
        self._spacing = repeats.copy_spacing(scenario.schedule)
        self._polled = -math.inf
        self._trigger: Trigger | None = None  # of the round under way
        self._began = 0.0
        self._urgent_calls = 0

    def due(self, now: float) -> bool:
        """Tell whether the deadline has come. So it has when a simulated clock has gone back."""
        if self._polled <= now < self.deadline - _EARLY:
            return False
        self._polled = now
        return True

    def begin_round(self, trigger: Trigger, now: float) -> None:
        """Note that a round's first trigger leaves now."""
        self._began = now
        self._sent(trigger)

    def repeat(self, now: float) -> Trigger | None:
        """Return the next copy of the trigger, while its round lasts."""
        trigger = self._trigger
        if not (trigger and self._began <= now < self._began + trigger.period - _EARLY):
            return None
        self._sent(replace(trigger, copy=trigger.copy + 1))
        return self._trigger

    def rest(self, now: float) -> None:
        """Note that no round is under way."""
        self._trigger = None
        self.deadline = now + (URGENT_CALL if self._urgent_calls else ROLL_CALL)
        self._urgent_calls = max(self._urgent_calls - 1, 0)

    def abandon_round(self) -> None:
        """Send no more copies of this round's trigger."""
        self._trigger = None

    def interrupt(self, now: float) -> None:
        """End the round at once, and call a few times in quick succession."""
        self.abandon_round()
        self.deadline = now
        self._urgent_calls = repeats.COPIES

    def postpone(self, seconds: float) -> None:
        """Let a round last its whole period, though planning held its trigger up for this long."""
        if self._trigger and not self._trigger.copy and seconds > PLANNING:
            self._began += seconds
            self.deadline += seconds

    def _sent(self, trigger: Trigger) -> None:
        self._trigger = trigger
        self.deadline = self._began + trigger.period
        if trigger.copy + 1 < self.repairs.copies(trigger.round + 1):
            self.deadline = min(self.deadline, self._began + (trigger.copy + 1) * self._spacing)
