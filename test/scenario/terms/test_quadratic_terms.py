import numpy as np
import pytest
from scipy.spatial.distance import pdist

from hybrid_gd_ros import load_scenario
from support.scenarios import robots, solve

STARTS = [[0, 0], [2, 0], [1, 2], [-1, 3]]
EDGES = {
    "ring": [(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 0, 1)],
    "line": [(0, 1, 1), (1, 2, 1), (2, 3, 1)],
    "star": [(0, 1, 1), (0, 2, 1), (0, 3, 1)],
    "complete": [(i, k, 1) for i in range(4) for k in range(i)],
    "listed": [(0, 2, 0.5), (3, 1, 2), (2, 1, 1)],
}


@pytest.mark.parametrize("name", EDGES)
def test_the_value_gradient_and_neighbours_follow_the_formulas(name):
    rng = np.random.default_rng(1)
    graph = [[f"r{i + 1}", f"r{k + 1}", w] for i, k, w in EDGES[name]] if name == "listed" else name
    offsets = rng.normal(size=(4, 2))
    terms = [
        {"consensus": {"graph": graph, "weight": 0.3}},
        {"formation": {"graph": graph, "offsets": {f"r{i + 1}": offsets[i] for i in range(4)}}},
        {"anchor": {"robot": "r2", "at": [3, 1], "weight": 2}},
    ]
    scenario = load_scenario({"robots": robots(STARTS), "objective": terms})

    def L(x):
        p = x.reshape(4, 2)
        q = p - offsets
        pairs = (w * (0.3 * (p[i] - p[k]) ** 2 + (q[i] - q[k]) ** 2) for i, k, w in EDGES[name])
        return sum(pairs).sum() / 2 + ((p[1] - [3, 1]) ** 2).sum()

    x = rng.normal(size=8)
    value, gradient = scenario.objective.evaluate(x)
    assert value == pytest.approx(L(x))
    assert gradient == pytest.approx([(L(x + h) - L(x - h)) / 2e-4 for h in 1e-4 * np.eye(8)])
    assert scenario.mission.neighbours(0) == sorted(i + k for i, k, _ in EDGES[name] if 0 in (i, k))


@pytest.mark.parametrize("graph", ["ring", "line", "star", "complete"])
def test_pure_consensus_reaches_the_mean_of_the_starts(graph):
    terms = [{"consensus": {"graph": graph}}]
    record = solve({"robots": robots(STARTS), "objective": terms, "stop": {"tolerance": 1e-10}})
    assert record.x[-1] == pytest.approx(np.tile(np.mean(STARTS, axis=0), 4), abs=1e-10)
    assert record.scenario.certificate.beta == 0


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("shape", ["line", "circle", "grid", "wedge"])
def test_named_shapes_keep_their_spacing(shape, dimension):
    team = {"count": 8, "layout": "random", "centre": [0] * dimension}
    terms = [{"formation": {"graph": "complete", "shape": shape, "spacing": 0.7}}]
    x = solve({"robots": team, "objective": terms, "stop": {"tolerance": 1e-9}}).x[-1]
    points = x.reshape(8, dimension)
    assert pdist(points).min() == pytest.approx(0.7)
    rank = np.linalg.matrix_rank(points - points.mean(axis=0), 1e-6)
    assert rank == {"line": 1, "grid": dimension}.get(shape, 2)


def test_blocks_may_differ_in_size():
    terms = [
        {"consensus": {"graph": "line", "robots": ["r1", "r3"]}},
        {"anchor": {"robot": ["r1", "r2"], "at": {"r1": [1, 2, 3], "r2": 7}}},
    ]
    record = solve({"robots": robots([[0, 0, 0], [1], [4, 4, 4]]), "objective": terms})
    assert record.x[-1] == pytest.approx([1, 2, 3, 7, 1, 2, 3], abs=1e-3)
