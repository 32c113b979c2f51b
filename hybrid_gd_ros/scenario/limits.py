"""The `limits` key."""

import math

from hybrid_gd_ros.common.sizes import MAX_ALL_TO_ALL
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.geometry.floor.floor import Floor
from hybrid_gd_ros.problem.bases.base import Base
from hybrid_gd_ros.problem.limits import PAD, Limits
from hybrid_gd_ros.problem.rules import FIRST_RULES
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.geometry import read_polygon

LEAST_MARGIN = 0.04  # [m]; half of it must exceed the follower's dead band
SPEED_AMONG_WALLS = 0.5  # [m/s] where none is set; a route is followed in short steps


def read_limits(
    field: Field, team: Team, bases: tuple[Base, ...], tau_max: float, floor: Floor | None
) -> Limits:
    """Read the limits. Bases imply a speed limit, and a margin in which they can stop."""
    field.keys("max_speed", "radius", "margin", "workspace", "obstacles")
    speed, radius, workspace = field.get("max_speed"), field.get("radius"), field.get("workspace")
    rated = min((base.rated_speed or base.max_speed for base in bases), default=math.inf)
    slowest = min((base.max_speed for base in bases), default=math.inf)
    if field.source.rules == FIRST_RULES:
        slowest = rated
    max_speed = min(speed.positive(rated), slowest) if speed.given else 0.8 * slowest
    if floor and max_speed == math.inf:
        max_speed = SPEED_AMONG_WALLS
    margin = 0.0
    if bases:
        braking = max_speed**2 / (2 * min(base.max_acceleration for base in bases))
        margin = 2 * max(0.025, max_speed * tau_max, max_speed * 0.1 + braking)
    if field.get("margin").given:
        margin = field.get("margin").number(LEAST_MARGIN if bases else 0)
    for key in (radius, workspace):
        if key.given and team.dimension != 2:
            raise key.error("works in the plane", "Give every robot a start of two numbers")
    if radius.given and len(team) > MAX_ALL_TO_ALL:
        raise radius.error(f"takes at most {MAX_ALL_TO_ALL:,} robots", "Remove it, or use fewer")
    rounding = 16 * math.ulp(abs(team.start).max())
    return Limits(
        max_speed,
        radius.positive() if radius.given else 0.0,
        margin,
        read_polygon(workspace) if workspace.given and not floor else None,
        margin / 2 if bases else math.inf,
        pad=PAD if field.source.rules == FIRST_RULES else max(PAD, rounding),
        rules=field.source.rules,
        floor=floor,
    )
