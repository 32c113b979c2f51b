"""The timer node."""

from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from sensor_msgs.msg import JointState, TimeReference
from std_msgs.msg import String

from hybrid_gd_ros.logic.messages import TIMER, Ask, Block, Heartbeat, Trigger
from hybrid_gd_ros.logic.timer.timer import Timer
from hybrid_gd_ros.logic.wire import labels
from hybrid_gd_ros.logic.wire.heartbeats import HeartbeatReader
from hybrid_gd_ros.logic.wire.packing import framed
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.messages import set_time
from hybrid_gd_ros.ros.runtime.node import TeamNode
from hybrid_gd_ros.ros.runtime.radio import Radio
from hybrid_gd_ros.ros.runtime.scheduler import Alarm
from hybrid_gd_ros.ros.timer.commands import CommandInputs
from hybrid_gd_ros.ros.timer.odometry_check import OdometryCheck
from hybrid_gd_ros.ros.timer.relay import Relay
from hybrid_gd_ros.ros.timer.services import TimerServices


class TimerNode(TeamNode):
    """Gathers the team, issues triggers at random periods, and ends the run."""

    NAME = "timer"

    def __init__(self, namespace: str | None = None) -> None:
        super().__init__(namespace)
        team = self.team
        topics = self.topics
        autostart = self.parameter(
            "autostart",
            not self.scenario.bases,
            "Start once the team is ready. Default: only if the robots have no bases.",
        )
        wait_for = self.parameter(
            "wait_for", "", "Which of 'monitor recorder' an autostart waits up to 20 s for."
        )
        self._timer = Timer(
            self.scenario, self.instance, autostart=autostart, wait_for=wait_for.split()
        )
        self.dropped = self._timer.dropped

        self._triggers = self.create_publisher(TimeReference, topics.team("trigger"), qos.ROUND)
        self._trigger = TimeReference()
        self._admissions = [
            self.create_publisher(JointState, topics.robot(name, "admission"), qos.ROUND)
            for name in team.names
        ]
        self._repeats = [
            self.create_publisher(TimeReference, topics.robot(name, "trigger"), qos.ROUND)
            for name in team.names
        ]
        bundle = String(data=self.scenario.source.bundle())
        self.create_publisher(String, topics.team("scenario"), qos.LATCHED).publish(bundle)

        self._radio = Radio(self, TIMER)
        self._relay = Relay(self)
        for robot, name in enumerate(team.names):
            read = partial(self._read_block, robot)
            self.listen(JointState, topics.robot(name, "block"), read, self._receive, qos.ROUND)
        self.listen(
            JointState, topics.team("repair"), self._read_repair, self._receive, qos.LISTENER
        )
        self.listen(
            DiagnosticArray, topics.team("status"), HeartbeatReader(), self._hear, qos.LISTENER
        )

        self._inputs = CommandInputs(self, self._timer, self._announce)
        TimerServices(self, self._timer, self._inputs)
        self._odometry = OdometryCheck(self)
        self._alarm = Alarm(self.scheduler, self._poll)
        self._alarm.set(self.now())
        self._beat = self.keep_beating(self._heartbeat)

    def _heartbeat(self, now: float) -> Heartbeat:
        if self.simulated:
            self._timer.take_objection(self._odometry.problem(listening=self._timer.phase.halts))
        beat = self._timer.heartbeat(now)
        beat.warning = beat.warning or (self.simulated.remark() if self.simulated else "")
        beat.stop_age = self._inputs.stop_age()
        return beat

    def _announce(self) -> None:
        self._poll()
        self._beat()

    def _read_block(self, robot: int, message: Any) -> tuple[int, Block]:
        self._relay.blocks[robot].publish(message)
        return robot, labels.read_block(message, robot, self.team)

    def _read_repair(self, message: Any) -> tuple[int, Block | Ask]:
        robot, content = labels.read_repair(message, self.team)
        if isinstance(content, Block):
            self._relay.blocks[robot].publish(message)
        return robot, content

    def _receive(self, heard: tuple[int, Block | Ask]) -> None:
        robot, content = heard
        self._radio.hear(robot, partial(self._on_answer, robot))(content)

    def _on_answer(self, robot: int, content: Block | Ask) -> None:
        if isinstance(content, Block):
            self._timer.on_block(robot, content, self.now())
        elif trigger := self._timer.on_ask(robot, content, self.now()):
            self._publish(trigger)

    def _hear(self, beat: Heartbeat) -> None:
        self._radio.hear(self.team.index.get(beat.name, TIMER), self._on_heartbeat)(beat)

    def _on_heartbeat(self, beat: Heartbeat) -> None:
        if answer := self._timer.on_heartbeat(beat, self.now()):
            robot, admission = answer
            message = JointState()
            message.header.frame_id = labels.admission_label(admission)
            if admission.x is not None:
                message.name = labels.axis_names(len(admission.x))
                message.position = admission.x.tolist()
            self.send(self._admissions[robot], message)

    def _poll(self) -> None:
        if trigger := self._timer.poll(began := self.now()):
            self._timer.postpone(self.now() - began)
            self._publish(trigger)
        self._alarm.set(self._timer.deadline)
        self._inputs.stop_age()  # a stop that was taken over with the run is known from now

    def _publish(self, trigger: Trigger) -> None:
        set_time(self._trigger.time_ref, round(trigger.period * 1e9))
        for label in framed(labels.trigger_label(trigger, self.team)):
            self._trigger.source = label
            for publisher in [self._repeats[robot] for robot in trigger.to] or [self._triggers]:
                self.send(publisher, self._trigger)
