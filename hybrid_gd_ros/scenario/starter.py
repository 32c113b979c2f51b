"""A first scenario, with comments, for a user to edit."""

from pathlib import Path
from typing import Any

from hybrid_gd_ros.common.errors import InputError, ScenarioError
from hybrid_gd_ros.problem.bases import PRESETS
from hybrid_gd_ros.scenario.files import documents
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.load import load_source

SPACING = 1.0  # [m]
SLACK = 0.01  # [m] more room for drawn starts, so that they may be rounded

_HEAD = """\
# {what} Units are metres, seconds and radians.
#   hybrid-gd check FILE                      says whether it will converge, and how soon
#   hybrid-gd simulate FILE --plot run.png    solves it, with no ROS
#   hybrid-gd run FILE --view                 runs the real nodes on simulated robots

# A robot's name is its ROS namespace. A real robot must stand at its start and heading.
robots:
{robots}

# The kind of robot, which sets its speeds and topics. To change one of those, write
# base: {{preset: {preset}, odom_topic: odom}}. Add scan_topic: scan to use a lidar.
base: {preset}

limits:
  radius: {radius}  # of a body; robots keep clear of each other and of walls
"""
_OPEN_FLOOR = """
# The team minimises the sum of these terms.
objective:
  # Take up a shape: line, circle, grid or wedge. The graph says who talks to whom.
  - formation: {{graph: ring, shape: circle, spacing: {spacing:g}, assign: true}}
  # Stand at a place. Without this term, the shape forms wherever the robots are.
  - anchor: {{robot: all, shape: circle, spacing: {spacing:g}, centre: [{x:g}, 0], assign: true}}
"""
_ON_A_MAP = """
# A Nav2 map. Its path is relative to this file.
map: {map}

# The team minimises the sum of these terms.
objective:
  # Spread out, so that all of the floor is near some robot.
  - coverage: {{area: map}}
"""
_TAIL = """
timer:
  tau_max: 0.2  # the longest time between two exchanges of positions

stop:
  tolerance: 0.01  # the run ends this near the best places
  # stay: true  # go on after that, and take orders such as `hybrid-gd goto 2 0`
"""


def first_scenario(count: int, preset: str, map_path: str, folder: Path) -> str:
    """Return the text of a scenario that loads from `folder`, or raise InputError."""
    radius = PRESETS[preset].radius
    draft: dict[str, Any] = {
        "robots": {"count": count, "layout": "random" if map_path else "grid", "spacing": SPACING},
        "objective": [{"anchor": {"robot": "all", "at": "start"}}],
        "base": preset,
        "limits": {"radius": radius + SLACK},
    }
    if map_path:
        draft["map"] = map_path
    try:
        team = load_source(Source("new", documents.write(draft), folder)).team
    except ScenarioError as error:
        if error.key != "robots":
            raise
        raise InputError(f"The map has no room for {count} robots. Ask for fewer.") from None
    starts = team.start.reshape(-1, 2).round(2) + 0.0
    robots = (
        f"  - {{name: {name}, start: [{x:.12g}, {y:.12g}], heading: 0}}"
        for name, (x, y) in zip(team.names, starts.tolist(), strict=True)
    )
    text = _HEAD.format(
        what="The team spreads over a map." if map_path else "The team forms a circle.",
        robots="\n".join(robots),
        preset=preset,
        radius=radius,
    )
    if map_path:
        text += _ON_A_MAP.format(map=documents.write(map_path, one_line=True).strip())
    else:
        text += _OPEN_FLOOR.format(spacing=SPACING, x=2)
    text += _TAIL
    load_source(Source("new", text, folder))
    return text
