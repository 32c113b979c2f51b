"""Teams on public Nav2 maps, judged against a grid search of the map's pixels."""

import json
import math
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import median

import numpy as np

from benchmarks.live import staged
from benchmarks.measure import command, megabytes
from hybrid_gd_ros import load_scenario, simulate
from support.floor import Floor
from support.maps import SHARED_MAPS, Pixels, shared_map
from support.scenarios import journey, robots, save

SEEDS = range(20)
RADIUS, SPEED = 0.15, 0.2
LIMITS = {"radius": RADIUS, "max_speed": SPEED}


def _maps() -> list[str]:
    found = [name for name in SHARED_MAPS if shared_map(name).exists()]
    if not found:
        print("SKIPPED: name the folder of the sample maps in NAV2_MAPS", file=sys.stderr)
    return found


def crossing(name: str, seed: int) -> dict:
    """Return a scenario of eight random starts and goals."""
    pixels, rng = Pixels.of(shared_map(name), RADIUS), np.random.default_rng(seed)
    ends = pixels.scatter(rng, 8), pixels.scatter(rng, 8)
    more = {"limits": LIMITS, "timer": {"seed": seed}, "stop": {"tolerance": 0.02}}
    return journey(*ends, map=str(shared_map(name)), **more)


def _cross(name: str, seed: int) -> tuple[float, float, float]:
    record, pixels = (
        simulate(load_scenario(crossing(name, seed))),
        Pixels.of(shared_map(name), RADIUS),
    )
    paths, goals = record.x.reshape(len(record.t), -1, 2), record.task().optimum.reshape(-1, 2)
    longest = pixels.ways(paths[0], goals).diagonal().max()
    away = np.linalg.norm(paths - goals, axis=2).max(axis=1)
    time = record.t[(away < 0.02).argmax()] if away[-1] < 0.02 else math.inf
    walls = pixels.to_walls(paths.reshape(-1, 2)).min() - RADIUS
    return time * SPEED / longest, walls, record.min_separation - 2 * RADIUS


def routes() -> Iterator[str]:
    """Runs that arrive, their time over the longest shortest way's, and the least gaps."""
    with ProcessPoolExecutor() as pool:
        for name in _maps():
            times, walls, bodies = zip(*pool.map(partial(_cross, name), SEEDS), strict=True)
            yield (
                f"{name}: {sum(t < math.inf for t in times)} of {len(times)} arrive, median "
                f"{median(times):.2f}; least gap to a wall {min(walls):.1g} m, to a body "
                f"{min(bodies):.1g} m"
            )


def _cover(seed: int) -> list[float]:
    pixels, rng = Pixels.of(shared_map("small_house"), RADIUS), np.random.default_rng(seed)
    starts = pixels.scatter(rng, 8, within=2)
    document = {"robots": robots(starts), "objective": [{"coverage": {"area": "map"}}]}
    record = simulate(load_scenario(document | {"map": str(pixels.path), "limits": LIMITS}))
    ways = pixels.ways(record.x[-1].reshape(-1, 2), pixels.points).min(axis=0)
    return [record.summary()["converged"], ways.mean(), (ways**2).mean()]


def cover() -> Iterator[str]:
    """Coverage of small_house by 8 robots, beside the best of 20 starts of a plain k-medoids."""
    if "small_house" in _maps():
        with ProcessPoolExecutor() as pool:
            arrived, *costs = np.array(list(pool.map(_cover, SEEDS))).T
        pixels = Pixels.of(shared_map("small_house"), RADIUS)
        yield f"{arrived.sum():.0f} of {len(arrived)} converge"
        for power, ours in enumerate(costs, 1):
            best = pixels.best_medoids(8, power, starts=20)
            yield f"mean way^{power}: at worst {ours.max() / best:.3f} times that of k-medoids"


def _wedge(seed: int) -> dict:
    return {
        "robots": {"count": 5, "layout": "wedge", "spacing": 0.5, "centre": [3.5, -1.5]},
        "objective": [{"formation": {"graph": "ring", "shape": "wedge", "spacing": 0.5}}],
        "mission": [{"go": [-5, -2.6, math.pi]}],
        "map": str(shared_map("small_house")),
        "base": {"preset": "turtlebot3", "pose": "mocap"},
        "limits": {"radius": 0.11},
        "simulation": {"physics": "mujoco", "pose_delay": 0.1, "seed": seed},
        "timer": {"seed": seed},
        "stop": {"tolerance": 0.01},
    }


def _change_rooms(seed: int) -> tuple[bool, int, float]:
    floor = Floor(load_scenario(_wedge(seed)))
    converged, truth = floor.finish(patience=300)["converged"], floor.world.truth()
    return converged, truth["contacts"] + truth["wall_contacts"], floor.errors().max()


def doors() -> Iterator[str]:
    """A wedge of five TurtleBot3s on MuJoCo changes rooms in small_house: without ROS, and live."""
    if "small_house" not in _maps():
        return
    with ProcessPoolExecutor() as pool:
        converged, contacts, errors = zip(*pool.map(_change_rooms, SEEDS), strict=True)
    yield f"{sum(converged)} form again within {max(errors):.3f} m; {sum(contacts)} contacts"
    with staged() as stage:
        live = stage.cli("run", save(stage.folder, _wedge(0)), "--json").json
    yield (
        f"live: {live['end']} in {live['t']:.0f} s, within {max(live['true_errors'].values()):.3f} "
        f"m; {live['contacts'] + live['wall_contacts']} contacts"
    )


def warehouse() -> Iterator[str]:
    """`check` and an agent's memory on the largest map."""
    if "warehouse" not in _maps():
        return
    cross = crossing("warehouse", 0)
    for name, document in (
        ("crossing", cross),
        ("coverage", cross | {"objective": [{"coverage": {"area": "map"}}]}),
    ):
        with staged() as stage:
            seconds, _ = command("check", save(stage.folder, document))
            plan = stage.plan(document)
            stage.watch()
            nodes = stage.start_all(plan)
            stage.until_round(200)
            peak = max(megabytes(nodes[n].pid, "VmHWM") for n in nodes if n.startswith("agent"))
            nodes["monitor"].send_signal(signal.SIGINT)
            nodes["monitor"].wait()
            idle = json.loads((stage.folder / "result.json").read_text())["idle_fraction"]
        yield f"{name}: check {seconds:.1f} s, an agent {peak:.0f} MB, {idle:.1%} of rounds sat out"
