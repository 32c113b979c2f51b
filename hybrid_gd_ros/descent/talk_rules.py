"""The rule for talking that we ship. A user's rule is a class of the same form."""

import math

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.user_class import RobotFacts


class Threshold:
    """Talk when ‖xᵢ − ηᵢ‖ > δ. `Certificate.error_bound` is what that guarantees."""

    def __init__(self, robot: RobotFacts, threshold: float) -> None:
        self._threshold = threshold

    def talk(self, x: Array, held: Array, gradient: Array, round: int) -> bool:
        """Tell whether to send block x for a round, in place of the one that the team holds."""
        return math.dist(x, held) > self._threshold
