"""What `analyze` says of a run in which obstacles cost time."""

import numpy as np

from hybrid_gd_ros.logic.messages import Block, Heartbeat, Trigger
from hybrid_gd_ros.logic.wire import labels
from hybrid_gd_ros.logic.wire.heartbeats import heartbeat_values
from support.bags import EPOCH, TYPES, joint_state, time, write_ours
from support.seeing import Lab, errand


class TapedLab(Lab):
    """Keeps one robot's run as a recorder would."""

    def __init__(self, document):
        super().__init__(document)
        bundle = TYPES["std_msgs/msg/String"](self.scenario.source.bundle())
        self.tape = [(EPOCH, "/hybrid_gd/scenario", bundle)]

    def published(self, sender, message):
        super().published(sender, message)
        now, team = EPOCH + self.now, self.scenario.team
        header = TYPES["std_msgs/msg/Header"](time(now), "")
        if isinstance(message, Block):
            block = joint_state(now, labels.block_label(message, team), np.array(message.x))
            self.tape.append((now, "/r1/block", block))
        elif isinstance(message, Trigger):
            fields = header, time(message.period), labels.trigger_label(message, team)
            trigger = TYPES["sensor_msgs/msg/TimeReference"](*fields)
            self.tape.append((now, "/hybrid_gd/trigger", trigger))
        elif isinstance(message, Heartbeat):
            pair = TYPES["diagnostic_msgs/msg/KeyValue"]
            values = [pair(*item) for item in heartbeat_values(message).items()]
            status = TYPES["diagnostic_msgs/msg/DiagnosticStatus"](0, "", "", message.name, values)
            beat = TYPES["diagnostic_msgs/msg/DiagnosticArray"](header, [status])
            self.tape.append((now, "/hybrid_gd/status", beat))


def test_a_person_and_not_the_robot_is_blamed(cli, tmp_path):
    lab = TapedLab(errand(goal=(1, 0)))
    lab.wait(3)
    lab.things.append((lab.at() + 0.45, 0.2))
    lab.wait(5)
    lab.things.clear()
    lab.finish()
    findings = cli("analyze", write_ours(tmp_path / "bag", lab.tape), "--json").json
    assert "most often because an obstacle made r1 brake" in findings["verdict"]
    assert "going round made the way of r1" in findings["verdict"] and not findings["violations"]
