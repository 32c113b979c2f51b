"""`connect`, and the team that it returns."""

import time

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import OrderRefusedError, RunError
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.logic.messages import HEARTBEAT, SILENCE, Heartbeat
from hybrid_gd_ros.logic.orders.order import SHAPE_NAMES, Forget, Start
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.ros.client.group import GroupClient
from hybrid_gd_ros.ros.client.handle import OrderHandle, seconds_of, stop_team
from hybrid_gd_ros.ros.startup.plan import team_namespace
from hybrid_gd_ros.views.status import Status

TIMER_WAIT = 10.0  # [s]; long enough for a timer to be restarted


def connect(
    namespace: str = "", *, timeout: float = TIMER_WAIT, domain_id: int | None = None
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


class TeamClient(GroupClient):
    """A running team. Its orders are for the robots that have not been split off."""

    shapes: tuple[str, ...] = SHAPE_NAMES  # the names that `form` takes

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

    def forget_obstacles(self) -> None:
        """Drop every seen obstacle. Robots find those that are still there again."""
        OrderHandle(self._session, Forget()).wait()

    def split(self, *robots: str) -> GroupClient:
        """Take robots out of the team, and return them as a group. They stay where they are."""
        self._send("split", robots)
        return GroupClient(self._session, robots)

    def join(self, *robots: str) -> OrderHandle:
        """Bring robots or spares into the team's shape. No names means all who were split off."""
        return self._send("join", robots)

    def positions(self) -> dict[str, Array]:
        """Return where each robot's body is [m] in the shared frame, or else its setpoint.

        It waits for a new message from each robot. They come five times a second. A spare or
        parked robot that is off is left out.

        Raises:
            RunError: Some robot sends no position.
        """
        session = self._session
        timer = self._timer()
        heard = session.positions
        off = {row.name for row in session.rows() if row.resting and (row.problem or not row.beat)}
        names = [name for name in timer.team if name not in off]

        def unheard() -> list[str]:
            return [name for name in names if name not in heard or heard[name][0] <= asked]

        asked = time.monotonic()
        session.follow_positions(timer)
        if not session.until(lambda: not unheard(), session.patience) and (silent := unheard()):
            raise RunError(
                f"No position came from {listed(silent)} in {session.patience:g} s. See status()."
            )
        return {name: heard[name][1].copy() for name in names}

    def status(self) -> Status:
        """Return what `hybrid-gd status` shows. Print it for the table."""
        session = self._session
        self._timer()
        session.until(lambda: all(row.beat or row.resting for row in session.rows()), SILENCE)
        return Status.of(session.rows())

    def _timer(self) -> Heartbeat:
        session = self._session
        if session.until(session.timer, session.patience) and (timer := session.timer()):
            return timer
        raise session.unheard()
