"""What `hybrid-gd replay --publish` does over ROS."""

import os
import time

from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.ros.operator.scene import Scene
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.spin import ros
from hybrid_gd_ros.views.drawing.layers import Moment

FRAME = 0.05  # [s] between pictures
DISCOVERY = 3.0  # [s] that it waits for someone to listen


def show(record: Record, topics: Topics, rate: float) -> None:
    """Publish a record as markers, at `rate` times its own speed. Nothing else is published."""
    scene = Scene(record.scenario)
    first = record.jumps[0].t
    last = record.jumps[-1].t
    with ros([]) as executor:
        node = Node(f"_hybrid_gd_{os.getpid()}", start_parameter_services=False)
        executor.add_node(node)
        markers = node.create_publisher(MarkerArray, topics.team("markers"), qos.RELIABLE)
        deadline = time.monotonic() + DISCOVERY
        while not markers.get_subscription_count() and time.monotonic() < deadline:
            time.sleep(FRAME)
        began = time.monotonic()
        t = first
        while t < last:
            t = min(first + rate * (time.monotonic() - began), last)
            (_, x, eta) = record.at(t)
            round_ = record.under_way(t)
            markers.publish(scene.draw(Moment(round_.decisions, tuple(round_.absent), eta, x, x)))
            time.sleep(FRAME if t < last else 0.3)
