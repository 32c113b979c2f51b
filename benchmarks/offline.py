"""The simulator against bare loops, and the long run of fault schedules."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

from benchmarks.measure import command, race
from hybrid_gd_ros import load_scenario, simulate
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.simulation.paper import ROUNDS, random_problem
from support.chaos import check_schedule
from support.scenarios import ring, save


def _against_a_bare_loop(scenario: Scenario) -> str:
    Q, b, rounds = (
        scenario.objective.quadratic.Q,
        scenario.objective.quadratic.b,
        scenario.stop.rounds,
    )
    steps = [scenario.certificate.gain * scenario.schedule.period(j) for j in range(rounds)]

    def bare() -> None:
        x = scenario.team.start.copy()
        for tau in steps:
            x -= tau * (Q @ x + b)

    ours, theirs = race(lambda: simulate(scenario), bare)
    return f"{rounds} rounds in {ours:.2f} s, bare loop {theirs:.2f} s, ratio {ours / theirs:.2f}"


def dense() -> Iterator[str]:
    """The paper's experiment with 5,000 agents."""
    yield _against_a_bare_loop(random_problem(5000, 2, 4, ROUNDS))


def sparse() -> Iterator[str]:
    """Anchored rings of 10,000 to 100,000 robots in the plane."""
    for count in (10_000, 30_000, 100_000):
        document = ring(count, stop={"rounds": 1000, "tolerance": 0})
        yield f"{count:,} robots: {_against_a_bare_loop(load_scenario(document))}"
        with tempfile.TemporaryDirectory() as folder:
            for name in ("check", "simulate"):
                time, memory = command(name, save(folder, document))
                yield f"{count:,} robots: `{name}` takes {time:.1f} s and {memory:.0f} MB"


def schedules() -> Iterator[str]:
    """10,000 seeded fault schedules. A broken guarantee raises."""
    with ProcessPoolExecutor() as pool:
        steps = sum(pool.map(check_schedule, range(10_000), chunksize=100))
    yield f"10,000 schedules, {steps:,} steps, no guarantee broken"
