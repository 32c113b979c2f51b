"""The recorder node."""

from functools import partial
from importlib import import_module
from pathlib import Path

from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.logic.messages import Heartbeat
from hybrid_gd_ros.logic.wire.topics import THIN
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.node import REAL_TIME, TeamNode
from hybrid_gd_ros.ros.runtime.scheduler import Alarm

FLUSH = 0.4  # [s]; a killed recorder loses what came since


class RecorderNode(TeamNode):
    """Writes the team's topics to a rosbag2. A full disk ends the bag, not the run."""

    NAME = "recorder"

    def __init__(self, namespace: str | None = None) -> None:
        super().__init__(namespace)
        folder = self.parameter("folder", "", "The bag's folder, which may not hold anything yet.")
        if not folder:
            raise InputError("No folder for the bag. Add: -p folder:=DIR")
        thin = self.parameter("thin", False, "Record the slow copies of setpoints and bodies.")
        require("mcap", "rosbags")
        from hybrid_gd_ros.analysis.bags.writer import BagWriter

        types = self.topics.recorded(self.team.names, bodies=bool(self.scenario.bases))
        latched = self.topics.team("scenario")
        self._bag = BagWriter(Path(folder), types, latched)
        self._unheard = {t for t in types if t.endswith(("/block", "/trigger", "/scenario"))}
        for topic, name in types.items():
            robot, _, last = topic.rpartition("/")
            package, _, kind = name.split("/")
            self.subscribe(
                getattr(import_module(f"{package}.msg"), kind),
                f"{robot}/{THIN.get(last, last)}" if thin else topic,
                partial(self._on_message, topic),
                qos.LATCHED if topic == latched else qos.LISTENER,
                raw=True,
            )
        Alarm(REAL_TIME, self._flush, FLUSH)  # also while simulated time is paused
        self.keep_beating(self._heartbeat)

    def close(self) -> None:
        """Finish the bag."""
        self._bag.close()
        self._report()

    def _on_message(self, topic: str, data: bytes) -> None:
        self._unheard.discard(topic)
        when = self.simulated.steady_ns() if self.simulated else self.stamp_ns()
        self._bag.write(topic, when, data)

    def _flush(self) -> None:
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
