import numpy as np
import pytest
from scipy import sparse

from hybrid_gd_ros import ScenarioError, load_scenario, simulate
from support.scenarios import robots


def problem(size, **term):
    team = {"count": size, "layout": "point", "centre": [0]}
    return {"robots": team, "objective": [{"quadratic": term}]}


@pytest.mark.parametrize(
    "kind",
    [
        sparse.csr_matrix,
        sparse.dia_matrix,
        sparse.lil_matrix,
        sparse.coo_array,
        lambda Q: Q.toarray(),
    ],
)
@pytest.mark.parametrize("size", [4, 300])
def test_any_kind_of_matrix_is_solved(kind, size):
    Q = sparse.diags([-1.0, 4.0, -1.0], [-1, 0, 1], (size, size))
    best = np.random.default_rng(0).uniform(-1, 1, (size, 1))
    record = simulate(load_scenario(problem(size, Q=kind(Q), b=-(Q @ best))))
    assert record.x[-1] == pytest.approx(best.ravel(), abs=1e-3)


def test_a_sparse_b_and_a_sparse_graph():
    scenario = load_scenario(problem(2, Q=sparse.eye(2), b=sparse.coo_matrix([[0, 3]])))
    assert scenario.objective.quadratic.b.tolist() == [0, 3]
    graph = sparse.coo_matrix(([1, 1], ([0, 1], [2, 3])), (4, 4))
    terms = [{"consensus": {"graph": graph + graph.T}}]
    (warning,) = load_scenario({"robots": robots(range(4)), "objective": terms}).warnings
    assert "disconnected" in warning and "[r1, r3]; [r2, r4]" in warning


@pytest.mark.parametrize(
    ("Q", "words"),
    [(sparse.eye(3), "shape"), (sparse.eye(2) * 1j, "real numbers"), (range(2), "holds a range")],
)
def test_an_unusable_matrix_is_named(Q, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(problem(2, Q=Q))
