"""A coverage term's `density`."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.geometry import polygon
from hybrid_gd_ros.problem.coverage.demand import Demand, Density, Points
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.places import demand_columns
from hybrid_gd_ros.scenario.files.tables import read_table


def read_density(field: Field, area: Array, robots: int) -> Demand:
    """Read what is to be covered within an area, by so many robots."""
    if field.is_word("uniform"):
        return Density(area, 1.0, np.empty((0, 4)))
    if not isinstance(field.value, dict):
        raise field.expected("uniform, {hot_spots: [...]} or {points: FILE.csv}")
    if field.keys("hot_spots", "background", "points").one_of("hot_spots", "points") == "points":
        return _read_points(field.keys("points").get("points"), area, robots)
    spots = []
    for spot in field.get("hot_spots").items("hot spots, such as {at: [1, 1], sigma: 0.5}"):
        spot.keys("at", "sigma", "weight")
        at = spot.get("at").vector(2)
        sigma = spot.get("sigma").positive()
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
