"""The robots, the floor and the walls, in MuJoCo's XML.

Every robot is a TurtleBot3 Burger's chassis, scaled to its base's track. A differential one has
two wheels and two casters. A holonomic one has four omni wheels, which slide along their axles.
"""

import math
from collections.abc import Sequence

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.problem.bases.base import Base
from hybrid_gd_ros.problem.bases.physics import WALKER_RADIUS
from hybrid_gd_ros.simulation.bodies.body import Body

TRACK = 0.16  # [m] of a Burger
WHEEL_RADIUS = 0.033  # [m]
MASS = 1.0  # [kg]
GRIP = 0.9  # the friction coefficient of a tyre on the floor
WALL_THICKNESS = 0.001  # [m] on either side of a segment
_PERSON = (
    f'<body mocap="true" pos="0 0 0.5"><geom type="cylinder" size="{WALKER_RADIUS} 0.5" '
    'conaffinity="1" friction="0.3"/></body>'
)


def _wheel_bearings(base: Base) -> list[float]:
    """Return where the wheels stand on a circle round the centre [rad]."""
    eighths = (2, -2) if base.drive == "differential" else (1, 3, -3, -1)
    return [eighth * math.pi / 4 for eighth in eighths]


def wheel_matrix(base: Base) -> Array:
    """Return what maps a command to wheel speeds [rad/s], for wheels of the nominal size."""
    rows = [(math.sin(at), -math.cos(at), -base.track / 2) for at in _wheel_bearings(base)]
    return np.array(rows) / (WHEEL_RADIUS * base.track / TRACK)


def _robot(name: str, body: Body, radius: float) -> tuple[str, str, str]:
    """Return a robot's body, its contacts with the floor, and its motors."""
    base = body.base
    scale = body.base.track / TRACK
    size = WHEEL_RADIUS * scale
    mass = MASS * scale**3
    differential = base.drive == "differential"
    behind = 0.01 * scale * differential  # its weight rests on the rear caster too
    parts = [
        f'<freejoint/><geom type="cylinder" size="{radius} {0.06 * scale}" mass="{0.1 * mass}" '
        f'pos="0 0 {0.04 * scale}" contype="1" conaffinity="1" friction="0.3"/>'
        f'<geom size="{0.05 * scale}" pos="{-behind} 0 0" mass="{0.8 * mass}"/>'
    ]
    pairs = []
    motors = []
    for side, lift in ((-1, 0.0), (1, 0.0005)) if differential else ():
        caster = f"{name}_caster{side}"
        parts.append(
            f'<geom name="{caster}" size="{size / 4}" mass="0" '
            f'pos="{0.07 * scale * side} 0 {lift - 0.75 * size}"/>'
        )
        pairs.append(f'<pair geom1="floor" geom2="{caster}" condim="1"/>')
    for number, bearing in enumerate(_wheel_bearings(base)):
        wheel = f"{name}_wheel{number}"
        x = math.cos(bearing)
        y = math.sin(bearing)
        true = size * (1 - math.copysign(0.5, y) * body.mismatch)
        shape = f'size="{true}"' if differential else f'type="capsule" size="{true} 0.001"'
        parts.append(
            f'<body pos="{x * base.track / 2} {y * base.track / 2} {true - size}" '
            f'zaxis="{x} {y} 0"><joint name="{wheel}" armature="{0.5 * mass * size**2}"/>'
            f'<geom name="{wheel}" {shape} mass="{0.03 * mass}"/></body>'
        )
        sideways = GRIP if differential else 0.01
        pairs.append(f'<pair geom1="floor" geom2="{wheel}" friction="{sideways} {GRIP} 0 0 0"/>')
        torque = 15 * mass * size  # enough to spin a wheel that is held back
        motors.append(
            f'<velocity joint="{wheel}" kv="{150 * mass * size**2}" '
            f'forcelimited="true" forcerange="{-torque} {torque}"/>'
        )
    return f'<body pos="0 0 {size}">{"".join(parts)}</body>', "".join(pairs), "".join(motors)


def _wall(start: Array, end: Array) -> str:
    (x, y) = (start + end) / 2
    (dx, dy) = end - start
    return (
        f'<geom type="box" size="{math.hypot(dx, dy) / 2 + 1e-6} {WALL_THICKNESS} 0.5" '
        f'pos="{x} {y} 0.5" euler="0 0 {math.atan2(dy, dx)}" conaffinity="1" friction="0.3"/>'
    )


def model_xml(bodies: Sequence[Body], radii: Array, walls: Array, people: int = 0) -> str:
    """Describe the world. Every body stands at the origin, until it is placed."""
    robots = [_robot(f"r{i}", body, radii[i]) for i, body in enumerate(bodies)]
    chassis, pairs, motors = ("".join(parts) for parts in zip(*robots, strict=True))
    return f"""<mujoco>
      <compiler angle="radian"/>
      <option integrator="implicitfast" cone="elliptic" impratio="3"/>
      <default><geom contype="0" conaffinity="0"/></default>
      <worldbody>
        <geom name="floor" type="plane" size="0 0 1"/>
        {"".join(_wall(*wall) for wall in walls)}{chassis}{_PERSON * people}
      </worldbody>
      <contact>{pairs}</contact>
      <actuator>{motors}</actuator>
    </mujoco>"""
