"""Robots spread over an area."""

import numpy as np

from hybrid_gd_ros.errors import DataError
from hybrid_gd_ros.inputs.fields import Field
from hybrid_gd_ros.inputs.geometry import read_polygon
from hybrid_gd_ros.inputs.places import demand_columns
from hybrid_gd_ros.inputs.tables import read_table
from hybrid_gd_ros.maths import polygon
from hybrid_gd_ros.maths.arrays import Array
from hybrid_gd_ros.maths.demand import Demand, Density, Points, divide, voronoi_cell
from hybrid_gd_ros.maths.lloyd import Repartition
from hybrid_gd_ros.maths.parts import Quadratic
from hybrid_gd_ros.maths.team import Team
from hybrid_gd_ros.sizes import MAX_ALL_TO_ALL
from hybrid_gd_ros.terms.term import Term


class Coverage(Term):
    """½ Σᵢ ∫ ‖q − xᵢ‖² φ(q) dq over robot i's cell, with φ scaled to a mass of w a robot."""

    def __init__(self, field: Field, team: Team) -> None:
        super().__init__(field.keys("area", "density", "repartition", "weight"), team)
        if team.dimension != 2:
            raise field.error("works in the plane", "Give every robot a start of two numbers")
        self._weight = field.get("weight", 1).positive()
        self.repartition = field.get("repartition", False).boolean()
        if self.repartition and len(team) > MAX_ALL_TO_ALL:
            raise field.get("repartition").error(
                f"takes at most {MAX_ALL_TO_ALL:,} robots", "Divide the area once, or use fewer"
            )
        area = read_polygon(field.get("area"))
        self.demand = _read_density(field.get("density", "uniform"), area, len(team))
        self._cells = [] if self.repartition else divide(self.demand, team.start.reshape(-1, 2))

    def part(self, present: Array) -> Quadratic | Repartition:
        robots, size = np.flatnonzero(present), len(self.team.start)
        if self.repartition:
            return Repartition(self.demand, self._weight * len(robots), robots)
        starts = self.team.start.reshape(-1, 2)[robots]
        centroids, variance = self._centroids(
            self._cells if present.all() else divide(self.demand, starts)
        )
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

    def cells(self, x: Array) -> list[Array]:
        if not self.repartition:
            return [cell.outline for cell in self._cells]
        sites = x.reshape(-1, 2)
        return [voronoi_cell(self.demand, sites, i).outline for i in range(len(sites))]


def _read_density(field: Field, area: Array, robots: int) -> Demand:
    if field.is_word("uniform"):
        return Density(area, 1.0, np.empty((0, 4)))
    if not isinstance(field.value, dict):
        raise field.expected("uniform, {hot_spots: [...]} or {points: FILE.csv}")
    if field.keys("hot_spots", "background", "points").one_of("hot_spots", "points") == "points":
        return _read_points(field.keys("points").get("points"), area, robots)
    spots = []
    for spot in field.get("hot_spots").items("hot spots, such as {at: [1, 1], sigma: 0.5}"):
        spot.keys("at", "sigma", "weight")
        at, sigma = spot.get("at").vector(2), spot.get("sigma").positive()
        spots.append([*at, sigma, spot.get("weight", 1).positive()])
    density = Density(area, field.get("background", 0).number(0), np.array(spots))
    whole = sum(2 * np.pi * sigma**2 * peak for _, _, sigma, peak in spots)
    if density.moments(area[0]).mass < 1e-5 * whole:  # the integrals would be mostly rounding
        raise field.error(
            "has almost none of its hot spots' mass inside the area",
            "Move them into it, match their sigma to its size, or raise the `background`",
        )
    return density


def _read_points(field: Field, area: Array, robots: int) -> Demand:
    if not isinstance(field.value, str):
        raise field.expected("a CSV file with the columns x, y and weight")
    with field.blamed():
        table = read_table(field.file())
        columns = demand_columns(field, table)
        rows = table.numbers(columns)
        weights = rows[:, 2] if len(columns) == 3 else np.ones(len(rows))
        for bad, problem, remedy in (
            (np.flatnonzero(weights < 0), "has a negative weight", "Give 0 or more"),
            (
                polygon.outside(area, rows[:, :2]),
                "lies outside the area",
                "Remove it, or widen `area`",
            ),
        ):
            if len(bad):
                raise DataError(f"line {table.rows[bad[0]][0]} {problem}", remedy)
        points = rows[weights > 0, :2]
        if len(np.unique(points, axis=0)) < robots:
            raise DataError("has fewer weighted points than there are robots", "Add points")
    field.note(np.column_stack([rows[:, :2], weights]))
    return Points(area, points, weights[weights > 0])
