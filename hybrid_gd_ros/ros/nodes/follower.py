"""The follower node. It is a process apart from the agent, so that either can stop the robot."""

from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import JointState, TimeReference
from std_msgs.msg import Empty
from std_srvs.srv import Trigger as TriggerService

from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.logic.follower.follower import Follower
from hybrid_gd_ros.logic.follower.pose.belief import NEVER_HEARD, STALE
from hybrid_gd_ros.logic.follower.sight.health import NO_SCAN, STALE_SCAN
from hybrid_gd_ros.logic.messages import Block, Heartbeat, Trigger, recent
from hybrid_gd_ros.logic.wire.labels import read_block
from hybrid_gd_ros.logic.wire.packing import TriggerReader
from hybrid_gd_ros.logic.wire.topics import HEARD, NO_BODY
from hybrid_gd_ros.problem.bases.base import Command
from hybrid_gd_ros.ros.robot.mark_memory import PlacingFile
from hybrid_gd_ros.ros.robot.poses import PoseListener
from hybrid_gd_ros.ros.robot.scans import Scans
from hybrid_gd_ros.ros.robot.setup_check import SetupCheck
from hybrid_gd_ros.ros.robot.wheels import Wheels
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.messages import set_pose
from hybrid_gd_ros.ros.runtime.node import RobotNode

BODY_PERIOD = 1 / 30  # [s]
BAG_PLAYING = "a bag is being played onto its setpoint, so it stands; end `ros2 bag play`"


class FollowerNode(RobotNode):
    """Turns a robot's setpoint and measured pose into cmd_vel."""

    NAME = "follower"

    def __init__(self, namespace: str | None = None) -> None:
        super().__init__(namespace)
        if not self.scenario.bases:
            raise InputError("The scenario has no `base` to drive. Add one, such as turtlebot3.")
        base = self.scenario.bases[self.robot]
        self._placing = PlacingFile(self.own("placing"), base)
        self._follower = Follower(self.scenario, self.robot, self._placing.load())
        self.dropped = self._follower.dropped
        self._poses = PoseListener(self, self._follower)
        self._scans = Scans(self, self._follower, self._poses.clock) if base.scan_topic else None
        self._wheels = Wheels(self, self.own(base.cmd_vel_topic), base)
        self._wheels.follow_clock(self.own(base.odom_topic))
        self._bodies = self.create_publisher(PoseStamped, self.own("body"), qos.NEWEST)
        self._no_body = self.create_publisher(Empty, self.own(NO_BODY), qos.NEWEST)
        self._body = PoseStamped()
        self._body.header.frame_id = self.scenario.frame
        self._setup = SetupCheck(self)
        self._halted = True
        self._bag_playing = False
        self._warned = ""
        self._blocks: list[Any] = []  # subscriptions

        self.subscribe(JointState, self.own("setpoint"), self._on_setpoint, qos.NEWEST)
        self._newest: tuple[float, Trigger] | None = None  # and when it came
        for topic in (self.topics.team("trigger"), self.own(HEARD)):  # either may lose one
            self.listen(TimeReference, topic, TriggerReader(self.team), self._on_trigger, qos.ROUND)
        self.create_service(TriggerService, self.own("mark"), self._mark)

        self.every(1 / self.scenario.control_rate, self._on_tick)
        self.every(BODY_PERIOD, self._publish_body)
        self._beat = self.keep_beating(self._heartbeat)

    def close(self) -> None:
        """Command zero, as the last message."""
        self._wheels.halt()

    def _on_trigger(self, trigger: Trigger) -> None:
        """Skip one that a later one has overtaken, which may have been a stop."""
        now = self.now()
        when, last = self._newest or (now, trigger)
        if not (trigger.run == last.run and trigger.place < last.place and recent(when, now)):
            self._newest = now, trigger
            self._halted = trigger.phase.halts
            self._follower.on_trigger(trigger, now)

    def _on_setpoint(self, message: Any) -> None:
        if not self._bag_playing:
            self._follower.on_setpoint(list(message.position), list(message.velocity), self.now())

    def _on_block(self, robot: int, block: Block) -> None:
        if block.run.scenario == self.scenario.fingerprint:
            self._follower.belief.leaps.on_block(robot, tuple(block.x))

    def _mark(self, _: Any, response: Any) -> Any:
        response.success, response.message = self._follower.mark(self.now())
        if response.success and self._halted:
            self._setup.on_mark()
        self._beat()  # which saves the mark, and tells the timer before a `start` can
        return response

    def _on_tick(self) -> None:
        command = self._follower.command(self.now())
        self._wheels.drive(Command() if self._setup.reset() else command)

    def _publish_body(self) -> None:
        if pose := self._follower.body(self.now()):
            set_pose(self._body.pose, pose)
            self.send(self._bodies, self._body)
        else:  # or its agent would command zero against its trial turns
            self._no_body.publish(Empty())

    def _hear_blocks(self, wanted: bool) -> None:
        """Hear the team's blocks only while a leap is judged, since they cross the radio."""
        if wanted and not self._blocks:
            before = list(self.subscriptions)
            for robot, name in enumerate(self.team.names):
                read = partial(read_block, robot=robot, team=self.team)
                take = partial(self._on_block, robot)
                self.listen(JointState, self.topics.robot(name, "block"), read, take, qos.NEWEST)
            self._blocks = [new for new in self.subscriptions if new not in before]
        while self._blocks and not wanted:
            self.destroy_subscription(self._blocks.pop())

    def _heartbeat(self, now: float) -> Heartbeat:
        self._placing.save(self._follower.belief.placing)
        self._hear_blocks(self._follower.belief.leaps.needs_blocks)
        beat = self._follower.heartbeat(self.instance, now)
        if beat.problem in (NEVER_HEARD, STALE):
            beat.problem += f" {self._poses.silence()}"
        if self._scans and beat.problem in (NO_SCAN, STALE_SCAN):
            beat.problem += f" {self._scans.silence()}"
        leaders = self.get_publishers_info_by_topic(self.resolve_topic_name(self.own("setpoint")))
        self._bag_playing = any(info.node_name.startswith("rosbag2_player") for info in leaders)
        replayed = BAG_PLAYING if self._bag_playing else ""
        # Under way a second publisher stops nothing: it may be what is left of a killed driver.
        rivals = self._setup.rivals()
        refusal, caution = (rivals, "") if self._halted or beat.problem else ("", rivals)
        if fault := self._setup.reset() or refusal or self._wheels.connect() or replayed:
            beat.problem = fault
            beat.ready = False
        warnings = (self._setup.warning(), caution, beat.warning, self._wheels.warning())
        beat.warning = "; ".join(filter(None, warnings))
        if beat.warning and not self._warned:
            self.get_logger().warning(beat.warning)
        self._warned = beat.warning
        return beat
