"""The paper's two experiments, and the cost of its period. Each returns the rows of a table."""

import io
import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import yaml

from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.flow_and_jump import distance_to_attractor
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.load import load_scenario
from hybrid_gd_ros.scenario.parse import from_source
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.simulation.exact import simulate

Rows = list[dict[str, Any]]
SIZES = (5, 100, 500, 1000, 5000)
ROUNDS = 300  # about 4.7 s


def random_problem(agents: int, beta: float, K: float, rounds: int, **more: Any) -> Scenario:
    """Build the paper's problem: Q = UᵀDU, b uniform on [1, 5], and x(0, 0) = 2."""
    rng = np.random.default_rng(agents)
    U = np.linalg.qr(rng.standard_normal((agents, agents)))[0]
    U *= np.sqrt(np.linspace(beta, K, agents))[:, None]
    arrays = io.BytesIO()
    np.save(arrays, U.T @ U)
    document = {
        "robots": {"count": agents, "layout": "point", "centre": [2]},
        "objective": [{"quadratic": {"Q": "Q.npy", "b": rng.uniform(1, 5, agents).tolist()}}],
        "timer": {"tau_max": "paper"},
        "stop": {"tolerance": 0, "rounds": rounds},
        **more,
    }
    return from_source(
        Source("paper", yaml.safe_dump(document), None, {"Q.npy": arrays.getvalue()})
    )


def _arc(record: Record, samples: int, **label: Any) -> Rows:
    """Tabulate |φ(t, j)|_A along each flow, and its envelope."""
    distance = record.scenario.objective.distance
    certificate = record.scenario.certificate
    apart = record.scenario.initial_eta is not None
    envelope = certificate.theorem_1 if apart else certificate.proposition_1
    points: list[tuple[float, int, Array, Array]] = []
    for before, after in pairwise(record.jumps):
        for share in np.linspace(0, 1, samples).tolist():
            x = before.x + share * (after.x - before.x)
            points.append((before.t + share * after.period, before.j, x, record.eta(before)))
    points.append((after.t, after.j, after.x, after.x))
    away = [distance_to_attractor(distance(x), distance(eta)) for _, _, x, eta in points]
    return [
        {**label, "t": t, "j": j, "distance": d, "envelope": away[0] * float(envelope(np.array(t)))}
        for (t, j, _, _), d in zip(points, away, strict=True)
    ]


def initialisations() -> Rows:
    """Run five agents for 20 jumps with β = K = 5, from η = x and from η = x*."""
    together = random_problem(5, 5, 5, 20)
    apart = random_problem(5, 5, 5, 20, initial_eta=together.objective.minimiser.tolist())
    return _arc(simulate(together), 6, trial=1) + _arc(simulate(apart), 6, trial=2)


def network_size(agents: int, progress: Callable[[str], None]) -> Rows:
    """Run one network size with β = 2 and K = 4."""
    progress(f"{agents:,} agents: building and certifying Q")
    scenario = random_problem(agents, 2, 4, ROUNDS)
    record = simulate(scenario, progress=lambda j: progress(f"{agents:,} agents: round {j}"))
    return _arc(record, 2, agents=agents)


def _ring(anchor: dict[str, Any]) -> dict[str, Any]:
    terms = [{"consensus": {"graph": "ring"}}, {"anchor": {"at": [0, 0], **anchor}}]
    return {"robots": {"count": 6, "layout": "circle"}, "objective": terms}


def rounds_needed() -> Rows:
    """Count the rounds that shrink the slowest mode 1000 times, under each period and law."""
    problems = {
        "The paper's": {
            "robots": {"count": 2, "layout": "point", "centre": [2]},
            "objective": [{"quadratic": {"Q": [[2, 0], [0, 4]]}}],
        },
        "Ring of 6, all anchored": _ring({"robot": "all", "weight": 0.5}),
        "Ring of 6, one leader": _ring({"robot": "r1"}),
    }
    rows = []
    for name, problem in problems.items():
        ours = load_scenario(problem).certificate
        theirs = load_scenario({**problem, "timer": {"tau_max": "paper"}}).certificate
        momentum = load_scenario({**problem, "update": "momentum"}).law
        rows.append(
            {
                "problem": name,
                "beta": ours.beta,
                "K": ours.K,
                "paper_tau_max": theirs.tau_max,
                "paper_rounds": math.ceil(theirs.rounds_to_shrink(1000)[0]),
                "default_rounds": math.ceil(ours.rounds_to_shrink(1000)[0]),
                "momentum_rounds": math.ceil(momentum.rounds_to_shrink(1000)[0]),
            }
        )
    return rows
