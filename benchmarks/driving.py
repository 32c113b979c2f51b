"""How simulated bodies truly move under the followers' logic, on both simulators."""

import cmath
import math
from collections.abc import Iterator

import numpy as np

from support.driving import (
    LATE,
    STICKY,
    blind_way,
    floor_of,
    formation,
    in_top_speed_times,
    quick_formation,
    swap_of_four,
    trip,
    wedge_on_a_bad_radio,
)
from support.floor import TICK
from support.quirks import Amcl, Obstacle

ENGINES, PRESETS = ("kinematic", "mujoco"), ("turtlebot3", "turtlebot4", "holonomic")
DELAYS = ((0.08, 0.1), (0.15, 0.1), (0.25, 0.0), (0.0, 0.25))  # [s] of commands and of poses
SEEDS = range(1, 6)


def _delays(engine: str) -> Iterator[str]:
    for document in (formation, swap_of_four):
        runs = []
        for command, pose in ((0.0, 0.0), *DELAYS):
            floor = floor_of(document(), physics=engine, command_delay=command, pose_delay=pose)
            time = floor.finish()["t"]
            contacts = floor.world.truth()["contacts"]
            runs.append((floor.turning().max(), time, floor.errors().max(), contacts))
        turning, time, error, contacts = np.max(runs[1:], axis=0)
        yield (
            f"{document.__name__} with delay: {turning / runs[0][0]:.2f} times the turning, "
            f"{time / runs[0][1]:.2f} times the time, {1000 * error:.0f} mm off, "
            f"{contacts:.0f} contacts"
        )


def _arrival(engine: str) -> str:
    errors = []
    for preset in PRESETS:
        for troubles in ({}, LATE, STICKY):
            for goal in ((1.5, 0), (-0.5, 0.8)):
                floor = floor_of(trip(*goal), preset, physics=engine, **troubles)
                floor.finish()
                errors.append(math.dist(floor.path[-1, 0], goal))
    return f"arrival: {1000 * max(errors):.0f} mm from the goal"


def _blind(engine: str) -> str:
    ways = []
    for troubles in ({}, LATE):
        floor = floor_of(trip(), physics=engine, **troubles)
        floor.wait(4)
        ways.append(blind_way(floor))
    return "hidden marker: {:.3f} m driven blind, and {:.3f} m with delay".format(*ways)


def _teams() -> Iterator[str]:
    for name, document in (("swap", swap_of_four), ("quick formation", quick_formation)):
        times = [in_top_speed_times(floor_of(document(seed), physics="mujoco")) for seed in SEEDS]
        yield f"{name}: {min(times):.2f} to {max(times):.2f} times the longest way at top speed"
    bends = []
    for seed in SEEDS:
        floor = floor_of(wedge_on_a_bad_radio(seed), physics="mujoco", command_delay=0.1)
        floor.finish(300)
        bends.append(floor.distortion())
    yield f"wedge: distances change by {min(bends):.3f} to {max(bends):.3f} m"


def _scatter() -> Iterator[str]:
    for name, troubles in (("as it is", {}), ("late", LATE), ("late and sticky", LATE | STICKY)):
        runs = []
        for seed in range(8):
            goal = cmath.rect(1.5, seed * math.tau / 8)
            floor = floor_of(trip(goal.real, goal.imag), pose="amcl", **troubles)
            Amcl(floor, 0.1, seed)
            floor.finish()
            runs.append((floor.turning()[0], abs(complex(*floor.path[-1, 0]) - goal)))
        yield "AMCL scatters, base {}: {:.1f} rad, {:.2f} m off".format(name, *np.max(runs, axis=0))


def _bumper() -> str:
    touches = []
    for pose in ("mocap", "odometry", "amcl"):
        for back in (0.03, 0.15):
            floor = floor_of(trip(), pose=pose, **LATE)
            obstacle = Obstacle(floor, 0.3, back)
            floor.wait(28)
            touches.append(len(obstacle.tries))
    return f"bumper: {max(touches)} touches in 25 s"


def _reversing() -> str:
    floor = floor_of(trip(-1.5))
    floor.finish()
    forward = np.array(floor.sent)[:, 0, 0]
    return f"goal behind: {-np.minimum(forward, 0).sum() * TICK:.2f} m backwards"


def driving() -> Iterator[str]:
    """The worst of each set of runs, judged by the bodies' true paths."""
    for engine in ENGINES:
        for line in (*_delays(engine), _arrival(engine), _blind(engine)):
            yield f"{engine}, {line}"
    yield from (f"kinematic, {line}" for line in (*_scatter(), _bumper(), _reversing()))
    yield from (f"mujoco, {line}" for line in _teams())
