"""Any convex quadratic."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.parts import Quadratic
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.term import Term
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.matrices import read_matrix, read_vector


class QuadraticTerm(Term):
    """w (½ xᵀQx + bᵀx). An absent robot's block stays where it was last heard."""

    def __init__(self, field: Field, team: Team) -> None:
        super().__init__(team)
        field.keys("Q", "b", "weight")
        size = len(team.start)
        weight = field.get("weight", 1).positive()
        Q = read_matrix(field.get("Q"), size)
        b = read_vector(field.get("b"), size) if field.get("b").given else np.zeros(size)
        skew = abs(Q - Q.T)
        if skew.max() > 1e-9 * abs(Q).max():
            i, k = divmod(int(skew.argmax()), size)
            raise field.get("Q").error(
                f"is not symmetric: row {i + 1}, column {k + 1} is {Q[i, k]:.10g}, "
                f"but row {k + 1}, column {i + 1} is {Q[k, i]:.10g}",
                "Correct it, or give (Q + Qᵀ)/2",
            )
        if (diagonal := Q.diagonal()).min() < 0:
            raise field.get("Q").error(
                f"is indefinite (row {diagonal.argmin() + 1} has {diagonal.min():.3g} on the "
                "diagonal), so the objective has no minimum",
                "Give a positive semidefinite matrix",
            )
        self._part = Quadratic((Q + Q.T) * (weight / 2), weight * b)
        with field.get("Q").blamed():
            _ = self._part.solver  # refuses an indefinite Q

    def part(self, present: Array) -> Quadratic:
        return self._part
