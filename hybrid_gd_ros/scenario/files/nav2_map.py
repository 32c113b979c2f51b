"""A map in the format of Nav2's map_server: a YAML file that names an image."""

import math
import posixpath
import re

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.common.sizes import MAX_WALL_SEGMENTS
from hybrid_gd_ros.geometry.floor.grid import Grid
from hybrid_gd_ros.scenario.files import documents
from hybrid_gd_ros.scenario.files.fields import Field, suggest
from hybrid_gd_ros.scenario.files.images import Picture, decode_image
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.files.text import decode

REQUIRED = ("image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh")
MODES = ("trinary", "scale", "raw")
UNKNOWN_GREY = 205  # of 255; what map savers write for a cell that was never seen


def read_map(field: Field) -> Grid:
    """Read the map that a key names. Only cells that are known to be free count as free."""
    keys = _read_keys(field)
    resolution, origin = keys.get("resolution").number(1e-4, 100), keys.get("origin").vector(3)
    if np.abs(origin).max() > 1e8:
        raise keys.get("origin").expected("x [m], y [m] and yaw [rad] of at most 1e8 in size")
    if abs(origin[2]) > math.tau:
        field.warn(
            f"has an origin turned by {origin[2]:g} rad", "If those are degrees, convert them"
        )
    name = keys.get("image").text("the path of a PGM, PNG or BMP image").replace("\\", "/")
    if not re.match(r"~?/", name):
        name = posixpath.join(posixpath.dirname(field.value.replace("\\", "/")), name)
    with keys.get("image").blamed():
        picture = decode_image(field.source.read(name))
    free = (_free_shades(keys, picture.white)[picture.shades] & picture.opaque)[::-1]
    grid = Grid(free, resolution, complex(*origin[:2]), float(origin[2]))
    if not free.any():
        raise field.error(
            f"{field.value} has no free cell", "Check its `negate`, `mode` and `free_thresh`"
        )
    if (count := grid.count_edges()) > MAX_WALL_SEGMENTS:
        raise field.error(
            f"{field.value} has {count:,} pieces of wall, more than the limit of "
            f"{MAX_WALL_SEGMENTS:,}",
            "Clean the specks from its image, or crop it",
        )
    _warn_of_unknown_grey(field, picture, free[::-1])
    layout = np.array([*free.shape, resolution, *origin], "<f8")
    field.source.note(field.key, layout.tobytes() + np.packbits(free).tobytes())
    return grid


def _read_keys(field: Field) -> Field:
    """Parse the YAML as a source of its own: errors name it, and it stays off the fingerprint."""
    if not isinstance(field.value, str) or not field.value.strip():
        raise field.expected("the path of a map's YAML file, such as lab.yaml")
    with field.blamed():
        if field.value.lower().endswith((".pgm", ".png", ".bmp")):
            raise DataError("is an image", "Name the map's YAML file, which names the image")
        document = documents.parse(decode(field.source.read(field.value)))
        if not isinstance(document, dict):
            raise DataError("is not a map's YAML file", f"Give it the keys {', '.join(REQUIRED)}")
    keys = Field(Source(f"{field.source.name}: {field.key}: {field.value}", "", None), "", document)
    for key in REQUIRED:
        if not keys.get(key).given:
            raise keys.get(key).error("is missing", f"A map needs all of: {', '.join(REQUIRED)}")
    known = (*REQUIRED, "mode")
    for key in document:
        if key not in known:  # Nav2 ignores them, and other tools add their own
            field.source.warnings.append(
                f"{field.value}: the key '{key}' is ignored. {suggest(key, known)}."
            )
    return keys


def _free_shades(keys: Field, white: int) -> Array:
    """Tell for each shade whether it stands for a free cell."""
    free, occupied = (keys.get(key).number(0, 1) for key in ("free_thresh", "occupied_thresh"))
    if free > occupied:
        raise keys.get("free_thresh").error("is above occupied_thresh", "Lower it, or swap the two")
    negate = keys.get("negate")
    negated = negate.number() != 0 if str(negate.value).strip()[:1].isdigit() else negate.boolean()
    shade = np.arange(white + 1) / white
    if keys.get("mode", "trinary").choice(MODES) == "raw":  # per cent, and unknown above 100
        percent = np.floor(shade * 255 + 0.5)
        return (percent == 0) | (percent / 100 < free)
    return (shade if negated else 1 - shade) < free


def _warn_of_unknown_grey(field: Field, picture: Picture, free: Array) -> None:
    grey, rest = divmod(UNKNOWN_GREY * picture.white, 255)
    if not rest and (count := int((free & (picture.shades == grey)).sum())):
        field.source.warnings.append(
            f"{field.value}: {count:,} cells of grey {UNKNOWN_GREY}, which usually means unknown, "
            "read as free, so robots may drive there. To make them walls, set free_thresh: 0.196."
        )
