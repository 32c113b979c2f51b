"""Polygons and named shapes in a scenario."""

import math
from collections.abc import Callable

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry import polygon
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.outlines import read_outlines
from hybrid_gd_ros.scenario.files.places import PROJECT, like_degrees


def require_radians(field: Field, heading: float) -> None:
    """Refuse a heading that can only be in degrees."""
    if abs(heading) > math.tau:
        raise field.error(
            f"has a heading of {heading:g}, beyond a full turn",
            f"Give radians: {heading:g} degrees is {math.radians(math.fmod(heading, 360)):.4g}",
        )


def read_polygon(field: Field) -> Array:
    """Read one simple polygon: a list of corners, or a CSV or GeoJSON file.

    Returns:
        Its corners, anticlockwise. They may be given in either direction, closed or not.
    """
    found = _from_file(field) if _names_a_file(field) else [field.value]
    if len(found) > 1:
        raise field.error(f"{field.value} holds {len(found):,} polygons", "Keep one")
    corners = _checked(Field(field.source, field.key, found[0]))
    if like_degrees(corners, 0.5):
        field.warn(
            f"is only {np.ptp(corners, axis=0).max():.2g} m across, so its corners may be degrees "
            "of latitude and longitude",
            PROJECT,
        )
    return corners


def read_polygons(field: Field) -> list[Array]:
    """Read simple polygons: a CSV or GeoJSON file, or a list of such files and lists of corners."""
    what = "polygons, such as [[[0, 0], [1, 0], [1, 1]]], or a CSV or GeoJSON file"
    found = []
    for entry in [field] if _names_a_file(field) else field.items(what):
        if _names_a_file(entry):
            found += Field(entry.source, entry.key, _from_file(entry)).items(what)
        elif isinstance(entry.value, list) and not any(isinstance(c, list) for c in entry.value):
            raise field.expected(f"a list of {what}")
        else:
            found.append(entry)
    return [_checked(entry) for entry in found]


def _names_a_file(field: Field) -> bool:
    return isinstance(field.value, str) and not field.value.startswith("(")


def _from_file(field: Field) -> list[list[list[float]]]:
    with field.blamed():
        return [corners.tolist() for corners in read_outlines(field.file())]


def _checked(field: Field) -> Array:
    from shapely.geometry import Polygon

    corners = field.rows(2)
    corners = corners[(corners != polygon.following(corners)).any(axis=1)]
    shape = Polygon(corners) if len(corners) >= 3 else None
    if shape is None or not shape.is_valid or not shape.area:
        raise field.error(
            "crosses itself or has no area", "List three or more corners in order round the edge"
        )
    if polygon.signed_area(corners) < 0:
        corners = corners[::-1].copy()
    return corners


def _line(k: Array, dimension: int) -> list[Array]:
    return [k]


def _circle(k: Array, dimension: int) -> list[Array]:
    radius = 0.5 / math.sin(math.pi / max(len(k), 2))
    return [radius * np.cos(2 * math.pi * k / len(k)), radius * np.sin(2 * math.pi * k / len(k))]


def _grid(k: Array, dimension: int) -> list[Array]:
    side = math.ceil(len(k) ** (1 / dimension) - 1e-9)
    return [k // side**axis % side for axis in range(dimension)]


def _wedge(k: Array, dimension: int) -> list[Array]:
    rank = (k + 1) // 2
    return [-rank * math.cos(math.pi / 6), rank * np.where(k % 2, 0.5, -0.5)]


SHAPES: dict[str, Callable[[Array, int], list[Array]]] = {
    "line": _line,
    "circle": _circle,
    "grid": _grid,
    "wedge": _wedge,
}


def read_shape(field: Field, key: str, count: int, dimension: int) -> Array:
    """Place points in the shape that `key` names, `spacing` [m] apart, with their mean at 0.

    A grid fills every axis. The other shapes lie in the plane of the first two.
    """
    name = field.get(key).choice(SHAPES)
    axes = SHAPES[name](np.arange(count), dimension)
    if len(axes) > dimension:
        raise field.get(key).error(f"a {name} needs two coordinates", "Use a line, or 2-D blocks")
    points = np.zeros((count, dimension))
    points[:, : len(axes)] = np.column_stack(axes)
    points -= points.mean(axis=0)
    radius = field.get("radius")
    if not radius.given:
        return points * field.get("spacing", 1).positive()
    if name != "circle" or field.get("spacing").given:
        raise radius.error("goes only with a circle that has no spacing", "Use `spacing` alone")
    return points * 2 * math.sin(math.pi / max(count, 2)) * radius.positive()
