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
from hybrid_gd_ros.logic.orders.order import Cancel, Order, OrderState, Report

if TYPE_CHECKING:
    from hybrid_gd_ros.ros.client.link import Link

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


def no_timer(link: "Link") -> NoTimerError:
    """Build the error for a timer that never answered."""
    return NoTimerError(
        f"No timer answered under {link.topics.team('')} in {link.patience:g} s. Is the team up, "
        f"with this ROS_DOMAIN_ID ({link.domain_id}) and namespace? On simulated time, does /clock "
        "run?"
    )


class OrderHandle:
    """An accepted order. Its attributes keep up with the timer's reports by themselves."""

    def __init__(self, link: "Link", order: Order) -> None:
        """Send an order, and return once the timer has accepted it."""
        self._link = link
        self._ticket = ticket = link.run(lambda: link.orders.send(order))
        try:
            answered = link.until(lambda: ticket.report, link.patience)
        except KeyboardInterrupt:  # in a notebook the link lives on, and would send it later
            ticket.withdrawn = True
            raise
        if not answered:
            raise no_timer(link)
        if self._report.state is OrderState.REFUSED:
            raise OrderRefusedError(self.message)

    def __repr__(self) -> str:
        return f"<order {self.id}, {self.state}, {self.progress:.0%} done: {self.message}>"

    @property
    def _report(self) -> Report:
        assert self._ticket.report
        return self._ticket.report

    @property
    def id(self) -> str:
        """What names the order in reports, triggers and bags."""
        return self._ticket.order.id

    @property
    def state(self) -> str:
        """`accepted` while it is under way; then `arrived`, `cancelled`, `replaced` or `failed`."""
        return self._report.state.value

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
            self._link.until(lambda: self.done or self._silence() > self._link.patience, seconds)
        report = self._report
        if report.state in _ERRORS:
            raise _ERRORS[report.state](report.message)
        if report.final:
            return
        if (silence := self._silence()) > min(SILENCE, self._link.patience):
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
        cancel = OrderHandle(self._link, Cancel(self.id))
        self._link.until(lambda: self.done, self._link.patience)
        return cancel

    def _silence(self) -> float:
        return self._ticket.silence(time.monotonic())
