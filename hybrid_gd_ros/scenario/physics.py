"""The `simulation` key."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.geometry.floor.space import Space
from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.problem.bases.physics import WALKER_RADIUS, Physics, Walker
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.geometry import read_polygons

FASTEST_WALKER = 5.0  # [m/s]


def _dead_band(field: Field) -> tuple[float, float]:
    values = field.vector().tolist() if isinstance(field.value, list) else []
    if len(values) != 2 or min(values) < 0:
        raise field.expected("the least speed and turn rate that move it, such as [0.05, 0.3]")
    return values[0], values[1]


def _obstacles(field: Field) -> tuple[tuple[complex, ...], ...]:
    polygons = read_polygons(field) if field.value != [] else []
    return tuple(tuple(as_complex(corners).tolist()) for corners in polygons)


def _walker(field: Field) -> Walker:
    field.keys("path", "speed")
    walker = Walker(tuple(as_complex(field.get("path").rows(2)).tolist()))
    speed = field.get("speed")
    return walker._replace(speed=speed.number(0, FASTEST_WALKER)) if speed.given else walker


def _walkers(field: Field) -> tuple[Walker, ...]:
    what = "walkers, such as [{path: [[0, 2], [4, 2]], speed: 0.8}]"
    return tuple(map(_walker, field.items(what))) if field.value != [] else ()


_TROUBLES: dict[str, Callable[[Field], Any]] = {
    "command_delay": lambda field: field.number(0, 5),
    "pose_delay": lambda field: field.number(0, 5),
    "dead_band": _dead_band,
    "wheel_mismatch": lambda field: field.number(-0.2, 0.2),
    "obstacles": _obstacles,
    "walkers": _walkers,
}


def read_physics(field: Field, team: Team, radii: Array) -> Physics:
    """Read how simulated bodies differ from ideal ones, and what else is in their world."""
    field.keys("lag", "noise", "seed", "physics", *_TROUBLES)
    engine = field.get("physics")
    physics = Physics(
        field.get("lag", Physics.lag).number(0),
        field.get("noise", Physics.noise).number(0),
        field.get("seed", Physics.seed).integer(),
        engine.choice(("kinematic", "mujoco", "gazebo")) if engine.given else Physics.engine,
        **{key: read(field.get(key)) for key, read in _TROUBLES.items() if field.get(key).given},
    )
    _require_clear(field, physics, team, radii)
    return physics


def _require_clear(field: Field, physics: Physics, team: Team, radii: Array) -> None:
    if team.dimension != 2:
        return
    starts = as_complex(team.start)
    depths = [np.abs(starts - walker.path[0]) - WALKER_RADIUS for walker in physics.walkers]
    depths += [Space(None, [np.array(ring)], None).depth(starts) for ring in physics.obstacles]
    for number, depth in enumerate(depths):
        if names := listed(team.names[robot] for robot in np.flatnonzero(depth < radii)):
            blamed = field.get("walkers" if number < len(physics.walkers) else "obstacles")
            raise blamed.error(f"has one where {names} starts", "Move it, or the start")
