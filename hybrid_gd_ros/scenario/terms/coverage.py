"""Robots spread over an area."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.sizes import MAX_ALL_TO_ALL
from hybrid_gd_ros.descent.parts import Quadratic
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.geometry import polygon
from hybrid_gd_ros.problem.coverage.demand import Demand, divide, voronoi_cell
from hybrid_gd_ros.problem.coverage.lloyd import Repartition
from hybrid_gd_ros.problem.term import Term
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.geometry import read_polygon
from hybrid_gd_ros.scenario.terms.density import read_density


class Coverage(Term):
    """½ Σᵢ ∫ ‖q − xᵢ‖² φ(q) dq over robot i's cell, with φ scaled to a mass of w a robot."""

    KEYS = ("area", "density", "repartition", "weight")
    demand: Demand

    def __init__(self, field: Field, team: Team) -> None:
        super().__init__(team)
        field.keys(*self.KEYS)
        if team.dimension != 2:
            raise field.error("works in the plane", "Give every robot a start of two numbers")
        self._weight = field.get("weight", 1).positive()
        self.repartition = field.get("repartition", False).boolean()
        if self.repartition and len(team) > MAX_ALL_TO_ALL:
            raise field.get("repartition").error(
                f"takes at most {MAX_ALL_TO_ALL:,} robots", "Divide the area once, or use fewer"
            )
        if field.get("area").is_word("map"):
            raise field.get("area").error("is `map`, but there is none", "Add `map: FILE.yaml`")
        area = read_polygon(field.get("area"))
        self.demand = read_density(field.get("density", "uniform"), area, len(team))
        self._cells = [] if self.repartition else divide(self.demand, team.start.reshape(-1, 2))

    def part(self, present: Array) -> Quadratic | Repartition:
        robots = np.flatnonzero(present)
        size = len(self.team.start)
        if self.repartition:
            return Repartition(self.demand, self._weight * len(robots), robots)
        centroids, variance = self._centroids(self._divided(present))
        weights = np.full(2 * len(robots), self._weight)
        where = self.team.coordinates(robots)
        return Quadratic.pull(size, where, weights, centroids.ravel(), self._weight * variance / 2)

    def _centroids(self, cells: list[Demand]) -> tuple[Array, float]:
        """Return the cells' centroids, and the sum of the variances about them."""
        origin = self.demand.outline.mean(axis=0)
        moments = [cell.moments(origin) for cell in cells]
        centroids = np.array([origin + m.first / m.mass for m in moments])
        return centroids, sum(m.spread / m.mass for m in moments)

    def stranded(self) -> list[int]:
        """Return the robots whose fixed cells are so concave that their centres lie outside."""
        if not polygon.is_concave(self.demand.outline):
            return []
        return polygon.outside(self.demand.outline, self._centroids(self._cells)[0])

    def cells(self, x: Array, present: Array) -> list[Array]:
        if not self.repartition:
            return [cell.outline for cell in self._divided(present)]
        sites = x.reshape(-1, 2)[present]
        return [voronoi_cell(self.demand, sites, i).outline for i in range(len(sites))]

    def _divided(self, present: Array) -> list[Demand]:
        starts = self.team.start.reshape(-1, 2)[present]
        return self._cells if present.all() else divide(self.demand, starts)
