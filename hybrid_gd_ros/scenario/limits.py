"""The `limits` key."""

import math

from hybrid_gd_ros.problem.bases.base import Base
from hybrid_gd_ros.problem.limits import PAD, Limits
from hybrid_gd_ros.problem.rules import Rules
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.radii import read_radii
from hybrid_gd_ros.scenario.robots import Robots
from hybrid_gd_ros.scenario.walls import Bounds

KEYS = ("max_speed", "radius", "margin", "workspace", "obstacles", "stay_connected")
LEAST_MARGIN = 0.04  # [m]; half of it must exceed the follower's dead band
LEAST_LAG = 0.025  # [m] that a body is expected to trail its block by
REACTION = 0.1  # [s] before a base begins to brake
SPEED_SHARE = 0.8  # of the slowest base's top speed, so that a body can catch up
SPEED_AMONG_WALLS = 0.5  # [m/s] where none is set; a route is followed in short steps


def read_limits(
    root: Field,
    robots: Robots,
    bases: tuple[Base, ...],
    tau_max: float,
    walls: Bounds,
    rules: Rules,
) -> Limits:
    """Read the limits. Bases imply a speed limit, and a margin in which they can stop."""
    team = robots.team
    field = root.get("limits").keys(*KEYS)
    max_speed = _read_speed(field.get("max_speed"), bases, rules)
    if walls.floor and max_speed == math.inf:
        max_speed = SPEED_AMONG_WALLS
    margin = _read_margin(field.get("margin"), bases, max_speed, tau_max)
    workspace = field.get("workspace")
    if workspace.given and team.dimension != 2:
        raise workspace.error("works in the plane", "Give every robot a start of two numbers")
    radii = read_radii(root, robots, bases, walled=workspace.given or bool(walls.floor))
    return Limits(
        max_speed=max_speed,
        radius=float(radii.max()),
        radii=radii,
        margin=margin,
        workspace=walls.workspace,
        floor=walls.floor,
        max_step=margin / 2 if bases else math.inf,
        pad=max(PAD, rules.rounding_ulps * math.ulp(abs(team.start).max())),
        rules=rules,
    )


def _read_speed(field: Field, bases: tuple[Base, ...], rules: Rules) -> float:
    rated = min((base.rated_speed or base.max_speed for base in bases), default=math.inf)
    allowed = min((base.max_speed for base in bases), default=math.inf)
    top = allowed if rules.firmware_speed else rated
    return min(field.positive(rated), top) if field.given else SPEED_SHARE * top


def _read_margin(field: Field, bases: tuple[Base, ...], speed: float, tau_max: float) -> float:
    if field.given:
        return field.number(LEAST_MARGIN if bases else 0)
    if not bases:
        return 0.0
    braking = speed**2 / (2 * min(base.max_acceleration for base in bases))
    return 2 * max(LEAST_LAG, speed * tau_max, speed * REACTION + braking)
