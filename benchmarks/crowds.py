"""Whether crowds arrive, and how soon, beside ORCA."""

import math
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import median

import numpy as np
from scipy.spatial.distance import pdist

from benchmarks.cases import FAST, OTHERS, TABLE, Case
from support.scenarios import solve

SEEDS = range(50)
ORCA_STEP, ORCA_HORIZONS = 0.15, (0.5, 1, 2, 4)  # [s]
Outcome = tuple[float, float]  # the time over the longest straight way's, and the overlap [m]


def ours(case: Case, seed: int, *, assign: bool = False) -> Outcome:
    """Simulate one run."""
    record = solve(case.document(seed, assign=assign))
    goals = record.task().optimum
    away = np.linalg.norm((record.x - goals).reshape(len(record.t), -1, 2), axis=2).max(axis=1)
    time = record.t[(away < case.near).argmax()] if away[-1] < case.near else math.inf
    return time / (away[0] / case.speed), max(2 * case.radius - record.min_separation, 0)


def orca(case: Case, horizon: float, seed: int) -> Outcome:
    """Run the same under ORCA, for up to ten times the straight way's time."""
    import pyrvo

    x, goals = case.points(seed)
    world = pyrvo.RVOSimulator(ORCA_STEP, 100.0, 10, horizon, horizon, case.radius, case.speed)
    for point in x.tolist():
        world.add_agent(point)
    straight, overlap = np.linalg.norm(goals - x, axis=1).max() / case.speed, 0.0
    for step in range(math.ceil(10 * straight / ORCA_STEP)):
        ways = np.linalg.norm(goals - x, axis=1, keepdims=True)
        if ways.max() < case.near:
            return step * ORCA_STEP / straight, overlap
        wanted = (goals - x) / np.maximum(ways / case.speed, ORCA_STEP)
        for robot, velocity in enumerate(wanted.tolist()):
            world.set_agent_pref_velocity(robot, velocity)
        world.do_step()
        x = np.array([world.get_agent_position(robot).to_tuple() for robot in range(len(x))])
        overlap = max(overlap, 2 * case.radius - pdist(x).min())
    return math.inf, overlap


def _cell(outcomes: list[Outcome]) -> str:
    times, overlaps = zip(*outcomes, strict=True)
    arrived = sum(time < math.inf for time in times)
    return f"{arrived} arrive, {median(times):.2f}, overlap {100 * max(overlaps):.1f} cm"


def _compare(cases: dict[str, Case]) -> Iterator[str]:
    with ProcessPoolExecutor() as pool:
        for name, case in cases.items():
            cells = [f"ours: {_cell(list(pool.map(partial(ours, case), SEEDS)))}"]
            if case.kind != "swap":
                runs = pool.map(partial(ours, case, assign=True), SEEDS)
                cells.append(f"with assign: {_cell(list(runs))}")
            tries = [list(pool.map(partial(orca, case, h), SEEDS)) for h in ORCA_HORIZONS]
            best = min(tries, key=lambda runs: median(time for time, _ in runs))
            yield f"{name}; {'; '.join(cells)}; ORCA at its best horizon: {_cell(best)}"


def arrival() -> Iterator[str]:
    """Runs of 50 that arrive, their median time over the straight way's, and the worst overlap."""
    return _compare(TABLE)


def scaling() -> Iterator[str]:
    """The same for other team sizes, radii and speeds."""
    return _compare(OTHERS)


def speed() -> Iterator[str]:
    """Ours alone, over 10 seeds, for robots whose step exceeds the clearance."""
    for name, case in FAST.items():
        yield f"{name}: {_cell([ours(case, seed) for seed in SEEDS[:10]])}"
