"""The agent node."""

import math
from array import array
from collections.abc import Set
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import JointState, TimeReference

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.logic.agent.agent import Agent
from hybrid_gd_ros.logic.messages import TIMER, Admission, Ask, Block, Trigger
from hybrid_gd_ros.logic.wire import labels
from hybrid_gd_ros.logic.wire.packing import TriggerReader
from hybrid_gd_ros.logic.wire.topics import HEARD, THIN
from hybrid_gd_ros.ros.robot.agent_memory import MemoryFile
from hybrid_gd_ros.ros.robot.gateway import Gateway, team_node
from hybrid_gd_ros.ros.robot.telemetry import Telemetry
from hybrid_gd_ros.ros.robot.wheels import BackstopLine
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.messages import set_block
from hybrid_gd_ros.ros.runtime.node import RobotNode
from hybrid_gd_ros.ros.runtime.radio import Radio
from hybrid_gd_ros.ros.runtime.scheduler import Alarm

DETOUR = 1.0  # [s] between looks for neighbours that DDS has yet to find
RETUNE = 0.2  # [s] between looks at whom to listen to


class AgentNode(RobotNode):
    """Holds η for one robot, and publishes its block each round and its setpoint steadily."""

    NAME = "agent"

    def __init__(self, namespace: str | None = None) -> None:
        super().__init__(namespace)
        scenario = self.scenario
        team = self.team
        size = int(self.team.sizes[self.robot])
        self._agent = Agent(scenario, self.robot, self.instance, embodied=bool(scenario.bases))
        self.dropped = self._agent.dropped
        self._memory = MemoryFile(self.own("memory"), size)

        self.air = air = team_node(self)

        self._blocks = air.create_publisher(JointState, self.own("block"), qos.ROUND)
        self._setpoints = self.create_publisher(JointState, self.own("setpoint"), qos.NEWEST)
        self._block = JointState(name=labels.axis_names(size))
        self._setpoint = JointState(name=labels.axis_names(size))
        self._setpoint.header.frame_id = scenario.frame
        self._position: list[float] = []  # of the last setpoint
        self._telemetry = Telemetry(self, self._is_relayed)
        if air is not self:
            Gateway(self, self._on_follower)
            self.every(DETOUR, self._find_detours)

        self._radio = radio = Radio(self, self.robot)
        for topic in (self.topics.team("trigger"), self.own("trigger")):
            read = partial(self._read_trigger, TriggerReader(team))
            take = radio.hear(TIMER, self._on_trigger)
            self.listen(TimeReference, topic, read, take, qos.ROUND, air=True)
        self._heard: dict[int, Any] = {}  # the subscription to each robot that it listens to
        self._detours: dict[int, Any] = {}  # likewise, to the timer's copies of their blocks
        self._lines = {
            TIMER: air.create_publisher(JointState, self.topics.team("repair"), qos.ROUND)
        }
        self._tune_in()
        if scenario.limits.radius:
            self.every(RETUNE, self._tune_in)
        repair = partial(labels.read_repair, team=team)
        self.listen(JointState, self.own("repair"), repair, self._receive, qos.LISTENER, air=True)
        self._alarm = Alarm(self.scheduler, self._repair)
        admit = partial(labels.read_admission, size=size)
        self.listen(
            JointState, self.own("admission"), admit, self._on_admission, qos.ROUND, air=True
        )
        if scenario.bases:
            self._follower = self.create_publisher(TimeReference, self.own(HEARD), qos.ROUND)
            self._brake = BackstopLine(self)
            self.listen(PoseStamped, self.own("body"), self._read_body, self._on_body, qos.NEWEST)

        self.every(1 / scenario.control_rate, self._on_tick)
        self._beat = self.keep_beating(self._agent.heartbeat, partial(self._telemetry.put, "agent"))

    def _is_relayed(self) -> bool:
        return self.air is not self and self._agent.hears_timer(self.now())

    def _on_follower(self, part: tuple[Any, bool]) -> None:
        message, last = part
        self._telemetry.put("follower", message)
        if last and self._is_relayed():
            self._beat_now()

    def _beat_now(self) -> None:
        self._beat()
        self._telemetry.flush()

    def _tune_in(self) -> None:
        """Listen to just the robots that are neighbours, or may soon be near."""
        wanted = self._agent.neighbourhood.inboxes.keys()
        self._listen_to(wanted, "block", self._heard)
        for other in wanted - self._lines.keys():
            topic = self.topics.robot(self.team.names[other], "repair")
            self._lines[other] = self.air.create_publisher(JointState, topic, qos.ROUND)

    def _find_detours(self) -> None:
        """Announcements are rare, so two robots may long miss each other. The timer knows both."""
        topics = {k: self.topics.robot(self.team.names[k], "block") for k in self._heard}
        unfound = {other for other, topic in topics.items() if not self.air.count_publishers(topic)}
        self._listen_to(unfound, THIN["block"], self._detours)

    def _listen_to(self, robots: Set[int], name: str, subscriptions: dict[int, Any]) -> None:
        for other in subscriptions.keys() - robots:
            self.air.destroy_subscription(subscriptions.pop(other))
        for other in robots - subscriptions.keys():
            topic = self.topics.robot(self.team.names[other], name)
            take = self._radio.hear(other, partial(self._on_neighbour, other))
            read = partial(labels.read_block, robot=other, team=self.team)
            subscriptions[other] = self.listen(JointState, topic, read, take, qos.ROUND, air=True)

    def _read_trigger(self, read: TriggerReader, message: Any) -> Trigger | None:
        if self.scenario.bases:
            self._follower.publish(message)  # first, since it may be a stop
        return read(message)

    def _on_admission(self, admission: Admission) -> None:
        self._agent.on_admission(admission, self._memory.load(), self.now())

    def _on_trigger(self, trigger: Trigger) -> None:
        stop = self._agent.stop
        self._publish(self._agent.on_trigger(trigger, self.now()))
        self._publish(self._agent.offer())
        self._await_repair()
        if self._agent.stop not in ("", stop):
            self._beat_now()  # the operator waits for this echo

    def _receive(self, heard: tuple[int, Block | Ask]) -> None:
        robot, content = heard
        self._radio.hear(robot, partial(self._on_neighbour, robot))(content)

    def _on_neighbour(self, robot: int, content: Block | Ask) -> None:
        if isinstance(content, Block):
            self._agent.on_block(robot, content, self.now())
            self._publish(self._agent.offer())
        elif block := self._agent.on_ask(robot, content):
            self._say(block)

    def _await_repair(self) -> None:
        if (deadline := self._agent.repairs.deadline) < math.inf:
            self._alarm.set(deadline)

    def _repair(self) -> None:
        for content in self._agent.repair(self.now()):
            self._say(content)
        self._await_repair()

    def _publish(self, block: Block | None) -> None:
        if block:
            memory = self._agent.memory(self._position or block.x.tolist())
            self._memory.save(memory)  # first, since others rely on a block once it is out
            self._say(block)

    def _say(self, content: Block | Ask) -> None:
        """Send to the one receiver that is named, if there is a line to it, or else to all."""
        line = None if content.to is None else self._lines.get(content.to)
        if isinstance(content, Block):
            for block in labels.framed_block(content, self.team):
                set_block(self._block, block, self.team, self.robot if line else None)
                self.send(line or self._blocks, self._block)
        elif line:
            message = JointState()
            message.header.frame_id = labels.repair_label(content, self.robot, self.team)
            self.send(line, message)

    def _read_body(self, message: Any) -> Array:
        position = labels.read_body(message)
        self._telemetry.body = message
        return position

    def _on_body(self, position: Array) -> None:
        self._brake.on_body()
        self._agent.on_body(position, self.now())

    def _on_tick(self) -> None:
        if self.scenario.bases:
            self._agent.objection = self._brake.problem
        if setpoint := self._agent.setpoint(self.now()):
            self._position, velocity = setpoint
            self._memory.save(self._agent.memory(self._position))
            self._setpoint.position[:] = array("d", self._position)  # in place: setters are slow
            self._setpoint.velocity[:] = array("d", velocity)
            self.send(self._setpoints, self._setpoint)
        self._telemetry.on_tick(setpoint and self._setpoint)
