"""When each trigger leaves: the first of a round, its repeats, and calls while the team stands."""

import math
from dataclasses import replace

from hybrid_gd_ros.logic.messages import SILENCE, Trigger
from hybrid_gd_ros.logic.repeats import COPIES, COPY_SPACING
from hybrid_gd_ros.logic.timer.links import Links
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.scenario.scenario import Scenario

ROLL_CALL = 0.25  # [s] between calls for blocks while no round runs
URGENT_CALL = ROLL_CALL / 10  # [s] between the first few after a stop, so that it gets through
PLANNING = 0.02  # [s]; more than it takes to decide an ordinary round
CALM = 2.0  # [s] for which a team is at rest before its rounds slow down
SLOWEST = 0.7  # the share of the silence that loses a robot, which a round and its pause may take
SIGN_OF_LIFE = 0.35  # [s] between triggers in a pause, which keeps followers and agents led
WATCH = 0.02  # [s] between looks, in a pause, at whether anything has changed
_EARLY = 1e-9  # [s] by which a clock may ring before its time


class TriggerClock:
    """Keeps the `deadline` of the next trigger. Every `now` is the timer's clock [s]."""

    def __init__(self, scenario: Scenario) -> None:
        self.deadline = -math.inf
        self.links = Links(scenario)
        self._slowest = SLOWEST * min(SILENCE, scenario.peer_timeout or SILENCE)  # [s] a round
        self._polled = -math.inf
        self._trigger: Trigger | None = None  # of the round under way, as it was last sent
        self._began = self._broadcast = self._pause_end = 0.0
        self._repeats: list[tuple[float, int, bool]] = []
        self._calm_since = math.inf
        self._urgent_calls = 0
        self._pausing = False

    def due(self, now: float) -> bool:
        """Tell whether the deadline has come. So it has when a simulated clock has gone back."""
        if self._polled <= now < self.deadline - _EARLY:
            return False
        self._polled = now
        return True

    def begin_round(self, trigger: Trigger, now: float) -> None:
        """Note that a round's first trigger leaves now."""
        self._trigger = trigger
        self._began = self._broadcast = now
        self._repeats = self.links.plan(trigger, now)
        self._pausing = False
        self._await_repeat()

    def round_lasts(self, now: float) -> bool:
        """Tell whether a round is under way."""
        trigger = self._trigger
        return bool(trigger and self._began <= now < self._began + trigger.period - _EARLY)

    def repeat(self, now: float) -> Trigger | None:
        """Return a copy of the trigger for the robots that are due one, if any are."""
        until = now - self._began + COPY_SPACING / 2
        owing = self.links.owing
        left = [(t, robot, ask) for t, robot, ask in self._repeats if robot in owing or not ask]
        self._repeats = [entry for entry in left if entry[0] > until]
        self._await_repeat()
        receivers = {robot for time, robot, _ in left if time <= until}
        return self.copy(now, tuple(sorted(receivers))) if receivers else None

    def copy(self, now: float, receivers: tuple[int, ...] = ()) -> Trigger:
        """Return another copy of the round's trigger, for these robots or else for all."""
        assert self._trigger
        copy = self._trigger.copy + 1
        self._trigger = replace(self._trigger, copy=copy, late=now - self._began, to=receivers)
        return self._trigger

    def pauses(self, decisions: Decisions, now: float, *, at_rest: bool) -> bool:
        """Tell whether to hold the next round back: for a team at rest, or for a full channel."""
        trigger = self._trigger
        if not trigger:
            return False
        calm = at_rest and decisions == trigger.decisions
        self._calm_since = min(self._calm_since, now) if calm else math.inf
        rests = now - self._calm_since > CALM and not self.links.owing
        span = min(math.inf if rests else trigger.period * self.links.stretch, self._slowest)
        self._pause_end = self._began + span
        return self._began <= now < self._pause_end - _EARLY

    def pause(self, now: float) -> Trigger | None:
        """Wait on. Return a copy of the trigger, whose lease is over, if a sign of life is due."""
        self.deadline = min(now + WATCH, self._pause_end)
        self._pausing = True
        if now - self._broadcast < SIGN_OF_LIFE:
            return None
        self._broadcast = now
        return self.copy(now)

    def paused(self, now: float) -> float:
        """Return for how long [s] the next round has been held back."""
        trigger = self._trigger
        return max(now - self._began - trigger.period, 0) if trigger and self._pausing else 0.0

    def rest(self, now: float) -> None:
        """Note that no round is under way."""
        self.abandon_round()
        self.deadline = now + (URGENT_CALL if self._urgent_calls else ROLL_CALL)
        self._urgent_calls = max(self._urgent_calls - 1, 0)

    def abandon_round(self) -> None:
        """Send no more copies of this round's trigger."""
        self._trigger = None
        self._calm_since = math.inf
        self._pausing = False

    def interrupt(self, now: float) -> None:
        """End the round at once, and call a few times in quick succession."""
        self.abandon_round()
        self.deadline = now
        self._urgent_calls = COPIES

    def postpone(self, seconds: float) -> None:
        """Let a round last its whole period, though planning held its trigger up for this long."""
        if self._trigger and not self._trigger.copy and seconds > PLANNING:
            self._began += seconds
            self.deadline += seconds
            self.links.on_sent(self._trigger, self._began)

    def _await_repeat(self) -> None:
        assert self._trigger
        self.deadline = self._began + (
            self._repeats[0][0] if self._repeats else self._trigger.period
        )
