"""The usual mistakes in how a base or its simulator was set up, as one robot can see them."""

from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.problem.bases import PRESETS
from hybrid_gd_ros.ros.runtime.node import RobotNode

GENTLE_TURN = 1.0  # [rad/s], [rad/s²] at which ROBOTIS's model keeps its grip
UNNAMED = "_NODE_NAME_UNKNOWN_"  # what ROS calls a node until it has learnt its name
SKIDS = (
    "ROBOTIS's Gazebo model of the Burger skids at these turn limits, and then its odometry is "
    "metres off; with that model, mend its inertials as docs/tasks/gazebo.md shows, and set "
    "base.max_turn_rate and base.max_turn_acceleration to 1"
)
RESET = (
    "the simulated world was reset, since /clock went back; to go on from the starts, run "
    "`hybrid-gd stop`, `hybrid-gd mark` and `hybrid-gd start`"
)


class SetupCheck:
    """Reads the ROS graph and the node's clock."""

    def __init__(self, node: RobotNode) -> None:
        self._node = node
        self._base = node.scenario.bases[node.robot]
        self._topic = node.resolve_topic_name(node.own(self._base.odom_topic))
        self._resets = 0

    def reset(self) -> str:
        """Say so if the world was reset since the robot was last marked."""
        clock = self._node.simulated
        return RESET if clock and clock.resets > self._resets else ""

    def on_mark(self) -> None:
        """Take the operator's word that the robot is back on its mark."""
        self._resets = self._node.simulated.resets if self._node.simulated else 0

    def rivals(self) -> str:
        """Name the publishers of its odometry, if there are several."""
        if len(nodes := self._publishers()) < 2:
            return ""
        return (
            f"its odometry {self._topic} has {len(nodes)} publishers ({listed(nodes)}); end all "
            "but one, and beside a simulator of your own use `run --bases external`"
        )

    def warning(self) -> str:
        """Warn a Burger in a simulator that is not ours."""
        base = self._base
        burger = base.model == PRESETS["turtlebot3"].model and base.pose == "odometry"
        brisk = max(base.max_turn_rate, base.max_turn_acceleration) > GENTLE_TURN
        doubtful = self._node.simulated and self._node.scenario.physics.engine != "gazebo"
        strangers = set(self._publishers()) - {"bases", UNNAMED}
        return SKIDS if burger and brisk and doubtful and strangers else ""

    def _publishers(self) -> list[str]:
        if not self._base.reads_odometry:
            return []
        return sorted(i.node_name for i in self._node.get_publishers_info_by_topic(self._topic))
