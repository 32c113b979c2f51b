"""`connect`, and the team that it returns."""

import time
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import InputError, OrderRefusedError, RunError
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.logic.messages import HEARTBEAT, SILENCE, Heartbeat
from hybrid_gd_ros.logic.orders.order import SHAPE_NAMES, Cancel, Forget, Start
from hybrid_gd_ros.logic.wire.orders import order_from
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.ros.client.handle import OrderHandle, seconds_of, stop_team
from hybrid_gd_ros.ros.startup.plan import team_namespace
from hybrid_gd_ros.views.status import Status

if TYPE_CHECKING:
    from hybrid_gd_ros.ros.client.session import Session

PATIENCE = 10.0  # [s]; long enough for a timer to be restarted
Offsets = Iterable[Iterable[float]] | Mapping[str, Iterable[float]]


def connect(
    namespace: str = "", *, timeout: float = PATIENCE, domain_id: int | None = None
) -> "TeamClient":
    """Find a running team.

    Args:
        namespace: What the team's topics stand under.
        timeout: How many seconds the timer may be silent, now and in every later call.
        domain_id: The ROS domain. By default it is ROS_DOMAIN_ID.

    Raises:
        NoTimerError: No timer was heard.
    """
    topics = Topics(team_namespace(namespace))
    patience = seconds_of(timeout)
    require("rclpy")
    from hybrid_gd_ros.ros.client.session import Session

    team = TeamClient(Session.open(topics, patience, domain_id))
    try:
        team.status()
    except BaseException:
        team.close()
        raise
    return team


class TeamClient:
    """A running team. Each call returns once the timer has answered, or raises NoTimerError."""

    shapes: tuple[str, ...] = SHAPE_NAMES  # the names that `form` takes

    def __init__(self, session: "Session") -> None:
        self._session = session

    def __enter__(self) -> "TeamClient":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Disconnect. The team goes on with its last order."""
        self._session.close()

    def start(self) -> None:
        """Start or resume the team, once it is ready.

        Raises:
            OrderRefusedError: It was not ready within the connection's timeout, or someone
                stopped it after this call began.
        """
        session = self._session
        given = time.monotonic()
        while True:
            order = Start()
            try:
                OrderHandle(session, order, given).wait()
                return
            except OrderRefusedError:
                ticket = session.ticket(order.id)
                overtaken = not (ticket and ticket.ever_sent)
                if overtaken or time.monotonic() > given + session.patience or self._timer().end:
                    raise
            time.sleep(HEARTBEAT)

    def stop(self) -> OrderHandle:
        """Halt every robot at once. `start` resumes the order under way.

        Returns:
            The stop. It has `arrived` unless some robot has not confirmed it yet.
        """
        return stop_team(self._session)

    def go(self, x: float, y: float, heading: float | None = None) -> OrderHandle:
        """Send the team's centre to (x, y) [m], and turn the shape to `heading` [rad].

        Raises:
            OrderRefusedError: With the reason.
        """
        return self._send(kind="goto", x=x, y=y, heading=heading)

    def form(
        self,
        shape: str | Offsets | None = None,
        *,
        spacing: float | None = None,
        offsets: Offsets | None = None,
    ) -> OrderHandle:
        """Change the team's shape, where it stands.

        Args:
            shape: One of `shapes`. Offsets may stand here too.
            spacing: Between neighbours in a named shape [m]; by default 1.
            offsets: An (x, y) [m] for each robot, in the team frame. A list's are shared out so
                that the robots have little way to go. A mapping names whose each is.

        Raises:
            OrderRefusedError: With the reason.
        """
        if offsets is None and not isinstance(shape, str):
            shape, offsets = None, shape
        return self._send(kind="form", shape=shape, spacing=spacing, offsets=offsets)

    def cancel(self) -> OrderHandle:
        """Drop the order under way, whoever sent it. The team halts in shape, and waits."""
        return OrderHandle(self._session, Cancel())

    def forget_obstacles(self) -> None:
        """Drop every seen obstacle. Robots find those that are still there again."""
        OrderHandle(self._session, Forget()).wait()

    def positions(self) -> dict[str, Array]:
        """Return where each robot's body is [m] in the shared frame, or else its setpoint.

        It waits for a new message from each robot. They come five times a second.

        Raises:
            RunError: Some robot sends no position.
        """
        session = self._session
        timer = self._timer()
        heard = session.positions

        def unheard() -> list[str]:
            return [name for name in timer.team if name not in heard or heard[name][0] <= asked]

        asked = time.monotonic()
        session.follow_positions(timer)
        if not session.until(lambda: not unheard(), session.patience) and (names := unheard()):
            raise RunError(
                f"No position came from {listed(names)} in {session.patience:g} s. See status()."
            )
        return {name: heard[name][1].copy() for name in timer.team}

    def status(self) -> Status:
        """Return what `hybrid-gd status` shows. Print it for the table."""
        session = self._session
        self._timer()
        session.until(lambda: all(row.beat for row in session.rows()), SILENCE)
        return Status.of(session.rows())

    def _timer(self) -> Heartbeat:
        session = self._session
        if session.until(session.timer, session.patience) and (timer := session.timer()):
            return timer
        raise session.unheard()

    def _send(self, **fields: Any) -> OrderHandle:
        try:
            order = order_from(fields)
        except ValueError as error:
            raise InputError(f"The order cannot be sent: {error}.") from None
        return OrderHandle(self._session, order)
