"""The keys that put walls on the floor: `map`, `keepout`, and two under `limits`."""

from typing import NamedTuple

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.sizes import MAX_LIVE
from hybrid_gd_ros.geometry import polygon
from hybrid_gd_ros.geometry.floor.floor import Floor
from hybrid_gd_ros.problem.rules import rules_of
from hybrid_gd_ros.scenario.bases import read_bases
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.geometry import read_polygon, read_polygons
from hybrid_gd_ros.scenario.files.nav2_map import read_keepout, read_map
from hybrid_gd_ros.scenario.robots import Robots

NAV2_POSES = ("amcl", "tf")  # on a Nav2 map, it is AMCL that puts the map's frame on TF


class Bounds(NamedTuple):
    """A convex workspace where that is all that bounds the team, or else a floor. Or neither."""

    workspace: "Array | None" = None
    floor: Floor | None = None


def read_walls(root: Field, robots: Robots) -> Bounds:
    """Read the map, the obstacles and the workspace."""
    limits = root.get("limits")
    if limits.given and not isinstance(limits.value, dict):
        raise limits.expected("a mapping, such as {radius: 0.15}")
    image = root.get("map")
    drawn = limits.get("obstacles")
    fence = limits.get("workspace")
    grid = read_map(image, under_nav2=_under_nav2(root, robots)) if image.given else None
    if (mask := root.get("keepout")).given:
        if not grid:
            raise mask.error("needs a `map`", "Add one, or give the zones as limits.obstacles")
        grid = read_keepout(mask, grid, under_nav2=_under_nav2(root, robots))
    obstacles = read_polygons(drawn) if drawn.given and drawn.value != [] else []
    workspace = read_polygon(fence) if fence.given else None
    if not grid and not obstacles and (workspace is None or not polygon.is_concave(workspace)):
        return Bounds(workspace)
    blamed = image if grid else drawn if obstacles else fence
    if robots.team.dimension != 2:
        raise blamed.error("works in the plane", "Give every robot a start of two numbers")
    if len(robots.team) > MAX_LIVE:
        raise blamed.error(f"routes at most {MAX_LIVE} robots round walls", "Use fewer")
    rules = rules_of(root.source.rules)
    floor = Floor(grid, obstacles, workspace, always_shortest=not rules.medial_routes)
    if not len(floor.segments):
        raise (fence if fence.given else drawn).error(
            "leaves no free floor", "Check that the map, workspace and obstacles share one frame"
        )
    return Bounds(floor=floor)


def _under_nav2(root: Field, robots: Robots) -> bool:
    """Tell whether Nav2 localises any robot. The others share its frame."""
    return any(base.pose in NAV2_POSES for base in read_bases(root.get("base"), robots))
