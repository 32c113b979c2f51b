"""Nodes that follow a run. The team needs none of them."""

from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import JointState, TimeReference

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.logic.messages import Block, Trigger
from hybrid_gd_ros.logic.wire import labels
from hybrid_gd_ros.logic.wire.fields import seconds
from hybrid_gd_ros.logic.wire.packing import TriggerReader
from hybrid_gd_ros.logic.wire.topics import THIN
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.messages import read_pose
from hybrid_gd_ros.ros.runtime.node import TeamNode
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.views.drawing.layers import Moment


def _read_body(message: Any) -> tuple[Array, float, float]:
    return labels.read_body(message), read_pose(message).heading, seconds(message.header.stamp)


class Listener(TeamNode):
    """Keeps the newest trigger of this scenario, and each robot's newest block and body."""

    SPARING = False  # whether by default it spares the radio, and so depends on the timer

    def __init__(self, namespace: str | None = None, scenario: Scenario | None = None) -> None:
        super().__init__(namespace, scenario)
        self.trigger: Trigger | None = None
        self.blocks: dict[int, Array] = {}
        self.bodies: dict[int, Array] = {}
        self.headings: dict[int, float] = {}  # [rad]; NaN where a pose has none
        read = TriggerReader(self.team)
        self.listen(TimeReference, self.topics.team("trigger"), read, self._trigger, qos.LISTENER)
        thin = self.parameter("thin", self.SPARING, "Hear the timer's copies of the blocks.")
        blocks = THIN["block"] if thin else "block"
        for robot, name in enumerate(self.team.names):
            block, body = (self.topics.robot(name, topic) for topic in (blocks, THIN["body"]))
            hear = partial(labels.read_block, robot=robot, team=self.team)
            self.listen(JointState, block, hear, partial(self._block, robot), qos.LISTENER)
            if self.scenario.bases:
                self.listen(PoseStamped, body, _read_body, partial(self._body, robot), qos.NEWEST)

    def _body(self, robot: int, pose: tuple[Array, float, float]) -> None:
        self.bodies[robot], self.headings[robot], stamp = pose
        self.on_body(robot, stamp)

    def _trigger(self, trigger: Trigger) -> None:
        if trigger.run.scenario == self.scenario.fingerprint and trigger.run.id:
            self.on_trigger(trigger)
            self.trigger = trigger

    def _block(self, robot: int, block: Block) -> None:
        if self.trigger and block.run.id == self.trigger.run.id:
            self.on_block(robot, block)
            self.blocks[robot] = block.x

    def on_trigger(self, trigger: Trigger) -> None:
        """Take a trigger, while `self.trigger` is still the one before."""

    def on_block(self, robot: int, block: Block) -> None:
        """Take a block of the current run."""

    def on_body(self, robot: int, stamp: float) -> None:
        """Note that `bodies` has a new position, with this stamp [s]."""


class Onlooker(Listener):
    """Keeps the setpoints too, and gives what a picture shows."""

    NAME = "onlooker"
    SPARING = True

    def __init__(self, namespace: str | None = None, scenario: Scenario | None = None) -> None:
        super().__init__(namespace, scenario)
        self._setpoints: dict[int, Array] = {}
        for robot, name in enumerate(self.team.names):
            read = partial(labels.read_setpoint, size=int(self.team.sizes[robot]))
            keep = partial(self._setpoints.__setitem__, robot)
            topic = self.topics.robot(name, THIN["setpoint"])
            self.listen(JointState, topic, read, keep, qos.NEWEST)

    def moment(self) -> Moment:
        """Return the team as it was last heard. What was never heard is at its start."""
        layers = [self.team.start]
        for heard in (self.blocks, self._setpoints, self.bodies):
            layers.append(layers[-1].copy())
            for robot, block in heard.items():
                layers[-1][self.team.block(robot)] = block
        eta, setpoints, bodies = layers[1:]
        trigger = self.trigger
        if trigger and self.scenario.mission.admits(trigger.decisions):
            return Moment(
                trigger.decisions, tuple(trigger.absent), eta, setpoints, bodies, self.headings
            )
        return Moment(self.scenario.mission.opening, (), eta, setpoints, bodies, self.headings)
