"""`pose: tf` listens to the whole team's /tf only while the robot's own topic lacks it."""

import os
import time
from importlib.util import find_spec

import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import PoseStamped, TransformStamped

from hybrid_gd_ros.problem.bases.base import Pose
from hybrid_gd_ros.ros.robot.poses import OWN_TF
from hybrid_gd_ros.ros.runtime.messages import set_pose, set_time
from support.driving import trip

TOPICS = ("/r1/tf", "/tf")
# The ROS wheels lack tf2_msgs. Then a message of one transform stands in for its list of them.
STAND_IN = """
from geometry_msgs.msg import TransformStamped as TFMessage
TFMessage.transforms = property(lambda self: [self])
"""


class Trees:
    """A follower, and the robot's pose on each of the `topics` that it is given."""

    def __init__(self, stage):
        self.stage, self.topics, self.sent = stage, {}, 0
        self._kind, environment = TransformStamped, {}
        if find_spec("tf2_msgs"):
            self._kind = pytest.importorskip("tf2_msgs.msg").TFMessage
        else:
            (stage.folder / "tf2_msgs").mkdir()
            (stage.folder / "tf2_msgs/msg.py").write_text(STAND_IN)
            paths = str(stage.folder), stage.environment.get("PYTHONPATH", "")
            environment["PYTHONPATH"] = os.pathsep.join(paths)
        self.publishers = {t: stage.node.create_publisher(self._kind, t, 9) for t in TOPICS}
        self.bodies = stage.collect(PoseStamped, "/r1/body", lambda m: round(m.pose.position.x, 2))
        stage.node.create_timer(0.05, self._publish)
        plan = stage.plan({**trip(), "base": {"preset": "turtlebot3", "pose": "tf"}})
        stage.start(plan["follower r1"], environment=environment)

    def _publish(self):
        self.sent += 1
        for topic, x in self.topics.items():
            link = TransformStamped(child_frame_id="r1/base_link")
            link.header.frame_id = self.stage.scenario.frame
            set_pose(link, Pose(x))
            set_time(link.header.stamp, time.time_ns())
            whole = link if self._kind is TransformStamped else self._kind(transforms=[link])
            self.publishers[topic].publish(whole)

    def pulls_shared(self):
        return any(map(self.stage.node.count_subscribers, ("/tf", "/tf_static")))


def test_a_robot_with_a_topic_of_its_own_leaves_the_shared_one_alone(stage):
    trees = Trees(stage)
    trees.topics = {"/r1/tf": 0.01, "/tf": 0.02}
    stage.until(lambda: 0.01 in trees.bodies and not trees.pulls_shared())
    last = trees.sent + 2 * OWN_TF / 0.05
    stage.until(lambda: trees.pulls_shared() or trees.sent > last)
    assert not trees.pulls_shared()


def test_the_shared_topic_serves_only_until_the_robots_own_does(stage):
    trees = Trees(stage)
    trees.topics = {"/tf": 0.02}
    stage.until(lambda: 0.02 in trees.bodies and trees.pulls_shared())
    trees.topics["/r1/tf"] = 0.01
    stage.until(lambda: trees.bodies[-1] == 0.01 and not trees.pulls_shared())
