"""Lidars: what a scan costs, braking, what seeing costs a healthy team, and clutter.

`python -m benchmarks.seeing COUNT [FIRST]` runs only that many seeds of `clutter`.
"""

import sys
import time
from collections.abc import Iterator
from itertools import product
from statistics import mean, median
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.common.errors import ScenarioError
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs
from hybrid_gd_ros.problem.bases import PRESETS
from support.driving import LATE
from support.floor import Floor
from support.maps import Pixels, shared_map
from support.scenarios import journey
from support.seeing import LDS01, RPLIDAR, Lab, Model, errand, shipped, walls_round, with_lidars

ENGINES = ("kinematic", "mujoco")
MAPS = ("small_house", "depot")
ROBOTS, BOXES, WALKERS = 5, 4, 2
WAY = (4.0, 6.0)  # [m] from the first robot's start to its goal
GROUP = 1.3  # [m] round the first start and the first goal, in which the others lie
ROOM = 0.22  # [m] from a wall to a start or a goal
PATIENCE = 200  # [s] for a team that has a way
VIGIL = 40  # [s] for which a team that has none is watched
CONTACTS = ("contacts", "wall_contacts", "obstacle_contacts", "walker_contacts")


def scans() -> Iterator[str]:
    """The follower's CPU time for a scan of 720 beams, among walls on no map and on one."""
    for name, document in (
        ("on an open floor", errand("turtlebot4", obstacles=walls_round(-1, -1.2, 3.6, 1.2))),
        ("on a map", shipped("map_crossing", scan_topic="scan")),
    ):
        lab = Lab(document, RPLIDAR, [(1.3 + 0.1j, 0.2)] if "open" in name else [])
        follower, costs = lab.followers[0], []

        def timed(scan, now, take=follower.on_scan, costs=costs):
            began = time.process_time()
            take(scan, now)
            costs.append(1000 * (time.process_time() - began))

        follower.on_scan = timed
        lab.wait(15)
        yield f"{name}: mean {mean(costs):.2f} ms, 95% under {np.percentile(costs, 95):.2f} ms"


def _at_top_speed(preset: str, model: Model, seconds: float, engine: str) -> Lab:
    document = errand(preset, physics=engine, **LATE)
    document["limits"]["max_speed"] = PRESETS[preset].max_speed
    lab = Lab(document, model._replace(specks=0))
    lab.wait(seconds)
    return lab


def braking() -> Iterator[str]:
    """At top speed with 250 ms of delay, worst over when in a scan's period the event comes."""
    for preset, model in (("turtlebot3", LDS01), ("turtlebot4", RPLIDAR), ("turtlebot4", LDS01)):
        gaps, ways = [], []
        for seconds, engine in product((4.0, 4.06, 4.14), ENGINES):
            lab = _at_top_speed(preset, model, seconds, engine)
            lab.things.append((lab.at() + 0.55, 0.2))
            lab.wait(1.2)
            gaps.append(lab.least_gap)
            lab = _at_top_speed(preset, model, seconds, engine)
            there, lab.spoil = lab.at(), lambda _: None
            lab.wait(1.5)
            ways.append(abs(lab.at() - there))
        yield (
            f"{preset} at {50 / model.ticks:.1f} Hz: stops {min(gaps):.3f} m short of a person, "
            f"and {max(ways):.3f} m after its lidar falls silent"
        )
    for engine in ENGINES:
        free = Lab(errand(physics=engine, **LATE)).finish()["t"]
        lab = Lab(errand(physics=engine, **LATE), things=[(1.3, 0.2)])
        ratio = lab.finish()["t"] / free
        yield f"{engine}, a bin: {lab.least_gap:.3f} m to spare, {ratio:.2f} times as long"


def healthy() -> Iterator[str]:
    """Shipped teams with lidars against the same without, with true poses and with 5 cm off."""
    for name in ("formation", "map_crossing"):
        blind = Floor(load_scenario(shipped(name, pose="mocap"))).finish()["t"]
        for off in (0j, 0.04 + 0.03j):
            lab = Lab(shipped(name, pose="mocap", scan_topic="scan"), LDS01, off=off)
            ratio = lab.finish()["t"] / blind
            most = max(len(jump.decisions.seen) for jump in lab.builder.record.jumps)
            yield (
                f"{name}, {100 * abs(off):.0f} cm off: {ratio:.2f} times as long, "
                f"{len(lab.waits)} stops, {most} false obstacles"
            )


def _group(pixels: Pixels, first: np.ndarray, rng: np.random.Generator) -> np.ndarray | None:
    pool, found = pixels.points[pixels.ways([first], pixels.points)[0] < GROUP], [first]
    for point in pool[rng.integers(len(pool), size=200)]:
        if len(found) < ROBOTS and np.linalg.norm(found - point, axis=1).min() > 0.5:
            found.append(point)
    return np.array(found) if len(found) == ROBOTS else None


def _ends(pixels: Pixels, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    while True:
        start = pixels.points[rng.integers(len(pixels.points))]
        ways = pixels.ways([start], pixels.points)[0]
        goal = rng.choice(pixels.points[(ways > WAY[0]) & (ways < WAY[1])])
        starts, goals = _group(pixels, start, rng), _group(pixels, goal, rng)
        if starts is not None and goals is not None:
            return starts, goals


def _along(corners: np.ndarray, share: float) -> complex:
    marks = np.append(0, np.cumsum(np.abs(np.diff(corners))))
    return complex(np.interp(share * marks[-1], marks, corners))


def cluttered(seed: int) -> tuple[dict, dict]:
    """Return a scenario with boxes on or beside the routes, and the same with them on the map."""
    path, rng = shared_map(MAPS[seed % len(MAPS)]), np.random.default_rng(seed)
    pixels = Pixels.of(path, ROOM)
    starts, goals = _ends(pixels, rng)
    more = {"limits": {"radius": "auto"}, "timer": {"seed": seed}, "stop": {"tolerance": 0.02}}
    document = with_lidars(journey(starts, goals, map=str(path), **more), seed=seed)
    limits = _limits(path, document)
    ends = as_complex(np.vstack([starts, goals]))
    routes = [limits.router.route(b).corners(a) for a, b in ends.reshape(2, -1).T.tolist()]
    boxes: list[Disc] = []
    for _ in range(200):
        centre = _along(routes[rng.integers(ROBOTS)], rng.uniform(0.2, 0.8))
        box = Disc(centre + complex(*rng.normal(0, 0.3, 2)), rng.uniform(0.2, 0.35))
        apart = all(abs(box.centre - other.centre) > box.radius + other.radius for other in boxes)
        free = limits.depth(as_pairs(box.centre))[0] > box.radius / 2
        clear = np.abs(ends - box.centre).min() > box.radius + 0.3
        if len(boxes) < BOXES and apart and free and clear:
            boxes.append(box)
    turns = [np.exp(1j * (rng.uniform(0, 2) + np.arange(4) * np.pi / 2)) for _ in boxes]
    corners = [
        as_pairs(b.centre + b.radius * t).tolist() for b, t in zip(boxes, turns, strict=True)
    ]
    router = limits.floor.among(tuple(boxes)).router(limits.inset)
    near = pixels.points[np.abs(as_complex(pixels.points) - _along(routes[0], 0.5)) < 2.5]
    walkers = []
    while len(walkers) < WALKERS:
        a, b = as_complex(near[rng.integers(len(near), size=2)]).tolist()
        outside = all(abs(p - box.centre) > box.radius + 0.2 for box in boxes for p in (a, b))
        if outside and np.abs(ends - a).min() > 0.6 and 2 < router.way(a, b)[1] < 7:
            walk = as_pairs(router.route(b).corners(a)).tolist()
            walkers.append({"path": walk, "speed": rng.uniform(0.5, 1.2)})
    document["simulation"]["walkers"] = walkers
    unmapped = document | {"simulation": document["simulation"] | {"obstacles": corners}}
    return unmapped, document | {"limits": document["limits"] | {"obstacles": corners}}


_LIMITS: dict = {}


def _limits(path: object, document: dict):
    """Build each map's roadmap for drawing scenarios only once."""
    if path not in _LIMITS:
        _LIMITS[path] = load_scenario(document).limits
    return _LIMITS[path]


class Outcome(NamedTuple):
    """`time` [s] is None for a team that did not arrive."""

    time: float | None
    contacts: int
    status: str


def drive(floor: Floor, patience: float) -> Outcome:
    """Run until the team has ended, or for so long [s]."""
    (timer,) = floor.timers
    while not timer.end and floor.now < patience:
        floor.step()
    summary = floor.finish() if timer.end else {"converged": False}
    truth = floor.world.truth()
    contacts = sum(truth.get(key, 0) for key in CONTACTS)
    arrived = summary["converged"] and floor.errors().max() < 0.02
    return Outcome(summary["t"] if arrived else None, contacts, timer.heartbeat(floor.now).problem)


def clutter(count: int = 100, first: int = 0) -> Iterator[str]:
    """Five TurtleBot3s among unmapped boxes and two walkers, and again with the boxes mapped."""
    if not all(shared_map(name).exists() for name in MAPS):
        print("SKIPPED: name the folder of the sample maps in NAV2_MAPS", file=sys.stderr)
        return
    ratios, contacts, with_way, arrived = [], 0, 0, 0
    for seed in range(first, first + count):
        unmapped, mapped = cluttered(seed)
        try:
            known = drive(Floor(load_scenario(mapped)), PATIENCE)
        except ScenarioError:  # the boxes leave no way
            known = None
        seen = drive(Floor(load_scenario(unmapped)), PATIENCE if known else VIGIL)
        contacts += seen.contacts
        with_way += bool(known)
        arrived += bool(known and seen.time)
        if known and known.time and seen.time:
            ratios.append(seen.time / known.time)
        print(f"seed {seed}: {seen}, mapped: {known}", file=sys.stderr, flush=True)
    yield f"{count} runs: {contacts} contacts; {arrived} of the {with_way} with a way arrive"
    if ratios:
        yield (
            f"times as long as with the boxes on the map: median {median(ratios):.2f}, "
            f"from {min(ratios):.2f} to {max(ratios):.2f}"
        )


if __name__ == "__main__":
    print(*clutter(*map(int, sys.argv[1:])), sep="\n")
