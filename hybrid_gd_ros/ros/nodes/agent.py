"""The agent node."""

from array import array
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import JointState, TimeReference

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.logic.agent.agent import Agent
from hybrid_gd_ros.logic.faulty_link import TIMER
from hybrid_gd_ros.logic.messages import Admission, Block, Trigger
from hybrid_gd_ros.logic.wire import labels
from hybrid_gd_ros.logic.wire.trails import trail_numbers
from hybrid_gd_ros.ros.robot.agent_memory import MemoryFile
from hybrid_gd_ros.ros.robot.thinning import ThinCopies
from hybrid_gd_ros.ros.robot.wheels import BackstopLine
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.node import RobotNode
from hybrid_gd_ros.ros.runtime.radio import Radio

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

        self._blocks = self.create_publisher(JointState, self.own("block"), qos.ROUND)
        self._setpoints = self.create_publisher(JointState, self.own("setpoint"), qos.NEWEST)
        self._block = JointState(name=labels.axis_names(size))
        self._setpoint = JointState(name=labels.axis_names(size))
        self._setpoint.header.frame_id = scenario.frame
        self._thin = ThinCopies(self)
        self._position: list[float] = []  # of the last setpoint

        self._radio = radio = Radio(self, self.robot)
        read = partial(labels.read_trigger, team=team)
        take = radio.hear(TIMER, self._on_trigger)
        self.listen(TimeReference, self.topics.team("trigger"), read, take, qos.ROUND)
        self._heard: dict[int, Any] = {}  # the subscription to each robot that it listens to
        self._tune_in()
        if scenario.limits.radius:
            self.every(RETUNE, self._tune_in)
        admit = partial(labels.read_admission, size=size)
        self.listen(JointState, self.own("admission"), admit, self._on_admission, qos.ROUND)
        if scenario.bases:
            self._brake = BackstopLine(self)
            self.listen(PoseStamped, self.own("body"), self._read_body, self._on_body, qos.NEWEST)

        self.every(1 / scenario.control_rate, self._on_tick)
        self._beat = self.keep_beating(self._agent.heartbeat)

    def _tune_in(self) -> None:
        """Listen to just the robots that are neighbours, or may soon be near."""
        wanted = self._agent.neighbourhood.inboxes.keys()
        for other in self._heard.keys() - wanted:
            self.destroy_subscription(self._heard.pop(other))
        for other in wanted - self._heard.keys():
            topic = self.topics.robot(self.team.names[other], "block")
            take = self._radio.hear(other, partial(self._on_block, other))
            read = partial(labels.read_block, robot=other, team=self.team)
            self._heard[other] = self.listen(JointState, topic, read, take, qos.ROUND)

    def _on_admission(self, admission: Admission) -> None:
        self._agent.on_admission(admission, self._memory.load(), self.now())

    def _on_trigger(self, trigger: Trigger) -> None:
        stop = self._agent.stop
        self._publish(self._agent.on_trigger(trigger, self.now()))
        self._publish(self._agent.offer())
        if self._agent.stop not in ("", stop):
            self._beat()  # the operator waits for this echo

    def _on_block(self, robot: int, block: Block) -> None:
        self._agent.on_block(robot, block, self.now())
        self._publish(self._agent.offer())

    def _publish(self, block: Block | None) -> None:
        if not block:
            return
        memory = self._agent.memory(self._position or block.x.tolist())
        self._memory.save(memory)  # first, since others rely on a block once it is out
        self._block.header.frame_id = labels.block_label(block, self.team)
        self._block.position[:] = array("d", block.x.tobytes())
        self._block.velocity[:] = array("d", () if block.move is None else block.move)
        self._block.effort[:] = array("d", trail_numbers(block.trail))
        self.send(self._blocks, self._block)

    def _read_body(self, message: Any) -> Array:
        position = labels.read_body(message)
        self._thin.body = message
        return position

    def _on_body(self, position: Array) -> None:
        self._brake.on_body()
        self._agent.on_body(position, self.now())

    def _on_tick(self) -> None:
        if setpoint := self._agent.setpoint(self.now()):
            self._position, velocity = setpoint
            self._memory.save(self._agent.memory(self._position))
            self._setpoint.position[:] = array("d", self._position)  # in place: setters are slow
            self._setpoint.velocity[:] = array("d", velocity)
            self.send(self._setpoints, self._setpoint)
        self._thin.on_tick(setpoint and self._setpoint)
