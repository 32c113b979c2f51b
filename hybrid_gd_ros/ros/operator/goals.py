"""The three ways in which goals reach the timer: a service, RViz's topic, and a teleop node's."""

from contextlib import suppress
from typing import Any

from geometry_msgs.msg import PoseStamped

from hybrid_gd_ros.logic.timer.timer import Timer
from hybrid_gd_ros.problem.decisions import Goal, Velocity
from hybrid_gd_ros.ros.robot.wheels import TYPES
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.messages import read_pose
from hybrid_gd_ros.ros.runtime.node import TeamNode

_TWISTS = {f"geometry_msgs/msg/{kind.__name__}": kind for kind in TYPES.values()}


class GoalInputs:
    """Hands goals and velocities to the timer's logic, and logs each answer."""

    def __init__(self, node: TeamNode, timer: Timer) -> None:
        self._node, self._timer = node, timer
        self._teleop: tuple[Any, Any] | None = None  # a type, and the subscription in it
        node.subscribe(PoseStamped, node.topics.team("goal_pose"), self._on_pose, qos.ROUND)
        if node.scenario.stop.stay:
            self._listen(TYPES["twist"])
            node.every(0.2, self._follow_type)

    def serve(self, request: Any, response: Any) -> Any:
        """Answer the goto service."""
        numbers = [
            n for parameter in request.parameters for n in parameter.value.double_array_value
        ]
        answer = False, "Goal refused: give one array of x, y and optionally a heading."
        if len(numbers) in (2, 3):
            answer = self._take(Goal(complex(*numbers[:2]), *numbers[2:]), "")
        response.result.successful, response.result.reason = answer
        return response

    def _on_pose(self, message: Any) -> None:
        if self._timer.in_charge(self._node.now()):
            pose, q = read_pose(message.pose), message.pose.orientation
            turned = any((q.x, q.y, q.z, q.w))
            goal = Goal(complex(pose.x, pose.y), pose.heading if turned else None)
            self._take(goal, message.header.frame_id)

    def _take(self, goal: Goal, frame: str) -> tuple[bool, str]:
        answer = self._timer.on_goal(goal, frame)
        self._node.get_logger().info(answer[1])
        return answer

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
