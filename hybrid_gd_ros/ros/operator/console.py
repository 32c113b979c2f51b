"""What `hybrid-gd status`, `start`, `stop`, `mark` and `replay --publish` do over ROS."""

import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.common.errors import NoTimerError
from hybrid_gd_ros.logic.messages import HEARTBEAT
from hybrid_gd_ros.logic.team_status import Row, TeamStatus
from hybrid_gd_ros.logic.wire.fields import Malformed
from hybrid_gd_ros.logic.wire.heartbeats import read_heartbeat
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.ros.operator.calls import Call, Reply
from hybrid_gd_ros.ros.operator.scene import Scene
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.spin import ros
from hybrid_gd_ros.views.drawing.layers import Moment

Wait = Callable[[Callable[[], bool], float], bool]


@contextmanager
def _visit() -> Iterator[tuple[Any, Wait]]:
    """Yield a short-lived node, and a function that spins until a condition holds or time is up."""
    with ros([]) as executor:
        node = Node(f"_hybrid_gd_{os.getpid()}", start_parameter_services=False)
        executor.add_node(node)

        def wait(condition: Callable[[], bool], seconds: float) -> bool:
            deadline = time.monotonic() + seconds
            while not condition() and time.monotonic() < deadline:
                executor.spin_once(timeout_sec=0.01)
            return condition()

        yield node, wait


def _unheard(what: str, timeout: float) -> NoTimerError:
    return NoTimerError(
        f"{what} in {timeout:g} s. Is the team up, with this ROS_DOMAIN_ID "
        f"({os.environ.get('ROS_DOMAIN_ID', '0')}) and --namespace? On simulated time, does "
        "/clock run?"
    )


def _ask(node: Any, wait: Wait, service: str, timeout: float) -> Reply | None:
    client = node.create_client(Trigger, service)
    call = Call(client, time.monotonic() + timeout)
    wait(lambda: call.poll(time.monotonic()), math.inf)
    return call.reply


def call(service: str, timeout: float) -> Reply:
    """Call the timer's start or stop service."""
    with _visit() as (node, wait):
        if answer := _ask(node, wait, service, timeout):
            return answer
    raise _unheard(f"No timer answered {service}", timeout)


def mark(topics: Topics, robots: list[str], timeout: float) -> dict[str, tuple[bool, str]]:
    """Tell each robot's follower that it stands on its mark, and return the answers."""
    unheard = False, f"its follower did not answer in {timeout:g} s"
    with _visit() as (node, wait):
        return {
            name: _ask(node, wait, topics.robot(name, "mark"), timeout) or unheard
            for name in robots
        }


def survey(topics: Topics, timeout: float) -> list[Row]:
    """Listen to the heartbeats until the picture is whole, or time is up."""
    status = TeamStatus()
    heard = []

    def on_status(message: Any) -> None:
        with suppress(Malformed):
            status.on_heartbeat(read_heartbeat(message), time.monotonic())
            heard.append(time.monotonic())

    def whole() -> bool:
        now = time.monotonic()
        listened = bool(heard) and now - heard[0] > 3 * HEARTBEAT
        return listened and all(row.beat for row in status.rows(now))

    with _visit() as (node, wait):
        node.create_subscription(DiagnosticArray, topics.team("status"), on_status, qos.LISTENER)
        wait(whole, timeout)
        if not heard:
            raise _unheard(f"Nothing was heard on {topics.team('status')}", timeout)
        return status.rows(time.monotonic())


def show(record: Record, topics: Topics, rate: float) -> None:
    """Publish a record as markers, at `rate` times its own speed. Nothing else is published."""
    scene = Scene(record.scenario)
    first = record.jumps[0].t
    last = record.jumps[-1].t
    with _visit() as (node, wait):
        markers = node.create_publisher(MarkerArray, topics.team("markers"), qos.RELIABLE)
        wait(lambda: markers.get_subscription_count() > 0, 3)
        began = time.monotonic()
        t = first
        while t < last:
            t = min(first + rate * (time.monotonic() - began), last)
            (_, x, eta) = record.at(t)
            round_ = record.under_way(t)
            markers.publish(scene.draw(Moment(round_.decisions, tuple(round_.absent), eta, x, x)))
            wait(lambda: False, 0.05 if t < last else 0.3)
