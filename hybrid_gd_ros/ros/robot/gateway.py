"""Joins a robot's own ROS domain to the team's. Of a robot's nodes, only the agent is in both."""

from collections.abc import Callable
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from rclpy.parameter import Parameter
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from hybrid_gd_ros.logic.wire.heartbeats import heartbeat_place
from hybrid_gd_ros.logic.wire.topics import checked_domain
from hybrid_gd_ros.ros.robot.poses import TRACKED
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.node import RobotNode
from hybrid_gd_ros.ros.runtime.services import ServiceCall, offer

LOOK = 0.2  # [s] between looks at what the follower needs


def team_node(node: RobotNode) -> Any:
    """Return a twin of a node in the team's domain, or the node itself if it is there already."""
    about = "The team's ROS domain, where the robot's drivers have another. Default: theirs."
    domain = node.parameter("team_domain", -1.0, about)
    if domain in (-1, node.context.get_domain_id()):
        return node
    context = rclpy.Context()
    context.init(initialize_logging=False, domain_id=checked_domain(domain))
    return rclpy.create_node(
        node.get_name(),
        namespace=node.get_namespace(),
        context=context,
        enable_rosout=False,
        start_parameter_services=False,
        parameter_overrides=[Parameter("use_sim_time", value=False)],
    )


class Gateway:
    """Carries the follower's topics and its service across.

    `on_follower` takes each part of its heartbeats, with whether that is the last.
    """

    def __init__(self, node: RobotNode, on_follower: Callable[[tuple[Any, bool]], None]) -> None:
        self._node = node
        self._down: dict[str, Any] = {}  # the subscription to each topic that it brings in
        self._publishers: dict[str, Any] = {}  # of all that it ever has
        for kind, topic in ((JointState, node.own("setpoint")), (PoseStamped, node.own("body"))):
            publisher = node.air.create_publisher(kind, topic, qos.NEWEST)
            node.subscribe(kind, topic, publisher.publish, qos.NEWEST, raw=True)
        if node.scenario.bases:
            status = node.topics.team("status")
            node.listen(DiagnosticArray, status, self._read_status, on_follower, qos.ROUND)
            self._mark = node.create_client(Trigger, node.own("mark"))
            offer(node.air, Trigger, node.own("mark"), self._pass_on)
            node.every(LOOK, self._look)

    def _read_status(self, message: Any) -> tuple[Any, bool] | None:
        number, count = heartbeat_place(message)
        own = message.status[0].hardware_id == self._node.team.names[self._node.robot]
        return (message, number == count) if own else None

    def _pass_on(self, call: ServiceCall) -> None:
        if self._mark.service_is_ready():
            passed = self._mark.call_async(call.request)
            passed.add_done_callback(lambda done: call.answer(done.result()))
        else:
            call.response.message = "not marked, as its follower is not up"
            call.answer(call.response)

    def _look(self) -> None:
        """Bring in the team's blocks while the follower listens, and a tracker's poses."""
        node = self._node
        wanted: dict[str, Any] = {}
        blocks = [node.topics.robot(name, "block") for name in node.team.names]
        if node.count_subscribers(blocks[node.robot]):
            wanted = dict.fromkeys(blocks, JointState)
        if (base := node.scenario.bases[node.robot]).pose == "mocap":
            topic = node.own(base.pose_topic)
            for info in node.air.get_publishers_info_by_topic(node.resolve_topic_name(topic)):
                if info.topic_type in TRACKED:
                    wanted[topic] = TRACKED[info.topic_type]
        for topic in self._down.keys() - wanted.keys():
            node.air.destroy_subscription(self._down.pop(topic))
        for topic in wanted.keys() - self._down.keys():
            kind = wanted[topic]
            if topic not in self._publishers:
                self._publishers[topic] = node.create_publisher(kind, topic, qos.NEWEST)
            publish = self._publishers[topic].publish
            self._down[topic] = node.subscribe(kind, topic, publish, qos.NEWEST, raw=True, air=True)
