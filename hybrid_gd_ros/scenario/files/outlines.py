"""The corners of the polygons in a CSV or GeoJSON file."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.common.phrases import quoted
from hybrid_gd_ros.scenario.files.places import PROJECT, like_degrees, plane_columns
from hybrid_gd_ros.scenario.files.tables import DataTable, read_table
from hybrid_gd_ros.scenario.files.text import decode, is_text

SPECK = 0.02  # 2 cm is no floor, but 0.02° is 2 km
_LABELS = ("polygon", "polygon_id", "obstacle", "obstacle_id", "shape", "name", "id")


def read_outlines(data: bytes) -> list[Array]:
    """Return each polygon's corners [m], without a repeat of the first.

    Raises:
        DataError: The file holds something else, or degrees.
    """
    if not is_text(data) or (text := decode(data).lstrip()).startswith("<"):
        raise DataError("is in no known format", "Give a CSV or GeoJSON file")
    outlines = _from_json(data, text) if text.startswith("{") else _from_table(read_table(data))
    if like_degrees(np.concatenate(outlines), SPECK):
        raise DataError("seems to give degrees of latitude and longitude", PROJECT)
    return [c[:-1] if len(c) > 1 and (c[0] == c[-1]).all() else c for c in outlines]


def _from_table(table: DataTable) -> list[Array]:
    plane, numeric = plane_columns(table)
    corners = table.numbers(plane)
    others = [c for c in range(table.width) if c not in (*plane, table.find("z"))]
    named = [column for column in map(table.find, _LABELS) if column is not None]
    if (numeric and table.unheaded) or (len(others) > 1 and not named):
        raise DataError(
            "has no clear columns x, y and polygon", "Head them so, or remove the others"
        )
    for column in named or others:
        labels = np.array(table.words(column))
        if len(set(labels)) < len(labels) - 1:  # or they name the corners
            if "" in labels:
                line = table.rows[labels.tolist().index("")][0]
                raise DataError(f"line {line} names no polygon", "Name it on every row")
            return [corners[labels == label] for label in dict.fromkeys(labels)]
    parts = np.split(corners, np.flatnonzero(np.diff([line for line, _ in table.rows]) > 1) + 1)
    if len(parts) > 1 and min(map(len, parts)) >= 3:
        raise DataError(
            f"has a gap after line {table.rows[len(parts[0]) - 1][0]}, which may end a polygon",
            "Remove the gap, or add a column `polygon` that names each corner's polygon",
        )
    return [corners]


def _parse(data: bytes, text: str) -> Any:
    try:
        return json.loads(data)  # `decode` would turn the “quotes” in a feature's name into JSON's
    except ValueError:
        return json.loads(text)


def _from_json(data: bytes, text: str) -> list[Array]:
    try:
        document = _parse(data, text)
        if re.search(r"CRS84|\b(4326|4258|4269)\b", json.dumps(document.get("crs"))):
            raise DataError("has a `crs` in degrees of latitude and longitude", PROJECT)
        outlines = [
            np.array([corner[:2] for corner in ring], dtype=float).reshape(len(ring), 2)
            for ring in _rings(document)
        ]
    except DataError:
        raise
    except json.JSONDecodeError as error:
        raise DataError(
            f"line {error.lineno} is not valid JSON ({error.msg})", "Export it again as GeoJSON"
        ) from None
    except (LookupError, TypeError, ValueError, OverflowError, RecursionError):
        raise DataError(
            "is JSON, but not GeoJSON",
            'Give {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}, '
            "or a FeatureCollection of such",
        ) from None
    if not outlines or not all(map(len, outlines)):
        raise DataError("holds no polygon, or an empty one", "Draw one, and export it again")
    return outlines


def _rings(node: Any) -> Iterator[Any]:
    kind = node["type"]
    if kind == "Feature":
        yield from _rings(node["geometry"]) if node["geometry"] else ()
    elif kind in ("FeatureCollection", "GeometryCollection"):
        for member in node["features" if kind == "FeatureCollection" else "geometries"]:
            yield from _rings(member)
    elif kind in ("Polygon", "MultiPolygon"):
        for edge, *holes in [node["coordinates"]] if kind == "Polygon" else node["coordinates"]:
            if holes:
                raise DataError("has a polygon with a hole", "Fill the hole, or cut through to it")
            yield edge
    elif kind == "LineString" and node["coordinates"][0] == node["coordinates"][-1]:
        yield node["coordinates"]
    else:
        raise DataError(f"has the type {quoted(kind)}", "Keep only features of the type Polygon")
