"""The timer node."""

from functools import partial

from diagnostic_msgs.msg import DiagnosticArray
from sensor_msgs.msg import JointState, TimeReference
from std_msgs.msg import String

from hybrid_gd_ros.logic.faulty_link import TIMER
from hybrid_gd_ros.logic.messages import Block, Heartbeat
from hybrid_gd_ros.logic.timer.timer import Timer
from hybrid_gd_ros.logic.wire import labels
from hybrid_gd_ros.logic.wire.heartbeats import read_heartbeat
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.messages import set_time
from hybrid_gd_ros.ros.runtime.node import TeamNode
from hybrid_gd_ros.ros.runtime.radio import Radio
from hybrid_gd_ros.ros.runtime.scheduler import Alarm
from hybrid_gd_ros.ros.timer.commands import CommandInputs
from hybrid_gd_ros.ros.timer.odometry_check import OdometryCheck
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
        bundle = String(data=self.scenario.source.bundle())
        self.create_publisher(String, topics.team("scenario"), qos.LATCHED).publish(bundle)

        self._radio = radio = Radio(self, TIMER)
        for robot, name in enumerate(team.names):
            read = partial(labels.read_block, robot=robot, team=team)
            take = radio.hear(robot, partial(self._on_block, robot))
            self.listen(JointState, topics.robot(name, "block"), read, take, qos.ROUND)
        self.listen(
            DiagnosticArray, topics.team("status"), read_heartbeat, self._hear, qos.LISTENER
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

    def _on_block(self, robot: int, block: Block) -> None:
        self._timer.on_block(robot, block, self.now())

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
            self._trigger.source = labels.trigger_label(trigger, self.team)
            set_time(self._trigger.time_ref, round(trigger.period * 1e9))
            self.send(self._triggers, self._trigger)
        self._alarm.set(self._timer.deadline)
        self._inputs.stop_age()  # a stop that was taken over with the run is known from now
