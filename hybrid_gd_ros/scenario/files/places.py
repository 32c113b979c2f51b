"""Which columns of a table are places, and whether those are in metres."""

import re

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.tables import DataTable

PROJECT = (
    "Project them to metres in the robots' frame, for example to UTM with "
    "`ogr2ogr -t_srs` or QGIS, and give the starts in that frame too"
)
_DEGREES = r"(.*[ _])?(lat(itude)?|lon(g|gitude)?|lng)([ _].*)?"
_DEMAND = r"pop(ulation)?|people|demand|count|mass|density|importance|priority"
_ID = r"(.*[ _])?(id|no\.?|nr|index)|#|fid|objectid|"
_HEIGHT = r"z|height|alt(itude)?|elev(ation)?"


def refuse_degrees(table: DataTable) -> None:
    """Refuse a table whose only places are headed as latitude and longitude."""
    if table.find("x") is None and any(re.fullmatch(_DEGREES, title) for title in table.header):
        raise DataError("gives degrees of latitude and longitude", PROJECT)


def like_degrees(points: Array, within: float) -> bool:
    """Tell whether points would be a speck far from the origin in metres, but a site in degrees."""
    extent = np.ptp(points, axis=0).max()
    far = np.abs(points).max(axis=0)
    return bool(0 < extent < min(within, far.max() / 20) and far.min() <= 90 and far.max() <= 180)


def plane_columns(table: DataTable) -> tuple[list[int], list[int]]:
    """Return the columns x and y, and the other columns of numbers.

    With no header, x and y are the first two.
    """
    refuse_degrees(table)
    numeric = [column for column in range(table.width) if not table.is_text(column)]
    x, y = table.find("x"), table.find("y")
    if x is not None and y is not None:
        return [x, y], [column for column in numeric if column not in (x, y)]
    if len(numeric) >= 2 and table.unheaded:
        return numeric[:2], numeric[2:]
    raise DataError("has no clear columns x and y", "Head them with those names")


def demand_columns(field: Field, table: DataTable) -> list[int]:
    """Return the columns x, y and any weight. No id or height is taken for a weight."""
    plane, rest = plane_columns(table)
    if (weight := table.find("weight", "weights", "w")) is not None:
        return [*plane, weight]
    named = [column for column, title in enumerate(table.header) if re.fullmatch(_DEMAND, title)]
    if len(named) == 1 and named[0] in rest:
        return plane + named
    if len(named) == 1:
        field.warn(
            f"the column '{table.header[named[0]]}' of {field.value} has no numbers, so it is "
            "not read as the weights",
            "Fill it with plain numbers, or remove it",
        )
    if not table.unheaded:
        rest = [column for column in rest if not re.fullmatch(_ID, table.header[column])]
    titles = [] if table.unheaded else [table.header[column] for column in rest]
    if len(rest) > 1 or any(re.fullmatch(_HEIGHT, title) for title in titles):
        raise DataError(
            "has no clear columns x, y and weight",
            "Head them with those names, or remove the others",
        )
    if titles:
        field.warn(
            f"the column '{titles[0]}' of {field.value} is read as the weights",
            "Head it `weight` if it is, and remove it if not",
        )
    return plane + rest
