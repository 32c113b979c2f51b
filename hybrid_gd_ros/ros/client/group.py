"""The orders that a script gives to the team, or to some robots that it has split off."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.logic.wire.orders import order_from
from hybrid_gd_ros.ros.client.handle import OrderHandle

if TYPE_CHECKING:
    from hybrid_gd_ros.ros.client.session import Session

Offsets = Iterable[Iterable[float]] | Mapping[str, Iterable[float]]


class GroupClient:
    """Robots that move together. A new order replaces only this group's last.

    Each call returns once the timer has answered. It raises OrderRefusedError with the reason for
    a refusal, and NoTimerError if no answer comes.
    """

    def __init__(self, session: "Session", robots: tuple[str, ...] = ()) -> None:
        self._session = session
        self.robots = robots  # none for the team, which is whoever has not been split off

    def go(
        self, x: float, y: float, heading: float | None = None, *, speed: float | None = None
    ) -> OrderHandle:
        """Send the centre to (x, y) [m] at `speed` [m/s], and turn the shape to `heading` [rad]."""
        return self._send("goto", self.robots, x=x, y=y, heading=heading, speed=speed)

    def follow(
        self, points: Iterable[Iterable[float]], *, speed: float | None = None
    ) -> OrderHandle:
        """Drive the centre through points, each (x, y) or (x, y, heading), with no halt at each."""
        return self._send("follow", self.robots, points=points, speed=speed)

    def form(
        self,
        shape: str | Offsets | None = None,
        *,
        spacing: float | None = None,
        offsets: Offsets | None = None,
    ) -> OrderHandle:
        """Change the shape, where the robots stand.

        Args:
            shape: One of the team's `shapes`. Offsets may stand here too.
            spacing: Between neighbours in a named shape [m]; by default 1.
            offsets: An (x, y) [m] for each robot, in the team frame. A list's are shared out so
                that the robots have little way to go. A mapping names whose each is.
        """
        if offsets is None and not isinstance(shape, str):
            shape, offsets = None, shape
        return self._send("form", self.robots, shape=shape, spacing=spacing, offsets=offsets)

    def cancel(self) -> OrderHandle:
        """Drop the order under way, whoever sent it. The robots halt in shape, and wait."""
        return self._send("cancel", self.robots)

    def _send(self, kind: str, robots: tuple[str, ...], **fields: Any) -> OrderHandle:
        try:
            order = order_from({"kind": kind, "robots": robots or None, **fields})
        except ValueError as error:
            raise InputError(f"The order cannot be sent: {error}.") from None
        return OrderHandle(self._session, order)
