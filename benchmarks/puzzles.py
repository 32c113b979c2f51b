"""Teams in corridors, niches and mazes beside LaCAM3, and what planning for them costs."""

import gc
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from statistics import median

import numpy as np

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.plans.dispatcher import Dispatcher
from hybrid_gd_ros.logic.timer.progress import Progress
from hybrid_gd_ros.problem.decisions import Lead
from hybrid_gd_ros.scenario.scenario import Scenario
from support.puzzles import CELL, RADIUS, SPEED, arrival_time, instances, on_map, puzzle
from support.scenarios import solve

FEW = 8  # robots; the six small maps have no more
LARGE = 32  # cells along a side
PERIOD = 0.1  # [s], the shortest of the default ones
ABSENT = "skipped: set MAPF_INSTANCES to the folder of the instances"


def _compare(chosen: list[dict], *, polygons: bool = False, **more: object) -> Iterator[str]:
    ratios, planned, least_gap = defaultdict(list), defaultdict(int), np.inf
    rng = np.random.default_rng(0)
    for instance in chosen:
        rows, places = instance["rows"], (instance["starts"], instance["goals"])
        cell = CELL * 10 ** rng.uniform(-1, 1) if polygons else CELL
        angle = rng.uniform(0, 2 * np.pi) if polygons else 0
        document = puzzle(rows, *places, cell=cell, angle=angle, **more)
        with tempfile.TemporaryDirectory() as folder:
            record = solve(document if polygons else on_map(document, rows, folder))
        name = "the six small maps" if len(places[0]) <= FEW else instance["map"]
        ratios[name].append(arrival_time(record) / (instance["makespan"] * CELL / SPEED))
        planned[name] += any(jump.decisions.leads for jump in record.jumps)
        least_gap = min(least_gap, record.min_separation / cell * CELL - 2 * RADIUS)
    for name, found in ratios.items():
        yield (
            f"{name}: {np.isfinite(found).sum()} of {len(found)} arrive, {planned[name]} with a "
            f"plan; time over LaCAM3's: least {min(found):.2f}, median {median(found):.2f}, "
            f"worst {max(found):.2f}"
        )
    yield f"least gap between two robots {1000 * least_gap:.1f} mm" if chosen else ABSENT


def puzzles() -> Iterator[str]:
    """The 33 instances on maps of up to 8 by 8 cells."""
    return _compare([instance for instance in instances() if len(instance["rows"]) < LARGE])


def mazes() -> Iterator[str]:
    """The 11 instances on maps of 32 by 32 cells."""
    return _compare([instance for instance in instances() if len(instance["rows"]) == LARGE])


def variants() -> Iterator[str]:
    """The small maps as polygons at random angles and scales, and with 20% loss."""
    small = [instance for instance in instances() if len(instance["starts"]) <= FEW]
    yield from (f"polygons: {line}" for line in _compare(small, polygons=True))
    faults = {"loss": 0.2, "delay": 0.03, "jitter": 0.02}
    yield from (f"20% loss: {line}" for line in _compare(small, faults=faults))


def _store(count: int, seed: int) -> Scenario:
    """Scatter starts and goals over a store of 15.5 m by 9.5 m, whose aisles are one robot wide."""
    rows = ["." * 31, ".####" * 6 + "."] * 9 + ["." * 31]
    free = [(r, c) for r, text in enumerate(rows) for c, mark in enumerate(text) if mark == "."]
    rng = np.random.default_rng(seed)
    starts, goals = (rng.permutation(free)[:count] for _ in range(2))
    with tempfile.TemporaryDirectory() as folder:
        return load_scenario(on_map(puzzle(rows, starts, goals), rows, folder))


def _rounds_to_plan(scenario: Scenario) -> list[float]:
    """Return the CPU time [s] of each round, from the first survey until robots are led."""
    mission, state = scenario.mission, TeamState.at_start(scenario)
    leads = tuple(map(Lead, range(len(scenario.team))))  # as after a restart
    dispatcher = Dispatcher(Progress(scenario), leads)
    task, rounds = mission.task(mission.opening), []
    task.ways(state.x)  # as the timer does in its first round, with or without plans
    gc.freeze()  # as every node does once it has started
    while True:
        began = time.process_time()
        leads = dispatcher.decide(task, mission.opening, state, PERIOD).leads
        rounds.append(time.process_time() - began)
        assert leads, "no plan was found"
        if any(lead.point is not None for lead in leads):
            return rounds


def planning() -> Iterator[str]:
    """One plan for a whole team, in the timer's instalments. Each figure is the worst of 3."""
    for count in (10, 30, 100):
        runs = [_rounds_to_plan(_store(count, seed)) for seed in range(3)]
        yield (
            f"{count} robots: {max(map(sum, runs)):.2f} s of CPU, spread over "
            f"{max(map(len, runs)) * PERIOD:.1f} s; at most {1000 * max(map(max, runs)):.0f} ms "
            f"in a round of {1000 * PERIOD:.0f} ms"
        )
