"""A follower's subscription to its lidar, and what the ROS graph says when no scan comes."""

from typing import Any

import numpy as np
from sensor_msgs.msg import LaserScan

from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.logic.follower.follower import Follower
from hybrid_gd_ros.logic.follower.pose.base_clock import AHEAD, BaseClock
from hybrid_gd_ros.logic.follower.sight.scan import Scan
from hybrid_gd_ros.logic.wire.fields import seconds
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.node import RobotNode

LASER_SCAN = "sensor_msgs/msg/LaserScan"
LONGEST_SWEEP = 0.25  # [s]; a driver that claims more has its time_increment wrong


class Scans:
    """Hands a robot's scans to its follower. Best effort hears both kinds of publisher."""

    def __init__(self, node: RobotNode, follower: Follower, pose_clock: BaseClock) -> None:
        self._node = node
        self._follower = follower
        self._topic = node.own(node.scenario.bases[node.robot].scan_topic)
        self._pose_clock = pose_clock
        self._stamp = 0.0
        self._repeats = False
        node.subscribe(LaserScan, self._topic, self._on_scan, qos.NEWEST)

    def silence(self) -> str:
        """Say where the scan should come from, and why it may not."""
        publishers = self._node.get_publishers_info_by_topic(
            self._node.resolve_topic_name(self._topic)
        )
        kinds = sorted({info.topic_type for info in publishers})
        if not kinds:
            cause = "nothing publishes it, so check base.scan_topic and the lidar's driver"
        elif LASER_SCAN not in kinds:
            cause = f"it carries {listed(kinds)}, but the follower takes {LASER_SCAN}"
        elif self._repeats:
            cause = "it repeats one stamp, so its driver has probably lost the lidar"
        else:
            cause = "its driver sends nothing, as when the lidar has stalled or the robot is docked"
        return f"(from {self._topic}): {cause}"

    def _on_scan(self, message: Any) -> None:
        stamp = seconds(message.header.stamp)
        self._repeats = bool(stamp) and stamp == self._stamp
        self._stamp = stamp
        if self._repeats:
            return
        scan = Scan(
            np.asarray(message.ranges),
            message.angle_min,
            message.angle_increment,
            message.range_min,
            message.range_max,
            self._age(stamp, abs(message.time_increment) * len(message.ranges)),
            self._pose_clock.lead,
        )
        self._follower.on_scan(scan, self._node.now())

    def _age(self, stamp: float, sweep: float) -> float:
        """Return the time [s] since the middle of a sweep. The stamp is that of its first beam."""
        half = sweep / 2 if sweep < LONGEST_SWEEP else 0.0
        since = self._node.stamp_ns() * 1e-9 - stamp if stamp else 0.0
        return since if since < -AHEAD else max(since - half, half)  # none is sent amid its sweep
