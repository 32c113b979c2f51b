"""A follower's subscriptions to its pose, and what the ROS graph says when none comes."""

import math
from functools import partial
from importlib.util import find_spec
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, TransformStamped
from nav_msgs.msg import Odometry

from hybrid_gd_ros.common.errors import RunError
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.logic.follower.follower import Follower
from hybrid_gd_ros.logic.follower.pose.base_clock import BaseClock
from hybrid_gd_ros.logic.follower.pose.frames import FrameLink, Frames
from hybrid_gd_ros.logic.messages import recent
from hybrid_gd_ros.logic.wire.fields import seconds
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.messages import read_pose, read_transform
from hybrid_gd_ros.ros.runtime.node import RobotNode

CONNECTING = 15.0  # [s] that a busy network may take to connect a publisher that it has shown
HICCUP = 3.0  # [s] of silence that a busy computer may cause, as while all the nodes start
OWN_TF = 2.0  # [s] that a robot's own TF topic gets, before the shared one is tried
SHARED_TF = "/tf"
TRACKED = {
    "geometry_msgs/msg/PoseStamped": PoseStamped,
    "geometry_msgs/msg/TransformStamped": TransformStamped,
    "geometry_msgs/msg/PoseWithCovarianceStamped": PoseWithCovarianceStamped,
    "nav_msgs/msg/Odometry": Odometry,
}


def tf_message() -> Any:
    """Return the type of a TF topic.

    Raises:
        RunError: It is not installed.
    """
    if not find_spec("tf2_msgs"):
        raise RunError(
            "`pose: tf` needs tf2_msgs, which the ROS wheels lack. Source a ROS installation, or "
            "rehearse with `pose: mocap`."
        )
    from tf2_msgs.msg import TFMessage

    return TFMessage


class PoseListener:
    """Hands a robot's readings to its follower, from whichever source its base names."""

    def __init__(self, node: RobotNode, follower: Follower) -> None:
        self._node = node
        self._follower = follower
        self._base = base = node.scenario.bases[node.robot]
        self.clock = BaseClock()  # that stamps the poses
        self._stamp = 0.0
        self._repeats = False
        self._types: dict[str, list[str]] = {}  # that each topic may have
        self._seen: dict[str, float] = {}  # when each was first found to have a publisher
        self._trees: dict[str, Frames] = {}
        self._feeds: dict[str, list[Any]] = {}  # the subscriptions of each tree
        self._tree: Frames | None = None  # that has the robot; its own, once that has
        if base.pose == "tf":
            self._hear_tf(base.pose_topic or "tf")
            if not base.pose_topic:
                node.every(OWN_TF, self._choose_tf)
        elif base.pose == "mocap":
            self._types[node.own(base.pose_topic)] = list(TRACKED)
            self._found = False
            node.every(0.1, self._find_tracker)
        else:
            self._types[node.own(base.odom_topic)] = ["nav_msgs/msg/Odometry"]
            node.subscribe(Odometry, node.own(base.odom_topic), self._on_odometry, qos.NEWEST)
        if base.pose == "amcl":
            topic = node.own(base.pose_topic)
            for how in (qos.LATCHED, qos.NEWEST):  # AMCL latches; a relay of it may not
                node.subscribe(PoseWithCovarianceStamped, topic, self._on_amcl, how)

    def silence(self) -> str:
        """Say where the pose should come from, and why it may not."""
        causes = [self._cause(topic, kinds) for topic, kinds in self._types.items()]
        now = self._node.now()
        lacks = [
            f"on {at}, {lack}" for at, tree in self._trees.items() if (lack := tree.problem(now))
        ]
        return f"(from {' or '.join(self._types)}): {'; '.join(lacks or causes)}"

    def _published(self, topic: str) -> list[str]:
        publishers = self._node.get_publishers_info_by_topic(self._node.resolve_topic_name(topic))
        return sorted({info.topic_type for info in publishers})

    def _cause(self, topic: str, kinds: list[str]) -> str:
        if not (found := self._published(topic)):
            return f"nothing publishes {topic}, so check its name, its driver and ROS_DOMAIN_ID"
        if not set(found) & set(kinds):
            return f"{topic} carries {listed(found)}, but the follower takes {listed(kinds)}"
        if self._repeats:
            return f"{topic} repeats one stamp, so its driver has probably lost its source"
        return self._quiet(topic)

    def _quiet(self, topic: str) -> str:
        """Explain a publisher's silence. It is no fault until it has lasted."""
        now = self._node.now()
        heard = self._follower.belief.heard
        if heard == -math.inf:
            if recent(self._seen.setdefault(topic, now), now, CONNECTING):
                return f"{topic} has a publisher, and the follower waits for its first message"
            return (
                f"{topic} has a publisher but sends nothing, so check that its driver is "
                "connected to the robot, and that no firewall drops its messages"
            )
        silence = f"nothing has come on {topic} for over {self._base.pose_timeout:g} s"
        if recent(heard, now, HICCUP):
            return f"{silence}; if that happens often, raise base.pose_timeout"
        return f"{silence}, so its driver has stalled or lost the robot, or the radio is down"

    def _find_tracker(self) -> None:
        """A node can take a topic in one type only, so wait for the tracker to show its own."""
        ((topic, kinds),) = self._types.items()
        if not self._found and (
            found := [kind for kind in self._published(topic) if kind in kinds]
        ):
            self._found = True
            self._types[topic] = found[:1]
            self._node.subscribe(TRACKED[found[0]], topic, self._on_tracked, qos.NEWEST)

    def _hear_tf(self, given: str) -> None:
        """Nav2 gives each robot a tree of its own. On a shared one, frames bear robots' names."""
        node = self._node
        name = node.team.names[node.robot]
        frame = self._base.base_frame
        alone = [other.base_frame for other in node.scenario.bases].count(frame) == 1
        topic = node.own(given)
        own = alone or name in topic.split("/")
        names = [f"{name}/{frame}", *([frame] if own else [])]
        tree = self._trees[topic] = Frames(self._base, node.scenario.frame, names)
        self._types[topic] = ["tf2_msgs/msg/TFMessage"]
        moving, static = partial(self._on_tf, tree, False), partial(self._on_tf, tree, True)
        self._feeds[topic] = [
            node.subscribe(tf_message(), topic, moving, qos.LISTENER),
            node.subscribe(tf_message(), f"{topic}_static", static, qos.TF_STATIC),
        ]

    def _choose_tf(self) -> None:
        """/tf brings the whole team's frames over the radio, so it is the last resort."""
        if not self._tree and SHARED_TF not in self._trees:
            self._hear_tf(SHARED_TF)
        elif self._tree and self._trees.get(SHARED_TF) not in (None, self._tree):
            del self._trees[SHARED_TF], self._types[SHARED_TF]
            for subscription in self._feeds.pop(SHARED_TF):
                self._node.destroy_subscription(subscription)

    def _is_new(self, message: Any) -> bool:
        stamp = seconds(message.header.stamp)
        self._repeats = bool(stamp) and stamp == self._stamp
        self._stamp = stamp
        self.clock.on_stamp(stamp, self._node.stamp_ns() * 1e-9)
        return not self._repeats

    def _on_odometry(self, message: Any) -> None:
        if self._is_new(message):
            self._follower.on_odometry(read_pose(message), self._stamp, self._node.now())

    def _on_amcl(self, message: Any) -> None:
        pose = read_pose(message)
        stamp = seconds(message.header.stamp)
        self._follower.belief.on_amcl(pose, stamp, self._node.now())

    def _on_tracked(self, message: Any) -> None:
        if self._is_new(message):
            self._follower.on_reading(read_transform(message), self._node.now())

    def _on_tf(self, tree: Frames, static: bool, message: Any) -> None:
        now = self._node.now()
        for link in message.transforms:
            stamp = seconds(link.header.stamp)
            heard = math.inf if static else now
            tree.put(
                link.child_frame_id,
                FrameLink(link.header.frame_id, read_transform(link), stamp, heard),
            )
        own = next(iter(self._trees.values()))
        if (tree is own or self._tree is not own) and (reading := tree.news(now)):
            self._tree = tree
            self.clock.on_stamp(tree.stamp, self._node.stamp_ns() * 1e-9)
            self._follower.on_reading(reading, now, tree.restarted, tree.odometry)
