"""A client's connection to a team: for scripts, shell commands and the live page alike."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from std_srvs.srv import Trigger

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import NoTimerError, RunError
from hybrid_gd_ros.logic.messages import Heartbeat
from hybrid_gd_ros.logic.orders.order import Order
from hybrid_gd_ros.logic.orders.outbox import Outbox, Ticket
from hybrid_gd_ros.logic.team_status import Row, TeamStatus
from hybrid_gd_ros.logic.wire import labels
from hybrid_gd_ros.logic.wire.fields import Malformed
from hybrid_gd_ros.logic.wire.heartbeats import HeartbeatReader
from hybrid_gd_ros.logic.wire.orders import order_text, read_report
from hybrid_gd_ros.logic.wire.topics import THIN, Topics
from hybrid_gd_ros.ros.client.background import SPIN, BackgroundNode
from hybrid_gd_ros.ros.runtime import qos

CALL_AGAIN = 0.5  # [s] after which an unanswered call to a service is repeated


class Session:
    """Hears the team, sends orders and follows each to its end. Any thread may use it.

    Args:
        node: Whoever spins it must call `poll` about every 10 ms. `open` does both.
        topics: The team's.
        patience: How long [s] the timer may take to answer.
        clock: By which heartbeats age [s]. All other times are `time.monotonic()`.
    """

    def __init__(
        self,
        node: Any,
        topics: Topics,
        patience: float,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.topics = topics
        self.patience = patience
        self.positions: dict[str, tuple[float, Array]] = {}  # each with when it came
        self._node = node
        self._domain_id = node.context.get_domain_id()
        self._clock = clock
        self._background: BackgroundNode | None = None
        self._lock = threading.RLock()
        self._status = TeamStatus()
        self._read_heartbeat = HeartbeatReader()
        self._outbox = Outbox(patience)
        self._followed: set[str] = set()  # the topics of positions
        self._orders = node.create_publisher(String, topics.team("order"), qos.ROUND)
        self._listen(String, topics.team("order_report"), self._on_report, qos.LISTENER)
        self._listen(DiagnosticArray, topics.team("status"), self._on_status, qos.LISTENER)

    @classmethod
    def open(cls, topics: Topics, patience: float, domain_id: int | None = None) -> "Session":
        """Begin a session that has a node and a thread of its own, until `close`."""
        background = BackgroundNode(domain_id)
        session = cls(background.node, topics, patience)
        session._background = background
        background.start(session.poll)
        return session

    def close(self) -> None:
        """Leave ROS, if `open` entered it. It is safe to call again."""
        if self._background:
            self._background.close()

    def poll(self) -> None:
        """Publish the orders, copies and queries that are due."""
        with self._lock:
            if not self._outbox.idle:
                for order in self._outbox.due(time.monotonic(), self.timer()):
                    self._orders.publish(String(data=order_text(order)))

    def send(self, order: Order, given: float | None = None) -> Ticket:
        """Send an order. A start lifts no stop that was made after it was `given`, or now."""
        self._require_open()
        with self._lock:
            return self._outbox.send(order, time.monotonic(), given)

    def ticket(self, order_id: str) -> Ticket | None:
        """Return how an order that was sent from here stands."""
        with self._lock:
            return self._outbox.ticket(order_id)

    def timer(self) -> Heartbeat | None:
        """Return the heartbeat of the timer in charge, if one is heard."""
        with self._lock:
            return self._status.timer(self._clock())

    def rows(self) -> list[Row]:
        """Return the nodes that are heard, and those that the timer expects."""
        with self._lock:
            return self._status.rows(self._clock())

    def until(self, condition: Callable[[], object], seconds: float) -> bool:
        """Wait until a condition holds or time is up, and tell whether it holds."""
        deadline = time.monotonic() + seconds
        self._require_open()
        while not (holds := bool(condition())) and time.monotonic() < deadline:
            time.sleep(SPIN)
            self._require_open()
        return holds

    def call(self, service: str) -> tuple[bool, str] | None:
        """Call a std_srvs/Trigger service that is safe to repeat. None is no answer."""
        client = self._node.create_client(Trigger, service)
        deadline = time.monotonic() + self.patience
        calls = []
        while (left := deadline - time.monotonic()) > 0:
            if self.until(client.service_is_ready, left):
                calls.append(client.call_async(Trigger.Request()))
            if self.until(lambda: any(call.done() for call in calls), min(left, CALL_AGAIN)):
                answer = next(call.result() for call in calls if call.done())
                return answer.success, answer.message
        return None

    def follow_positions(self, timer: Heartbeat) -> None:
        """Listen to the bodies of this timer's robots, or to their setpoints if they have none."""
        kind = JointState
        name = THIN["setpoint"]
        read = _read_setpoint
        if "follower" in timer.roles:
            kind = PoseStamped
            name = THIN["body"]
            read = labels.read_body
        for robot in timer.team:
            if (topic := self.topics.robot(robot, name)) not in self._followed:
                self._listen(kind, topic, partial(self._on_position, robot, read), qos.NEWEST)
                self._followed.add(topic)

    def unheard(self, what: str = "", more: str = "") -> NoTimerError:
        """Build the error for a team that never answered."""
        what = what or f"No timer answered under {self.topics.team('')}"
        return NoTimerError(
            f"{what} in {self.patience:g} s. Is the team up, with this ROS_DOMAIN_ID "
            f"({self._domain_id}) and namespace? On simulated time, does /clock run?{more}"
        )

    def _require_open(self) -> None:
        if self._background and self._background.closing.is_set():
            raise RunError("The connection to the team is closed. Call connect() again.")

    def _listen(self, kind: Any, topic: str, take: Callable[[Any], None], how: Any) -> None:
        def callback(message: Any) -> None:
            with self._lock, suppress(Malformed):
                take(message)

        self._node.create_subscription(kind, topic, callback, how)

    def _on_position(self, robot: str, read: Callable[[Any], Array], message: Any) -> None:
        self.positions[robot] = time.monotonic(), read(message)

    def _on_report(self, message: Any) -> None:
        self._outbox.on_report(read_report(message), time.monotonic())

    def _on_status(self, message: Any) -> None:
        if beat := self._read_heartbeat(message):
            self._status.on_heartbeat(beat, self._clock())
            self._outbox.on_heartbeat(beat, time.monotonic())


def _read_setpoint(message: Any) -> Array:
    return labels.read_setpoint(message, len(message.position))
