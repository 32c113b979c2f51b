"""How often a follower says that its scans do not fit the map, wrongly and rightly.

A robot is carried along a straight way, and its follower gets true scans and believed poses.
`python -m benchmarks.misfits SEEDS` runs that many seeds on each map.
"""

import cmath
import sys
import time
from collections.abc import Callable, Iterator
from itertools import product
from statistics import mean, median

import numpy as np

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.follower.follower import Follower
from hybrid_gd_ros.problem.bases.base import Pose
from hybrid_gd_ros.scenario.scenario import Scenario
from support.maps import SHARED_MAPS, Pixels, shared_map
from support.scenarios import journey
from support.scenes import FAULTY, HEALTHY, Scene
from support.seeing import LDS01, LDS02, RPLIDAR, with_lidars

SCANS = 25  # of a run, at 5 Hz
STEP = 0.04  # [m] from one to the next
ROOM = 0.25  # [m] from the way to a wall
DRIFT = "a pose that drifts by 0.2 m/s"


def _scene(scenario: Scenario, pixels: Pixels, rng: np.random.Generator) -> Scene:
    floor = scenario.limits.floor
    while True:
        start, heading = complex(*rng.choice(pixels.points)), rng.uniform(-np.pi, np.pi)
        if floor.in_sight(start, start + cmath.rect(SCANS * STEP + ROOM, heading), ROOM):
            return Scene(floor.grid, Pose(start.real, start.imag, heading), rng)


def _run(scenario: Scenario, scene: Scene, seed: int, drift: complex, costs: list) -> tuple:
    """Return what the follower first says against its scans, and how far [m] its pose was off."""
    follower, model = Follower(scenario, 0), (LDS01, LDS02, RPLIDAR)[seed % 3]
    people = scene.things
    for count in range(SCANS):
        here, now = complex(*scene.pose[:2]), count / 5
        scene.things = [(at, size) for at, size in people if abs(at - here) > size + ROOM]
        believed = scene.pose.then(scene.error).then(Pose(count * drift.real, count * drift.imag))
        follower.on_pose(believed, now)
        scan = scene.scan(model._replace(age=0), scenario.bases[0].scan_mount, scene.rng)
        began = time.process_time()
        follower.on_scan(scan, now)
        costs += [1000 * (time.process_time() - began)] * bool(count)
        if "does not fit" in (said := follower.problem(now)):
            return said, believed.distance(scene.pose)
        scene.pose = scene.pose.then(Pose(STEP))
    return "", np.inf


def misfits(seeds: int = 25) -> Iterator[str]:
    """Runs of 1 m on the four public maps, with three kinds of lidar."""
    if not all(shared_map(name).exists() for name in SHARED_MAPS):
        print("SKIPPED: name the folder of the sample maps in NAV2_MAPS", file=sys.stderr)
        return
    worlds = []
    for path in map(shared_map, SHARED_MAPS):
        pixels = Pixels.of(path, ROOM)
        spot = pixels.points[len(pixels.points) // 2 :][:1]
        worlds.append((load_scenario(with_lidars(journey(spot, spot, map=str(path)))), pixels))
    cases: dict[str, Callable] = {**HEALTHY, **FAULTY, DRIFT: lambda _: None}
    for case, change in cases.items():
        runs, costs = [], []
        for (scenario, pixels), seed in product(worlds, range(seeds)):
            rng = np.random.default_rng(seed)
            scene = _scene(scenario, pixels, rng)
            change(scene)
            drift = cmath.rect(STEP * (case == DRIFT), rng.uniform(0, 2 * np.pi))
            runs.append(_run(scenario, scene, seed, drift, costs))
        stops = [said for said, _ in runs if said]
        of_mount = sum("`scan_" in said for said in stops)
        line = f"{case}: {len(stops)} of {len(runs)} stop, {of_mount} blame the mount"
        if case == DRIFT:
            line += f", at a median error of {median(error for _, error in runs):.2f} m"
        yield f"{line}; {mean(costs):.2f} ms a scan" if case in HEALTHY else line


if __name__ == "__main__":
    for line in misfits(*map(int, sys.argv[1:])):
        print(line, flush=True)
