"""An order that a script has sent."""

import math
import time
from typing import TYPE_CHECKING

from hybrid_gd_ros.common.errors import (
    InputError,
    NoTimerError,
    OrderCancelledError,
    OrderFailedError,
    OrderRefusedError,
    OrderReplacedError,
    OrderTimeoutError,
)
from hybrid_gd_ros.common.phrases import quoted
from hybrid_gd_ros.logic.messages import SILENCE
from hybrid_gd_ros.logic.orders.order import (
    UNKNOWN_OUTCOME,
    Cancel,
    Order,
    OrderState,
    Report,
    Stop,
)

if TYPE_CHECKING:
    from hybrid_gd_ros.ros.client.session import Session

_ERRORS = {
    OrderState.REFUSED: OrderRefusedError,
    OrderState.REPLACED: OrderReplacedError,
    OrderState.CANCELLED: OrderCancelledError,
    OrderState.FAILED: OrderFailedError,
}


def seconds_of(timeout: float | None) -> float:
    """Check a timeout [s]. None is no limit."""
    try:
        if timeout is None or timeout >= 0:
            return math.inf if timeout is None else float(timeout)
    except (TypeError, OverflowError):
        pass
    raise InputError(f"The timeout is {quoted(timeout)}. Give seconds, 0 or more.")


class OrderHandle:
    """An order that was sent. Its attributes keep up with the timer's reports by themselves."""

    def __init__(self, session: "Session", order: Order, given: float | None = None) -> None:
        """Send an order, and return once the timer has accepted it."""
        self._session = session
        self._ticket = ticket = session.send(order, given)
        try:
            session.until(lambda: ticket.report or ticket.overdue, math.inf)
        except KeyboardInterrupt:  # in a notebook the session lives on, and would send it later
            ticket.withdrawn |= not isinstance(order, Stop)
            raise
        if ticket.overdue:
            error = session.unheard(more=f" {UNKNOWN_OUTCOME}" if ticket.ever_sent else "")
            error.order = self
            raise error
        if self._report.state is OrderState.REFUSED:
            raise OrderRefusedError(self.message)

    def __repr__(self) -> str:
        return f"<order {self.id}, {self.state}, {self.progress:.0%} done: {self.message}>"

    @property
    def _report(self) -> Report:
        return self._ticket.report or Report(self.id, OrderState.ACCEPTED, UNKNOWN_OUTCOME)

    @property
    def id(self) -> str:
        """What names the order in reports, triggers and bags."""
        return self._ticket.order.id

    @property
    def state(self) -> str:
        """`accepted` while it is under way; then `arrived`, `cancelled`, `replaced` or `failed`.

        It is `unknown` while the timer has never answered.
        """
        return self._report.state.value if self._ticket.report else "unknown"

    @property
    def done(self) -> bool:
        """Whether it has ended, in whichever way."""
        return self._report.final

    @property
    def message(self) -> str:
        """The timer's last word on it."""
        return self._report.message

    @property
    def distance_left(self) -> float | None:
        """The longest way [m] that any robot has left. None until the timer has measured it."""
        return self._report.distance_left

    @property
    def progress(self) -> float:
        """The share of the way that is done, from 0 to 1."""
        return self._report.progress

    def wait(self, timeout: float | None = None) -> None:
        """Return once the robots' bodies have arrived.

        Args:
            timeout: The most seconds to wait. The order stands after it, and may be waited for
                again.

        Raises:
            OrderReplacedError: Another order, or cmd_vel, took over.
            OrderCancelledError: Someone cancelled it.
            OrderFailedError: The team is jammed or held up, or the run has ended.
            OrderTimeoutError: The time is up.
            NoTimerError: The timer has fallen silent.
        """
        seconds = seconds_of(timeout)
        if not self.done:
            self._session.until(
                lambda: self.done or self._silence() > self._session.patience, seconds
            )
        report = self._report
        if report.state in _ERRORS:
            raise _ERRORS[report.state](report.message)
        if report.final:
            return
        if not self._ticket.report:
            raise self._session.unheard(more=f" {UNKNOWN_OUTCOME}")
        if (silence := self._silence()) > min(SILENCE, self._session.patience):
            raise NoTimerError(
                f"The timer is lost: it has said nothing for {silence:.1f} s. Robots stop without "
                "it. The order goes on if the timer comes back, or is restarted."
            )
        left = "" if report.distance_left is None else f", with {report.distance_left:.2f} m left"
        cause = f": {report.delay}" if report.delay else ""
        raise OrderTimeoutError(f"Timed out after {seconds:g} s{left}{cause}. The order stands.")

    def cancel(self) -> "OrderHandle":
        """Halt the team in shape, unless it has arrived or follows a later order.

        Returns:
            The cancel, whose `wait` returns once the robots stand.
        """
        cancel = OrderHandle(self._session, Cancel(self.id))
        self._session.until(lambda: self.done, self._session.patience)
        return cancel

    def _silence(self) -> float:
        about_to_learn = not self._ticket.report and self._session.timer()
        return 0.0 if about_to_learn else self._ticket.silence(time.monotonic())


def stop_team(session: "Session") -> OrderHandle:
    """Stop the team, and give its robots a moment to confirm it."""
    stop = OrderHandle(session, Stop())
    session.until(lambda: stop.done, SILENCE)
    if stop.state == OrderState.FAILED:
        raise OrderFailedError(stop.message)
    return stop
