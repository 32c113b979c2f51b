"""What all our nodes share: parameters, a clock, guarded subscriptions and a heartbeat."""

import os
import secrets
import time
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from importlib import import_module
from typing import Any, ClassVar, TypeVar

from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.logic.messages import HEARTBEAT, Heartbeat
from hybrid_gd_ros.logic.wire.fields import Malformed
from hybrid_gd_ros.logic.wire.heartbeats import framed_heartbeat
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.messages import set_time, status_of
from hybrid_gd_ros.ros.runtime.scheduler import Alarm, Scheduler
from hybrid_gd_ros.ros.runtime.simulated_clock import SimulatedClock
from hybrid_gd_ros.scenario.files.fields import suggest
from hybrid_gd_ros.scenario.load import load_scenario
from hybrid_gd_ros.scenario.scenario import Scenario

Value = TypeVar("Value", str, bool, float)
REAL_TIME = Scheduler(time.monotonic)  # of all the nodes in this process


@lru_cache(maxsize=1)  # nodes that share a process share the scenario
def _load(path: str, changes: tuple[str, ...]) -> Scenario:
    scenario = load_scenario(path, changes)
    if any(base.scan_topic for base in scenario.bases):
        # Routes round the first seen obstacle need these. To import them then would cost rounds.
        import_module("scipy.spatial")
        import_module("scipy.sparse.csgraph")
    return scenario


class BareNode(Node):
    """A node with typed, read-only parameters and a clock that never steps."""

    NAME = ""
    errors: ClassVar[list[Exception]] = []  # raised in any callback; the first ends the process

    def __init__(self, namespace: str | None = None) -> None:
        alone = namespace is None  # a crowd's parameter services would swamp discovery
        super().__init__(
            self.NAME, namespace=namespace, start_parameter_services=alone, enable_rosout=alone
        )
        self.done = self.failed = False
        self.air: Any = self  # the node that talks to the team, which may be in another domain
        self.simulated = SimulatedClock(self) if self.get_parameter("use_sim_time").value else None
        self.scheduler = self.simulated.scheduler if self.simulated else REAL_TIME
        if self.simulated and alone and not os.environ.get("HYBRID_GD_QUIET"):
            Alarm(self.simulated.real_time, self._miss_clock).set(time.monotonic() + 15)

    def _miss_clock(self) -> None:
        if not self.now():
            self.get_logger().warning("use_sim_time is set, but nothing has come on /clock")

    def destroy_node(self) -> None:
        """Destroy the subscription to /clock too."""
        if self.simulated:
            self.simulated.subscription.destroy()
        super().destroy_node()

    def _guarded(self, callback: Callable[..., None], *arguments: Any) -> None:
        """Keep exceptions from EventsExecutor, which would log a traceback."""
        try:
            callback(*arguments)
        except Exception as error:
            self.errors.append(error)

    def subscribe(
        self,
        kind: Any,
        topic: str,
        take: Callable[[Any], None],
        how: Any,
        *,
        raw: bool = False,
        air: bool = False,
    ) -> Any:
        """Subscribe with this quality of service. With `air`, do so in the team's domain."""
        node = self.air if air else self
        return node.create_subscription(kind, topic, lambda m: self._guarded(take, m), how, raw=raw)

    def parameter(self, name: str, default: Value, description: str) -> Value:
        """Declare a parameter and return its value. An integer will do for a float."""
        about = ParameterDescriptor(description=description, read_only=True, dynamic_typing=True)
        value = self.declare_parameter(name, default, about).value
        if type(value) is int and not isinstance(default, bool):
            value = type(default)(value)
        if type(value) is not type(default):
            raise InputError(f"The parameter {name} is {value!r}. Give a {type(default).__name__}.")
        return value

    def named_scenario(self) -> Scenario | None:
        """Load the scenario that the parameters name, if they name one."""
        path = self.parameter("scenario", "", "The scenario's file, or a shipped one's name.")
        changes = self.parameter("set", "", "Changes to the scenario: one KEY=VALUE a line.")
        return _load(path, tuple(changes.splitlines())) if path else None

    def now(self) -> float:
        """Return this host's steady time, or the simulated time [s]."""
        return self.simulated.now() if self.simulated else time.monotonic()

    def stamp_ns(self) -> int:
        """Return ROS time, for stamps. Nothing is decided by it."""
        return self.simulated.stamp_ns() if self.simulated else time.time_ns()

    def every(self, period: float, callback: Callable[[], None]) -> None:
        """Call back every `period` [s] of `now`."""
        Alarm(self.scheduler, callback, period)

    def send(self, publisher: Any, message: Any) -> None:
        """Stamp a message and publish it."""
        set_time(message.header.stamp, self.stamp_ns())
        publisher.publish(message)

    def close(self) -> None:
        """Say any last word. ROS is still up."""


class TeamNode(BareNode):
    """A node that knows the scenario."""

    def __init__(self, namespace: str | None = None, scenario: Scenario | None = None) -> None:
        super().__init__(namespace)
        if not (scenario := scenario or self.named_scenario()):
            raise InputError("No scenario. Add: --ros-args -p scenario:=FILE")
        self.scenario = scenario
        self.team = self.scenario.team
        self.topics = Topics.under(
            self.parameter(
                "team_namespace", self._team_namespace(), "What the team's topics stand under."
            )
        )
        self.instance = secrets.token_hex(3)
        self.dropped: Counter[str] = Counter()
        self._said = ""
        self._since = 0.0

    def _team_namespace(self) -> str:
        return self.get_namespace()

    def listen(
        self,
        kind: Any,
        topic: str,
        read: Callable[[Any], Any],
        take: Callable[[Any], None],
        how: Any,
        *,
        air: bool = False,
    ) -> Any:
        """Subscribe. What `read` finds malformed is dropped and counted, and None is skipped."""

        def callback(message: Any) -> None:
            try:
                parsed = read(message)
            except Malformed as reason:
                self.dropped[str(reason)] += 1
            else:
                if parsed is not None:
                    take(parsed)

        return self.subscribe(kind, topic, callback, how, air=air)

    def keep_beating(
        self, heartbeat: Callable[[float], Heartbeat], publish: Callable[[Any], None] | None = None
    ) -> Callable[[], None]:
        """Publish heartbeats, and log each problem that lasts. Return what sends one at once."""
        topic = self.topics.team("status")
        publish = publish or self.create_publisher(DiagnosticArray, topic, qos.ROUND).publish
        message = DiagnosticArray()
        patience = 15 if os.environ.get("HYBRID_GD_QUIET") else 2

        def beat() -> None:
            state = heartbeat(self.now())
            state.details.update((f"dropped_{why}", str(n)) for why, n in self.dropped.items())
            set_time(message.header.stamp, self.stamp_ns())
            for problem, values in framed_heartbeat(state):
                message.status = [status_of(state, problem, values)]
                publish(message)
            if state.problem != self._said:
                self._said = state.problem
                self._since = self.now()
            elif state.problem and self.now() - self._since > patience:
                self.get_logger().warning(state.problem)
                self._since = float("inf")

        def beat_in_time() -> None:
            overdue.set(time.monotonic() + 1.5 * HEARTBEAT)
            beat()

        if self.simulated:  # which may pause, or crawl
            overdue = Alarm(self.simulated.real_time, beat_in_time)
            overdue.set(time.monotonic() + HEARTBEAT)
        self.every(HEARTBEAT, beat_in_time if self.simulated else beat)
        return beat


class RobotNode(TeamNode):
    """A node of one robot, which stands in that robot's namespace."""

    def _team_namespace(self) -> str:
        parent, _, last = self.get_namespace().rpartition("/")
        name = self.parameter(
            "robot", last, "The robot's name. Default: the namespace's last part."
        )
        if name not in self.team.index:
            raise InputError(
                f"'{name}' is not a robot of the scenario. {suggest(name, self.team.names)}. "
                "Name it with: --ros-args -r __ns:=/NAME"
            )
        self.robot = self.team.index[name]
        return parent if name == last else self.get_namespace()

    def own(self, topic: str) -> str:
        """Name one of this robot's topics."""
        return self.topics.robot(self.team.names[self.robot], topic)
