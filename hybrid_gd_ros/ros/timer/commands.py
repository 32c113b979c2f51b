"""The ways in which orders reach the timer: our topic, RViz's topic, and cmd_vel."""

import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import String

from hybrid_gd_ros.logic.orders.order import (
    HAIL,
    GoTo,
    Order,
    OrderState,
    Query,
    Report,
    Start,
    Stop,
)
from hybrid_gd_ros.logic.timer.timer import Timer
from hybrid_gd_ros.logic.wire.orders import read_order, report_text
from hybrid_gd_ros.problem.decisions import Goal, Velocity
from hybrid_gd_ros.ros.robot.wheels import TYPES
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.messages import read_pose
from hybrid_gd_ros.ros.runtime.node import TeamNode
from hybrid_gd_ros.ros.timer.backlog import Backlog, Drain

REPORT_PERIOD = 0.1  # [s]
_TWISTS = {f"geometry_msgs/msg/{kind.__name__}": kind for kind in TYPES.values()}


class CommandInputs:
    """Hands orders and velocities to the timer's logic, and publishes and logs its reports.

    `announce` tells the team of a start or a stop at once.
    """

    def __init__(self, node: TeamNode, timer: Timer, announce: Callable[[], None]) -> None:
        self._node = node
        self._timer = timer
        self._announce = announce
        self.backlog = Backlog(node)
        self.stop_drain = Drain.over()  # of what came before the last stop was answered
        self._stop = "", time.monotonic()  # the standing stop's name, and since when it is known
        self._teleop: tuple[Any, Any] | None = None  # a type, and the subscription in it
        self._logged: deque[tuple[str, OrderState]] = deque(maxlen=100)
        self._followed = ""  # the id of the order that was last reported as under way
        self._reports = node.create_publisher(String, node.topics.team("order_report"), qos.ROUND)
        node.listen(String, node.topics.team("order"), read_order, self._on_order, qos.ROUND)
        node.subscribe(PoseStamped, node.topics.team("goal_pose"), self._on_pose, qos.ROUND)
        if node.scenario.stop.stay:
            self._listen(TYPES["twist"])
            node.every(0.2, self._follow_type)
            node.every(REPORT_PERIOD, self._follow_order)

    def stop_age(self) -> float:
        """Return the standing stop's age [s] in real time, from the first call that saw it."""
        name = self._timer.standing_stop.name
        if name != self._stop[0]:
            self._stop = name, time.monotonic()
        return time.monotonic() - self._stop[1] if name else 0.0

    def carry_out(self, order: Order) -> Report:
        """Hand an order to the timer, and publish its report."""
        before = self._timer.standing_stop.name
        report = self._timer.command(order, self._node.now())
        stopped = isinstance(order, Stop) and self._timer.standing_stop.name != before
        if stopped:
            self.stop_drain = self.backlog.drain()
        if stopped or isinstance(order, Start):
            self._announce()
        unsettled = order.id in self._timer.standing_stop.orders and not self.stop_drain.done
        if unsettled and report.final:  # whoever reads "Stopped" may call the start service
            report = Report(order.id, OrderState.ACCEPTED, "Stopping.")
        return self._publish(report)

    def _on_pose(self, message: Any) -> None:
        pose = read_pose(message.pose)
        q = message.pose.orientation
        turned = any((q.x, q.y, q.z, q.w))
        goal = Goal(complex(pose.x, pose.y), pose.heading if turned else None)
        order = GoTo(goal, message.header.frame_id)
        if self._timer.answers(order, self._node.now()):
            self.carry_out(order)

    def _on_order(self, order: Order) -> None:
        """Skip what waited through a stall. A sender that has not given up will repeat it."""
        stale = not (self.backlog.last_stall().done or isinstance(order, Stop | Query))
        if order == HAIL:
            self._announce()
        elif not stale and self._timer.answers(order, self._node.now()):
            self.carry_out(order)

    def _follow_order(self) -> None:
        """Report on the order under way, and once more on one that has just ended."""
        report = self._timer.follow_order(self._node.now())
        ended = self._followed and not (report and report.id == self._followed)
        if ended and (last := self._timer.report(self._followed)):
            self._publish(last)
        self._followed = report.id if report and not report.final else ""
        if report:
            self._publish(report)

    def _publish(self, report: Report) -> Report:
        self._reports.publish(String(data=report_text(report)))
        if (news := (report.id, report.state)) not in self._logged:
            self._logged.append(news)
            self._node.get_logger().info(report.message)
        return report

    def _follow_type(self) -> None:
        """Subscribe in the type that the teleop node sends. One node cannot take both."""
        topic = self._node.resolve_topic_name(self._node.topics.team("cmd_vel"))
        senders = self._node.get_publishers_info_by_topic(topic)
        kinds = [_TWISTS[info.topic_type] for info in senders if info.topic_type in _TWISTS]
        if kinds and self._teleop and self._teleop[0] not in kinds:
            self._node.destroy_subscription(self._teleop[1])
            self._teleop = None
        elif kinds and not self._teleop:
            with suppress(RuntimeError):  # until the executor has let go of the old subscription
                self._listen(kinds[0])

    def _listen(self, kind: Any) -> None:
        topic = self._node.topics.team("cmd_vel")
        self._teleop = kind, self._node.subscribe(kind, topic, self._on_twist, qos.NEWEST)

    def _on_twist(self, message: Any) -> None:
        twist = getattr(message, "twist", message)
        velocity = Velocity(complex(twist.linear.x, twist.linear.y), twist.angular.z)
        self._timer.on_velocity(velocity, self._node.now())
