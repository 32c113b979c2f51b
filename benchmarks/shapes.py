"""How well a formation keeps its shape on the way round walls."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros import load_scenario
from support.floor import Floor
from support.scenarios import solve, wedge

IN_SHAPE = 0.05  # [m] from its slot, once the shape is laid over the robots as well as may be
LIMITS = {"radius": 0.15, "max_speed": 0.3}


def box(left: float, bottom: float, right: float, top: float) -> list:
    """Return a rectangle's corners."""
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def hall(width: float) -> dict:
    """Return the walls of an L-shaped hall whose outer sides are 8 m long."""
    return {"workspace": [[0, 0], [8, 0], [8, 8], [8 - width, 8], [8 - width, width], [0, width]]}


def door(width: float) -> dict:
    """Return two rooms of 4 m by 6 m, with a door at (4, 2)."""
    jambs = [box(3.95, 0, 4.05, 2 - width / 2), box(3.95, 2 + width / 2, 4.05, 6)]
    return {"workspace": box(0, 0, 8, 6), "obstacles": jambs}


class Course(NamedTuple):
    """A wedge of five, 0.6 m apart, goes from one centre to a goal among these walls."""

    walls: dict
    start: list
    goal: list

    def document(self, *, anchored: bool = True, **more: object) -> dict:
        """Return the scenario."""
        document = wedge(anchored=anchored, limits=LIMITS | self.walls, mission=[{"go": self.goal}])
        document["robots"]["centre"] = self.start
        return document | more


COURSES = {
    "round a 1 m box": Course({"obstacles": [box(2.5, -0.5, 3.5, 0.5)]}, [0, 0], [6, 0]),
    "an L-shaped hall, 3 m wide": Course(hall(3), [1.5, 1.5], [6.5, 6.5, math.pi / 2]),
    "an L-shaped hall, 1.6 m wide": Course(hall(1.6), [1.5, 0.8], [7.2, 6.5, math.pi / 2]),
    "a door of 1.4 m": Course(door(1.4), [1.2, 4], [6.8, 4.5]),
    "a door of 0.6 m": Course(door(0.6), [1.2, 4], [6.8, 4.5]),
}


def deviations(paths: np.ndarray) -> np.ndarray:
    """Return how far [m] the worst robot is from the first row's shape, in each row of points."""
    arms = paths - paths.mean(axis=1, keepdims=True)
    turns = np.exp(1j * np.angle(arms @ arms[0].conj()))
    return np.abs(arms - turns[:, None] * arms[0]).max(axis=1)


def judge(record: object) -> tuple[float, float]:
    """Return the share of a trip spent in shape, and its time over the ideal.

    The ideal is that of one robot on its shortest way from centre to centre, at top speed.
    """
    paths, limits = record.x.view(complex), record.scenario.limits
    way = limits.ground.router(limits.inset).way(paths[0].mean(), paths[-1].mean())[1]
    there = np.abs(paths - paths[-1]).max(axis=1) < 0.02
    last = len(there) - int(there[::-1].argmin())
    share = np.average(deviations(paths)[1 : last + 1] < IN_SHAPE, weights=np.diff(record.t)[:last])
    ratio = record.t[last] * limits.max_speed / way
    return float(share), float(ratio) if record.summary()["converged"] else math.inf


def shapes() -> Iterator[str]:
    """The worst of a wedge with and without an anchor, on a good radio and at 20% loss."""
    for name, course in COURSES.items():
        cells = []
        for faults in ({}, {"faults": {"loss": 0.2}}):
            runs = [judge(solve(course.document(anchored=a, **faults))) for a in (True, False)]
            shares, ratios = zip(*runs, strict=True)
            cells.append(f"{min(shares):.0%} in shape, {max(ratios):.2f} times the ideal")
        yield f"{name}: {cells[0]}; at 20% loss {cells[1]}"


def bodies() -> Iterator[str]:
    """The true paths of TurtleBot3s on MuJoCo, with 150 ms of delay and 10% loss."""
    physics = {"physics": "mujoco", "command_delay": 0.05, "pose_delay": 0.1}
    more = {"simulation": physics, "faults": {"loss": 0.1}, "stop": {"tolerance": 0.01}}
    for name, course in list(COURSES.items())[:2]:
        document = course.document(base={"preset": "turtlebot3", "pose": "mocap"}, **more)
        floor = Floor(load_scenario(document | {"limits": {"radius": 0.11} | course.walls}))
        seconds, limits = floor.finish(patience=200)["t"], floor.scenario.limits
        paths = floor.path @ [1, 1j]
        way = limits.router.way(paths[0].mean(), paths[-1].mean())[1]
        yield (
            f"{name}: at most {1000 * deviations(paths).max():.0f} mm out of shape, "
            f"{seconds * limits.max_speed / way:.2f} times the ideal, "
            f"{floor.world.truth()['wall_contacts']} contacts with walls"
        )
