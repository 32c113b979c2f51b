"""A coverage term's `density`."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.geometry import polygon
from hybrid_gd_ros.geometry.plane import in_words
from hybrid_gd_ros.problem.coverage.demand import Demand, Density, Points
from hybrid_gd_ros.problem.coverage.raster import Raster, RasterDensity
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.places import demand_columns
from hybrid_gd_ros.scenario.files.rasters import read_raster
from hybrid_gd_ros.scenario.files.tables import read_table

KINDS = ("hot_spots", "points", "image", "grid")
RASTER_KEYS = ("resolution", "origin", "negate")


def read_density(field: Field, area: Array, robots: int) -> Demand:
    """Read what is to be covered within an area, by so many robots."""
    if field.is_word("uniform"):
        return Density(area, 1.0, np.empty((0, 4)))
    if not isinstance(field.value, dict):
        raise field.expected("uniform, or a mapping with hot_spots, points, image or grid")
    field.keys(*KINDS, "background", *RASTER_KEYS)
    kind = field.one_of(*KINDS)
    if kind == "points":
        return _read_points(field.keys("points").get("points"), area, robots)
    if kind != "hot_spots":
        return _read_raster(field, kind, area)
    field.keys("hot_spots", "background")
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


def _read_raster(field: Field, kind: str, area: Array) -> Demand:
    """Keep only the cells round the area, so that the rest add no rounding to its integrals."""
    values = read_raster(field.get(kind), negate=field.get("negate", False).boolean())[::-1]
    if not field.get("resolution").given:
        raise field.get("resolution").expected("the side of one pixel or cell, in metres")
    side = field.get("resolution").positive()
    origin = field.get("origin", [0, 0]).vector(2)
    size = np.array(values.shape[::-1])
    first = np.clip(np.floor((area.min(axis=0) - origin) / side), 0, size - 1).astype(int)
    last = np.clip(np.ceil((area.max(axis=0) - origin) / side), first + 1, size).astype(int)
    raster = Raster(values[first[1] : last[1], first[0] : last[0]], origin + first * side, side)
    if raster.moments(area, area[0]).mass <= 1e-9 * raster.values.sum() * side**2:
        raise field.error(
            f"is 0 all over the area. The {kind} reaches from {in_words(complex(*origin))} to "
            f"{in_words(complex(*origin + size * side))}",
            "Check `resolution`, and `origin`, which is its lower left corner",
        )
    return RasterDensity(area, field.get("background", 0).number(0), np.empty((0, 4)), raster)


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
