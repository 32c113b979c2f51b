"""The markers node."""

from visualization_msgs.msg import MarkerArray

from hybrid_gd_ros.ros.operator.scene import Scene
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.listener import Onlooker


class MarkersNode(Onlooker):
    """Draws a live run for RViz."""

    NAME = "markers"

    def __init__(self, namespace: str | None = None) -> None:
        super().__init__(namespace)
        scene = Scene(self.scenario)
        markers = self.create_publisher(MarkerArray, self.topics.team("markers"), qos.RELIABLE)
        self.every(0.1, lambda: markers.publish(scene.draw(self.moment())))
