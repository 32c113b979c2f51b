"""Kᵢₖ: how fast robot i's gradient can change with robot k's block."""

import numpy as np
from scipy import sparse

from hybrid_gd_ros.common.arrays import Array, Matrix
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.team import Team

EXACT_ENTRIES = 250_000  # of one block of Q; the norm of a larger one is bounded, to save memory


def coupling_bounds(objective: Objective) -> Matrix:
    """Return the symmetric robots × robots matrix of Kᵢₖ ≥ ‖∂∇ᵢL/∂xₖ‖.

    The Hessian of a smooth part lies within (K − β)/2 of a multiple of the identity. So that
    bounds its blocks off the diagonal.
    """
    count = len(objective.team)
    bounds = _block_norms(sparse.csr_matrix(objective.quadratic.Q), objective.team)
    for part in objective.smooth if objective.lipschitz else ():  # else own timers are refused
        first, second = part.pairs[part.pairs[:, 0] != part.pairs[:, 1]].T
        joined = sparse.csr_matrix((np.ones(len(first)), (first, second)), (count, count))
        bounds = bounds + (joined + joined.T).sign() * ((part.K - part.beta) / 2)
        bounds = bounds + part.K * sparse.identity(count)
    return sparse.csr_matrix(bounds)


def _block_norms(Q: Matrix, team: Team) -> Matrix:
    """Return the spectral norm of each block of Q. Blocks of one shape are measured together."""
    count = len(team)
    rows, columns, values = sparse.find(Q)
    pairs, pair_of = np.unique(team.owner[rows] * count + team.owner[columns], return_inverse=True)
    readers, owners = np.divmod(pairs, count)
    rows = rows - team.offsets[team.owner[rows]]
    columns = columns - team.offsets[team.owner[columns]]
    base = int(team.sizes.max()) + 1
    shapes = team.sizes[readers] * base + team.sizes[owners]
    norms = np.zeros(len(pairs))
    for shape in np.unique(shapes).tolist():
        height, width = divmod(shape, base)
        alike = np.flatnonzero(shapes == shape)
        if height * width > EXACT_ENTRIES:
            blocks = (Q[team.block(readers[k]), team.block(owners[k])] for k in alike)
            norms[alike] = [_norm_bound(block) for block in blocks]
            continue
        inside = shapes[pair_of] == shape
        stack = np.zeros((len(alike), height, width))
        layers = np.searchsorted(alike, pair_of[inside])
        stack[layers, rows[inside], columns[inside]] = values[inside]
        norms[alike] = _norms(stack)
    return sparse.csr_matrix((norms, (readers, owners)), (count, count))


def _norms(stack: Array) -> Array:
    is_vector = min(stack.shape[1:]) == 1  # whose Frobenius norm is the same, and far quicker
    return np.linalg.norm(stack, "fro" if is_vector else 2, axis=(1, 2))


def _norm_bound(block: Matrix) -> float:
    """Return √(‖B‖₁‖B‖∞), which is at least ‖B‖."""
    magnitude = abs(block)
    return float(np.sqrt(magnitude.sum(axis=0).max() * magnitude.sum(axis=1).max()))
