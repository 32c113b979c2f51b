"""A map in the format of Nav2's map_server: a YAML file that names an image."""

import math
import posixpath
import re
from dataclasses import replace

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.common.phrases import counted
from hybrid_gd_ros.common.sizes import MAX_WALL_SEGMENTS
from hybrid_gd_ros.geometry.floor.grid import Grid
from hybrid_gd_ros.problem.rules import rules_of
from hybrid_gd_ros.scenario.files import documents
from hybrid_gd_ros.scenario.files.fields import Field, suggest
from hybrid_gd_ros.scenario.files.images import FORMATS, SUFFIXES, Picture, decode_image
from hybrid_gd_ros.scenario.files.occupancy import (
    Legend,
    free_on_humble,
    free_on_jazzy,
    greys,
    occupied,
)
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.files.text import decode

REQUIRED = ("image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh")
MODES = ("trinary", "scale", "raw")
UNKNOWN_GREY = 205  # of 255; what map savers write for a cell that was never seen
BLURRED_UNKNOWN = range(206, 230)  # what JPEG makes of that grey near an edge
COARSEST_MASK = 100  # times the side of the map's cells


def read_map(field: Field, *, under_nav2: bool) -> Grid:
    """Read the map that a key names. Only cells that are known to be free count as free.

    Args:
        field: The key.
        under_nav2: Whether Nav2 localises robots on this map. It ignores the origin's yaw.
    """
    grid, picture, legend = _read_grid(field, under_nav2)
    grid = replace(grid, free=_free_pixels(field, picture, legend)[::-1])
    if not grid.free.any():
        raise field.error(
            f"{field.value} has no free cell", "Check its `negate`, `mode` and `free_thresh`"
        )
    return _accepted(field, grid)


def read_keepout(field: Field, grid: Grid, *, under_nav2: bool) -> Grid:
    """Return a map without the cells that are occupied in the mask that a key names."""
    mask = _read_grid(field, under_nav2)[0]
    if mask.resolution > COARSEST_MASK * grid.resolution:
        raise field.error(f"{field.value} is far coarser than the map", "Check its `resolution`")
    masked = grid.without(mask)
    remedy = "Paint only the zones black, and check its `origin` and `negate`"
    if not masked.free.any():
        raise field.error(f"{field.value} covers all of the map's floor", remedy)
    if np.array_equal(masked.free, grid.free):
        field.warn(f"{field.value} covers none of the map's floor", remedy)
    return _accepted(field, masked)


def _read_grid(field: Field, under_nav2: bool) -> tuple[Grid, Picture, Legend]:
    """Read where a map lies, and its occupied cells. All others are taken to be free."""
    keys = _read_keys(field)
    resolution = keys.get("resolution").number(1e-4, 100)
    ignore_yaw = under_nav2 and rules_of(field.source.rules).nav2_ignores_yaw
    x, y, yaw = _read_origin(field, keys, ignore_yaw).tolist()
    picture = _read_image(field, keys)
    legend = _read_legend(keys)
    walls = occupied(picture, legend)[::-1]
    return Grid(~walls, resolution, complex(x, y), yaw, walls), picture, legend


def _accepted(field: Field, grid: Grid) -> Grid:
    """Refuse a grid that is too ragged, and add any other to the fingerprint."""
    if (count := grid.count_edges()) > MAX_WALL_SEGMENTS:
        raise field.error(
            f"{field.value} has {count:,} pieces of wall, more than the limit of "
            f"{MAX_WALL_SEGMENTS:,}",
            "Clean the specks from its image, or crop it",
        )
    origin = grid.origin.real, grid.origin.imag, grid.yaw
    layout = np.array([*grid.free.shape, grid.resolution, *origin], "<f8")
    field.source.note(field.key, layout.tobytes() + np.packbits(grid.free).tobytes())
    return grid


def _read_keys(field: Field) -> Field:
    """Parse the YAML as a source of its own: errors name it, and it stays off the fingerprint."""
    if not isinstance(field.value, str) or not field.value.strip():
        raise field.expected("the path of a map's YAML file, such as lab.yaml")
    with field.blamed():
        if field.value.lower().endswith(SUFFIXES):
            raise DataError("is an image", "Name the map's YAML file, which names the image")
        text = decode(field.source.read(field.value))
        document = documents.parse(text)
        if not isinstance(document, dict):
            raise DataError("is not a map's YAML file", f"Give it the keys {', '.join(REQUIRED)}")
    name = f"{field.source.name}: {field.key}: {field.value}"
    keys = Field(Source(name, "", None, on_disk=text), "", document)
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


def _read_origin(field: Field, keys: Field, ignore_yaw: bool) -> Array:
    """Return x [m], y [m] and the yaw [rad] by which the map is to be turned."""
    origin = keys.get("origin").vector(3)
    if np.abs(origin).max() > 1e8:
        raise keys.get("origin").expected("x [m], y [m] and yaw [rad] of at most 1e8 in size")
    yaw = origin[2]
    if not yaw:
        return origin
    subject = f"the origin of {field.value} has a yaw of {yaw:g} rad"
    if ignore_yaw:
        field.warn(
            f"{subject}. It is ignored, because AMCL and Nav2's costmaps ignore it",
            "Give starts and goals on the unturned map, and set the yaw to 0",
        )
        return np.array([*origin[:2], 0.0])
    remedy = "Check that the robots' poses are in the turned frame, or set the yaw to 0"
    if abs(yaw) > math.tau:
        remedy = "If those are degrees, convert them"
    field.warn(
        f"{subject}. The walls are turned by it, though AMCL and Nav2's costmaps would ignore it",
        remedy,
    )
    return origin


def _read_image(field: Field, keys: Field) -> Picture:
    name = keys.get("image").text(f"the path of a {FORMATS} image").replace("\\", "/")
    if not re.match(r"~?/", name):
        name = posixpath.join(posixpath.dirname(field.value.replace("\\", "/")), name)
    with keys.get("image").blamed():
        return decode_image(field.source.read(name))


def _read_legend(keys: Field) -> Legend:
    free_thresh = keys.get("free_thresh").number(0, 1)
    occupied_thresh = keys.get("occupied_thresh").number(0, 1)
    if free_thresh > occupied_thresh:
        raise keys.get("free_thresh").error("is above occupied_thresh", "Lower it, or swap the two")
    negate = keys.get("negate")
    is_number = str(negate.value).strip()[:1].isdigit()
    negated = negate.number() != 0 if is_number else negate.boolean()
    mode = keys.get("mode", "trinary").choice(MODES)
    return Legend(free_thresh, occupied_thresh, negated, raw=mode == "raw")


def _free_pixels(field: Field, picture: Picture, legend: Legend) -> Array:
    """Tell which pixels are free, and warn of those that the map's author may not think so."""
    on_humble = free_on_humble(picture, legend)
    jazzy = rules_of(field.source.rules).jazzy_maps
    free = free_on_jazzy(picture, legend) if jazzy else on_humble
    warnings = field.source.warnings
    if count := int(np.count_nonzero(free & ~on_humble)):
        warnings.append(
            f"{field.value}: {counted(count, 'cell')} read as free, as on Jazzy and Kilted, but "
            "not on Humble, so robots may drive there. To make them walls, paint them black."
        )
    free_greys = greys(picture)[free]
    if count := int(np.count_nonzero(free_greys == UNKNOWN_GREY)):
        warnings.append(
            f"{field.value}: {count:,} cells of grey {UNKNOWN_GREY}, which usually means unknown, "
            "read as free, so robots may drive there. To make them walls, set free_thresh: 0.196."
        )
    elif picture.lossy and (count := int(np.isin(free_greys, BLURRED_UNKNOWN).sum())):
        warnings.append(
            f"{field.value}: {counted(count, 'cell')} read as free, but may be unknown ones "
            "that JPEG has blurred. Save the map as PGM or PNG, or set free_thresh: 0.1."
        )
    return free
