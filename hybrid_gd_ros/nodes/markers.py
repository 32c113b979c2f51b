"""The markers node."""

from functools import partial

from sensor_msgs.msg import JointState
from visualization_msgs.msg import MarkerArray

from hybrid_gd_ros.maths.arrays import Array
from hybrid_gd_ros.nodes import qos
from hybrid_gd_ros.nodes.listener import Listener
from hybrid_gd_ros.nodes.scene import Scene
from hybrid_gd_ros.wire import labels
from hybrid_gd_ros.wire.topics import THIN


class MarkersNode(Listener):
    """Draws a live run for RViz."""

    NAME = "markers"

    def __init__(self, namespace: str | None = None) -> None:
        super().__init__(namespace)
        self._scene = Scene(self.scenario)
        self._setpoints: dict[int, Array] = {}
        self._markers = self.create_publisher(
            MarkerArray, self.topics.team("markers"), qos.RELIABLE
        )
        for robot, name in enumerate(self.team.names):
            read = partial(labels.read_setpoint, size=int(self.team.sizes[robot]))
            keep = partial(self._setpoints.__setitem__, robot)
            self.listen(
                JointState, self.topics.robot(name, THIN["setpoint"]), read, keep, qos.NEWEST
            )
        self.every(0.1, self._draw)

    def _draw(self) -> None:
        def stack(*layers: dict[int, Array]) -> Array:
            x = self.team.start.copy()
            for layer in layers:
                for robot, block in layer.items():
                    x[self.team.block(robot)] = block
            return x

        eta, setpoints = stack(self.blocks), stack(self.blocks, self._setpoints)
        bodies = stack(self.blocks, self._setpoints, self.bodies)
        self._markers.publish(self._scene.draw(eta, setpoints, bodies))
