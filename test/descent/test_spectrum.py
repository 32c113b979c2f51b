import numpy as np
import pytest
from scipy import sparse

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.descent.spectrum import DenseSolver, SparseSolver
from support.scenarios import ring


def laplacian(rng, size):
    weights = sparse.random(
        size, size, 2 / size, random_state=np.random.RandomState(rng.integers(99))
    )
    weights = weights + weights.T
    return (sparse.diags(np.ravel(weights.sum(axis=1))) - weights).tocsr()


@pytest.mark.parametrize("seed", range(12))
def test_the_sparse_solver_agrees_with_the_dense_one_and_K_is_never_short(seed):
    rng = np.random.default_rng(seed)
    Q = laplacian(rng, 200) + sparse.diags((rng.random(200) < [0, 0.05, 1][seed % 3]) * 0.5)
    dense, large = DenseSolver(Q), SparseSolver(Q.tocsr())
    K = np.linalg.eigvalsh(Q.toarray())[-1]
    assert K <= dense.spectrum.K <= K * (1 + 1e-11) and K <= large.spectrum.K <= 1.3 * K
    assert large.spectrum.beta_plus == pytest.approx(dense.spectrum.beta_plus, rel=0.02)
    assert (large.spectrum.beta == 0) == (dense.spectrum.beta == 0)
    v = rng.standard_normal(200)
    assert large.solve(v) == pytest.approx(np.linalg.pinv(Q.toarray(), 1e-12) @ v, abs=1e-6)


@pytest.mark.parametrize("solver", [DenseSolver, SparseSolver])
def test_an_indefinite_matrix_is_refused(solver):
    Q = sparse.diags([1.0, 1.9, 1.0], [-1, 0, 1], (500, 500)).tocsr()
    with pytest.raises(DataError, match="indefinite"):
        solver(Q)


def test_a_large_ring_stays_sparse_and_is_certified():
    scenario = load_scenario(ring(20_000))
    assert scenario.objective.quadratic.Q.nnz == 3 * 40_000
    assert scenario.certificate.spectrum.beta_proven
    assert (scenario.certificate.beta, scenario.certificate.K) == pytest.approx((0.5, 4.5))
