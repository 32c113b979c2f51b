"""The follower node. It is a process apart from the agent, so a dead agent stops the robot."""

from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState, TimeReference

from hybrid_gd_ros.bases.base import Pose
from hybrid_gd_ros.errors import InputError
from hybrid_gd_ros.logic.follower.follower import Follower
from hybrid_gd_ros.logic.follower.localiser import Localiser
from hybrid_gd_ros.logic.messages import Heartbeat, Trigger
from hybrid_gd_ros.nodes import qos
from hybrid_gd_ros.nodes.messages import read_pose, set_pose
from hybrid_gd_ros.nodes.node import RobotNode
from hybrid_gd_ros.nodes.wheels import Wheels
from hybrid_gd_ros.wire.labels import read_trigger, seconds

BODY_PERIOD = 0.025  # [s] at least, since motion capture may run at hundreds of hertz


class FollowerNode(RobotNode):
    """Turns a robot's setpoint and measured pose into cmd_vel."""

    NAME = "follower"

    def __init__(self, namespace: str | None = None) -> None:
        super().__init__(namespace)
        if not self.scenario.bases:
            raise InputError("The scenario has no `base` to drive. Add one, such as turtlebot3.")
        base = self.scenario.bases[self.robot]
        self._follower = Follower(self.scenario, self.robot)
        self._localiser, self.dropped = Localiser(base), self._follower.dropped
        self._wheels = Wheels(self, self.own(base.cmd_vel_topic), base)
        self._bodies = self.create_publisher(PoseStamped, self.own("body"), qos.NEWEST)
        self._body = PoseStamped()
        self._body.header.frame_id = self.scenario.frame
        self._pose_stamp = self._body_time = 0.0
        self._bag_playing = False

        self._source = self.own(base.pose_topic if base.pose == "mocap" else base.odom_topic)
        if base.pose == "mocap":
            self.subscribe(PoseStamped, self._source, self._on_mocap, qos.NEWEST)
        else:
            self.subscribe(Odometry, self._source, self._on_odometry, qos.NEWEST)
        if base.pose == "amcl":
            topic = self.own(base.pose_topic)
            self._source += f" and {topic}"
            for how in (qos.LATCHED, qos.NEWEST):  # AMCL latches; a relay of it may not
                self.subscribe(PoseWithCovarianceStamped, topic, self._on_amcl, how)
        self.subscribe(JointState, self.own("setpoint"), self._on_setpoint, qos.NEWEST)
        read = partial(read_trigger, team=self.team)
        self.listen(TimeReference, self.topics.team("trigger"), read, self._on_trigger, qos.ROUND)

        self.every(1 / self.scenario.control_rate, self._on_tick)
        self.keep_beating(self._heartbeat)

    def close(self) -> None:
        """Command zero, as the last message."""
        self._wheels.halt()

    def _on_trigger(self, trigger: Trigger) -> None:
        self._follower.on_trigger(trigger, self.now())

    def _on_setpoint(self, message: Any) -> None:
        if not self._bag_playing:
            self._follower.on_setpoint(list(message.position), list(message.velocity), self.now())

    def _on_amcl(self, message: Any) -> None:
        self._localiser.on_amcl(read_pose(message.pose.pose), seconds(message.header.stamp))

    def _on_odometry(self, message: Any) -> None:
        stamp = seconds(message.header.stamp)
        if pose := self._localiser.on_odometry(read_pose(message.pose.pose), stamp):
            self._on_pose(pose, stamp)

    def _on_mocap(self, message: Any) -> None:
        self._on_pose(read_pose(message.pose), seconds(message.header.stamp))

    def _on_pose(self, pose: Pose, stamp: float) -> None:
        if stamp and stamp == self._pose_stamp:  # a driver that repeats its last reading
            return
        self._pose_stamp, now = stamp, self.now()
        if self._follower.on_pose(pose, now) and not 0 <= now - self._body_time < BODY_PERIOD:
            self._body_time = now
            set_pose(self._body.pose, pose)
            self.send(self._bodies, self._body)

    def _on_tick(self) -> None:
        self._wheels.drive(self._follower.command(self.now()))

    def _heartbeat(self, now: float) -> Heartbeat:
        problem = self._follower.problem(now)
        if problem.endswith("stale"):
            problem += f" (from {self._source})"
        leaders = self.get_publishers_info_by_topic(self.resolve_topic_name(self.own("setpoint")))
        self._bag_playing = any(info.node_name.startswith("rosbag2_player") for info in leaders)
        if self._bag_playing:
            problem = "a bag is being played onto its setpoint"
        problem = self._wheels.connect() or problem
        name, scenario = self.team.names[self.robot], self.scenario.fingerprint
        beat = Heartbeat(self.NAME, name, self.instance, scenario, not problem, problem)
        if self._follower.pose:
            beat.details["pose"] = " ".join(f"{value:.3f}" for value in self._follower.pose)
        return beat
