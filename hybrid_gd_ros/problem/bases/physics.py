"""What a scenario's `simulation` key describes."""

from dataclasses import dataclass
from typing import NamedTuple

WALKER_RADIUS = 0.2  # [m]


class Walker(NamedTuple):
    """A simulated person, who walks a path of complex points [m] to and fro."""

    path: tuple[complex, ...]
    speed: float = 0.8  # [m/s]


@dataclass(frozen=True)
class Physics:
    """How simulated bodies differ from ideal ones, and what their world has that no map shows."""

    lag: float = 0.05  # [s], the motors' time constant
    noise: float = 0.001  # [m], [rad], the deviation of a measured pose
    seed: int = 1
    engine: str = "kinematic"
    command_delay: float = 0.0  # [s]
    pose_delay: float = 0.0  # [s]
    dead_band: tuple[float, float] = (0.0, 0.0)  # [m/s], [rad/s] below which motors do nothing
    wheel_mismatch: float = 0.0  # the share by which one wheel is larger than the other
    obstacles: tuple[tuple[complex, ...], ...] = ()  # the corners [m] of each
    walkers: tuple[Walker, ...] = ()
