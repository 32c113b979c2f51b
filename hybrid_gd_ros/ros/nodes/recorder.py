"""The recorder node."""

import math
from functools import partial
from importlib import import_module
from pathlib import Path

from hybrid_gd_ros.analysis.bags.folder import ROBOT_BAG, bag_bytes
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.logic.messages import Heartbeat
from hybrid_gd_ros.logic.wire.topics import COMMAND, COMMAND_TYPES, JOINT_STATE, POSE, THIN
from hybrid_gd_ros.problem.bases.base import Base
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.node import REAL_TIME, TeamNode
from hybrid_gd_ros.ros.runtime.scheduler import Alarm
from hybrid_gd_ros.scenario.files.fields import suggest

FLUSH = 0.4  # [s]; a killed recorder loses what came since


class RecorderNode(TeamNode):
    """Writes a rosbag2 of the team, or of one robot. A full disk ends the bag, not the run."""

    NAME = "recorder"

    def __init__(self, namespace: str | None = None) -> None:
        super().__init__(namespace)
        folder = self.parameter("folder", "", "The bag's folder, which may not hold anything yet.")
        if not folder:
            raise InputError("No folder for the bag. Add: -p folder:=DIR")
        thin = self.parameter("thin", False, "Record the station's copies of the robots' topics.")
        robot = self.parameter("robot", "", "Record only what this robot's own computer has.")
        limit = self.parameter("limit", ROBOT_BAG, "Megabytes that a robot's bag keeps within.")
        if robot and robot not in self.team.index:
            raise InputError(f"'{robot}' is no robot. {suggest(robot, self.team.names)}.")
        require("mcap", "rosbags")
        from hybrid_gd_ros.analysis.bags.writer import BagWriter

        self._bag = BagWriter(Path(folder), {}, most_bytes=bag_bytes(limit) if robot else math.inf)
        bases = dict(zip(self.team.names, self.scenario.bases, strict=False))
        if robot:
            types = self._of_robot(robot, bases.get(robot))
        else:
            types = self.topics.recorded(self.team.names, bodies=bool(bases))
        self._commands = {  # their types show only once a follower publishes them
            self.topics.robot(name, COMMAND): self.topics.robot(name, base.cmd_vel_topic)
            for name, base in bases.items()
            if name == robot or not (robot or thin)
        }
        self._unheard = {t for t in types if t.endswith(("/block", "/trigger", "/scenario"))}
        self._unheard |= self._commands.keys()
        for topic, kind in types.items():
            owner, _, last = topic.rpartition("/")
            self._record(f"{owner}/{THIN.get(last, last)}" if thin else topic, topic, kind)
        Alarm(REAL_TIME, self._flush, FLUSH)  # also while simulated time is paused
        if not robot:  # whose heartbeats would cross the radio
            self.keep_beating(self._heartbeat)

    def _of_robot(self, name: str, base: Base | None) -> dict[str, str]:
        """Return the topics that a robot publishes itself, with their types."""
        types = {"setpoint": JOINT_STATE}
        if base:
            types |= {"body": POSE, base.odom_topic: "nav_msgs/msg/Odometry"}
        if base and base.scan_topic:
            types[base.scan_topic] = "sensor_msgs/msg/LaserScan"
        return {self.topics.robot(name, topic): kind for topic, kind in types.items()}

    def _record(self, source: str, topic: str, kind: str) -> None:
        """Write what comes on `source` into the bag as `topic`."""
        latched = topic == self.topics.team("scenario")
        package, _, name = kind.split("/")
        self._bag.add_topic(topic, kind, latched=latched)
        self.subscribe(
            getattr(import_module(f"{package}.msg"), name),
            source,
            partial(self._on_message, topic),
            qos.LATCHED if latched else qos.LISTENER,
            raw=True,
        )

    def _find_commands(self) -> None:
        for topic, source in list(self._commands.items()):
            senders = self.get_publishers_info_by_topic(source)  # a teleop may use the other type
            kinds = (info.topic_type for info in senders if info.node_name.startswith("follower"))
            if kind := next((kind for kind in kinds if kind in COMMAND_TYPES), None):
                self._record(self._commands.pop(topic), topic, kind)

    def close(self) -> None:
        """Finish the bag."""
        self._bag.close()
        self._report()

    def _on_message(self, topic: str, data: bytes) -> None:
        self._unheard.discard(topic)
        when = self.simulated.steady_ns() if self.simulated else self.stamp_ns()
        self._bag.write(topic, when, data)

    def _flush(self) -> None:
        self._find_commands()
        self._bag.flush()
        self._report()

    def _report(self) -> None:
        if self._bag.failure and not self.failed:
            self.failed = True
            self.get_logger().error(f"{self._bag.failure}. The team goes on unrecorded.")

    def _heartbeat(self, now: float) -> Heartbeat:
        scenario = self.scenario.fingerprint
        return Heartbeat(
            self.NAME, "", self.instance, scenario, not self._unheard, self._bag.failure
        )
