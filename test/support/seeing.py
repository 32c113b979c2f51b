"""Teams with lidars that have the quirks of real ones, among things that tests put down."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
import yaml

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.logic.follower.sight.scan import Scan
from hybrid_gd_ros.simulation.bodies.lidar import cast
from support.floor import Floor
from support.scenarios import ROOT, journey


class Model(NamedTuple):
    """What a lidar sends."""

    nothing: float  # the range for no return
    too_near: float
    reach: tuple[float, float]  # [m], truly
    claimed: tuple[float, float]
    beams: tuple[int, int] = (360, 360)  # the least and the most
    first: float = 0.0  # [rad]
    sweep: int = 1
    ticks: int = 10  # between two scans
    pillars: bool = False
    age: float = 0.0  # [s]
    specks: int = 3  # in each scan
    flipped: bool = False
    blanked: tuple[float, float] = (0.0, 0.0)  # [rad] of its own, which a filter has emptied
    filled: int = 1  # one bin in so many has a range, as from a point cloud
    trimmed: bool = False  # blank beams at both ends are left out


LDS01 = Model(0.0, 0.0, (0.12, 3.5), (0.12, 3.5))
LDS02 = Model(math.nan, math.nan, (0.16, 8), (0, 100), (215, 250), 0.01, age=0.15)
LDS02 = LDS02._replace(trimmed=True)
HOKUYO = Model(0.001, 0.002, (0.1, 5.6), (0.02, 5.6), (1024, 1024), -math.pi, ticks=5)
CLOUD = Model(math.inf, math.inf, (0.45, 20), (0, 20), (720, 720), -math.pi, specks=0, filled=5)
RPLIDAR = Model(math.inf, math.inf, (0.15, 12), (0.15, 12), (720, 720), -3.124, 1, 6, True)
CLOCKWISE = Model(math.inf, -math.inf, (0.12, 3.5), (0.12, 3.5), first=math.pi, sweep=-1, age=0.1)


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def read(model, pose, edges, things, rng):
    """Return the scan of a lidar at a pose, among complex edges and (centre, radius) pairs."""
    count = rng.integers(model.beams[0], model.beams[1] + 1)
    centres, radii = np.array([c for c, _ in things], complex), np.array([r for _, r in things])
    up = -1 if model.flipped else 1
    pose = pose._replace(heading=pose.heading + up * model.first)
    ranges = cast(pose, edges, centres, radii, count)
    ranges = ranges[up * model.sweep * np.arange(count)] + rng.normal(0, 0.01, count)
    near, far = ranges < model.reach[0], (ranges > model.reach[1]) | (rng.random(count) < 0.03)
    ranges[near], ranges[far] = model.too_near, model.nothing
    for beam in rng.integers(count - 1, size=model.specks):
        ranges[beam : beam + rng.integers(1, 3)] = rng.uniform(model.reach[0], 0.6)
    for beam in (count * np.arange(1, 8, 2)) // 8 if model.pillars else ():
        ranges[beam : beam + 8] = 0.11
    step = model.sweep * math.tau / count
    angles, (start, end) = model.first + step * np.arange(count), model.blanked
    ranges[(angles - start) % math.tau < end - start] = model.nothing
    ranges[np.arange(count) % model.filled > 0] = model.nothing
    if model.trimmed and len(valid := np.flatnonzero(np.isfinite(ranges))):
        ranges, angles = ranges[valid[0] : valid[-1] + 1], angles[valid[0] :]
    return Scan(ranges.astype(np.float32), angles[0], step, *model.claimed, model.age)


class Lab(Floor):
    """`things` holds round things as (centre, radius). `spoil` changes a scan, or drops it.

    `least_gap` is the least true gap so far between a body and a thing.
    """

    def __init__(self, document, model=LDS01, things=(), off=0j):
        """`off` [m] is what every tracked pose is wrong by."""
        super().__init__(load_scenario(document))
        self.model, self.things, self.off = model, list(things), off
        self.spoil, self.least_gap, self.waits = lambda scan: scan, math.inf, set()
        self._rng = np.random.default_rng(self.scenario.physics.seed)
        self._edges = as_complex(self.world.solids).reshape(-1, 2)
        for robot, body in enumerate(self.bodies):
            pose = body.pose
            self.world.place(robot, pose._replace(x=pose.x - off.real, y=pose.y - off.imag))

    @property
    def seen(self):
        return self.timers[0].decisions.seen

    def status(self):
        return self.timers[0].heartbeat(self.now).problem

    def at(self, robot=0):
        return complex(*self.bodies[robot].pose[:2])

    def _sense(self, robot):
        if not self.off:
            return super()._sense(robot)
        pose = self.bodies[robot].read().tracked
        pose = pose._replace(x=pose.x + self.off.real, y=pose.y + self.off.imag)
        return self.followers[robot].on_pose(pose, self.now)

    def _scan(self, robot):
        body, radii, follower = self.bodies[robot], self.world.radii, self.followers[robot]
        gaps = [abs(self.at(robot) - centre) - size - radii[robot] for centre, size in self.things]
        self.least_gap = min([self.least_gap, *gaps])
        if not body.base.scan_topic or (len(self.sent) + robot) % self.model.ticks:
            return
        others = [(self.at(k), radius) for k, radius in enumerate(radii) if k != robot]
        pose = body.pose.then(body.base.scan_mount)
        if scan := self.spoil(read(self.model, pose, self._edges, self.things + others, self._rng)):
            self.after(self.model.age, partial(self._hand_over, follower, scan))

    def _hand_over(self, follower, scan):
        follower.on_scan(scan, self.now)
        if waiting := follower._sight.waiting(self.now):
            self.waits.add(waiting)


def walls_round(left, bottom, right, top):
    """Return four walls, as obstacles."""
    sides = [box(x, bottom, x + 0.1, top) for x in (left - 0.1, right)]
    return sides + [box(left, y, right, y + 0.1) for y in (bottom - 0.1, top)]


def with_lidars(document, preset="turtlebot3", **simulation):
    base = {"preset": preset, "pose": "mocap", "scan_topic": "scan"}
    return {**document, "base": base, "simulation": simulation}


def errand(preset="turtlebot3", goal=(2.6, 0), **simulation):
    """One robot crosses a room whose walls are on no map, and too far off to be reported."""
    document = journey([[0, 0]], [goal], stop={"tolerance": 0.005}, limits={"radius": "auto"})
    walls = walls_round(-3.6, -2.5, 5, 3.6)
    return with_lidars(document, preset, **{"obstacles": walls} | simulation)


def two_rooms(starts, goals, doors=(1, 3)):
    """A floor of 6 m by 4 m, with a wall at x = 3 that has doors of 0.7 m at these y."""
    ends = [0, *(y + side for y in doors for side in (-0.35, 0.35)), 4]
    walls = [box(2.95, low, 3.05, high) for low, high in zip(ends[::2], ends[1::2], strict=True)]
    limits = {"radius": "auto", "workspace": box(0, 0, 6, 4), "obstacles": walls}
    return with_lidars(journey(starts, goals, limits=limits, stop={"tolerance": 0.01}))


def shipped(name, **base):
    """Return a shipped scenario, with these keys added to its base."""
    document = yaml.safe_load((ROOT / f"config/{name}.yaml").read_text())
    given = document["base"]
    document["base"] = ({"preset": given} if isinstance(given, str) else given) | base
    if "map" in document:
        document["map"] = str(ROOT / "config" / document["map"])
    return document
