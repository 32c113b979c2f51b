"""What every term provides."""

from abc import ABC, abstractmethod

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.parts import Quadratic, Smooth
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.coverage.demand import Demand
from hybrid_gd_ros.problem.coverage.lloyd import Repartition
from hybrid_gd_ros.problem.graph import Proximity
from hybrid_gd_ros.problem.slots import Slots


class Term(ABC):
    """One entry of a scenario's `objective`. The kinds are in `scenario/terms`."""

    on_floor = False  # whether it is written in the shared frame, wherever the team has gone

    def __init__(self, team: Team) -> None:
        self.team = team
        self.edges: Array = np.empty((0, 2), int)  # the pairs of robots that it always joins
        self.proximity: Proximity | None = None  # with `graph: {within: R}`
        self.demand: Demand | None = None  # what a picture should show that it covers
        self.slots: Slots | None = None  # with `assign`
        self.pinned: Array = np.empty(0, int)  # the robots that it ties to points of their own

    @abstractmethod
    def part(self, present: Array) -> Quadratic | Smooth | Repartition:
        """Return the function for a team in which only the robots marked True take part.

        Its K may not exceed that of the whole team's function.
        """

    def assigned(self, slots: Array) -> "Term":
        """Return this term with each robot in the written slot of robot `slots[robot]`."""
        return self

    def may_rise(self, before: Array, after: Array) -> bool:
        """Tell whether its graph differs between two x in a way that can raise L."""
        return False

    def verify(self, objective: Objective) -> None:  # noqa: B027
        """Test what the user claims of this term, where the whole objective leads."""

    def cells(self, x: Array, present: Array) -> list[Array]:
        """Return the outlines of the cells of the robots that are present, for pictures."""
        return []
