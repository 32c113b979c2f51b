"""A client's node, on a ROS context and a thread of its own, so it disturbs no other rclpy code."""

import atexit
import math
import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import RunError
from hybrid_gd_ros.logic.messages import Heartbeat
from hybrid_gd_ros.logic.team_status import TeamStatus
from hybrid_gd_ros.logic.wire import labels
from hybrid_gd_ros.logic.wire.fields import Malformed
from hybrid_gd_ros.logic.wire.heartbeats import read_heartbeat
from hybrid_gd_ros.logic.wire.topics import THIN, Topics
from hybrid_gd_ros.ros.operator.calls import Call, Reply
from hybrid_gd_ros.ros.operator.orders import OrderSender
from hybrid_gd_ros.ros.runtime import qos

Result = TypeVar("Result")
SPIN = 0.02  # [s] for which the thread waits for a message, before it looks for other work


class Link:
    """Touch its attributes only in a function given to `run` or `until`, which its thread calls.

    `patience` [s] is how long the timer may take to answer. Times are `time.monotonic()`.
    """

    def __init__(self, topics: Topics, patience: float, domain_id: int | None = None) -> None:
        self.topics = topics
        self.patience = patience
        self._context = rclpy.Context()
        self._context.init([], initialize_logging=False, domain_id=domain_id)
        self.domain_id = self._context.get_domain_id()
        self._node = node = rclpy.create_node(
            f"_hybrid_gd_{secrets.token_hex(4)}",
            context=self._context,
            enable_rosout=False,
            start_parameter_services=False,
        )
        self.status = TeamStatus()
        self.orders = OrderSender(node, topics, patience)
        self.positions: dict[str, tuple[float, Array]] = {}  # each with when it came
        self._followed: set[str] = set()  # the topics of positions
        self._clients = {
            name: node.create_client(Trigger, topics.team(name)) for name in ("start", "stop")
        }
        node.create_subscription(
            DiagnosticArray, topics.team("status"), self._on_status, qos.LISTENER
        )
        self._jobs: SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = SimpleQueue()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._spin, name="hybrid_gd client", daemon=True)
        self._thread.start()
        atexit.register(self.close)

    def close(self) -> None:
        """End the thread and leave ROS. It is safe to call again."""
        atexit.unregister(self.close)
        self._closing.set()
        self._thread.join()

    def run(self, job: Callable[[], Result]) -> Result:
        """Call a function on the link's thread, and return its result."""
        future: Future[Result] = Future()
        self._jobs.put((job, future))
        while self._thread.is_alive() and not future.done():
            wait([future], timeout=0.1)
        if not future.done():
            raise RunError("The connection to the team is closed. Call connect() again.")
        return future.result()

    def until(self, condition: Callable[[], object], seconds: float) -> bool:
        """Wait until a condition holds or time is up, and tell whether it holds."""
        deadline = time.monotonic() + seconds
        while not self.run(condition):
            if time.monotonic() >= deadline:
                return False
            time.sleep(SPIN / 2)
        return True

    def timer(self) -> Heartbeat | None:
        """Return the heartbeat of the timer in charge, if one is heard."""
        return self.status.timer(time.monotonic())

    def call(self, service: str) -> Reply | None:
        """Call the timer's `start` or `stop`, from the caller's thread. None is no answer."""
        self.run(self.orders.withdraw)
        call = Call(self._clients[service], time.monotonic() + self.patience)
        self.until(lambda: call.poll(time.monotonic()), math.inf)
        return call.reply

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
                take = partial(self._on_position, robot, read)
                self._node.create_subscription(kind, topic, take, qos.NEWEST)
                self._followed.add(topic)

    def _on_position(self, robot: str, read: Callable[[Any], Array], message: Any) -> None:
        with suppress(Malformed):
            self.positions[robot] = time.monotonic(), read(message)

    def _on_status(self, message: Any) -> None:
        with suppress(Malformed):
            self.status.on_heartbeat(read_heartbeat(message), time.monotonic())

    def _spin(self) -> None:
        executor = SingleThreadedExecutor(context=self._context)
        executor.add_node(self._node)
        try:
            while not self._closing.is_set():
                executor.spin_once(timeout_sec=SPIN)
                self.orders.poll()
                while not self._jobs.empty():
                    _do(*self._jobs.get())
        except Exception:
            if self._context.ok():  # else rclpy's handler of Ctrl-C has shut every context down
                raise
        finally:
            executor.shutdown()
            self._node.destroy_node()
            self._context.try_shutdown()


def _read_setpoint(message: Any) -> Array:
    return labels.read_setpoint(message, len(message.position))


def _do(job: Callable[[], Result], future: "Future[Result]") -> None:
    try:
        future.set_result(job())
    except Exception as error:
        future.set_exception(error)
