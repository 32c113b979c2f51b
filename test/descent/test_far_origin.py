"""A scenario at map coordinates runs as it does at the origin."""

import numpy as np
import pytest

from hybrid_gd_ros.analysis.convergence import study_convergence
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from support.scenarios import robots, solve

ROOM = np.array([[-2, -2], [2, -2], [2.5, 2], [-2, 2]])


def document(kind, shift):
    starts = np.array([[-1, 0.1], [0, 0], [1, -0.2]]) + shift
    offsets = {f"r{i}": (i * np.array([0.7, 0.1]) + shift).tolist() for i in (1, 2, 3)}
    anchor = {"anchor": {"robot": "r1", "at": (np.array([4, 1]) + shift).tolist()}}
    area = {"area": (1.5 * ROOM + shift).tolist()}
    terms = {
        "shape": [{"formation": {"graph": "line", "shape": "wedge"}}, anchor],
        "offsets": [{"formation": {"graph": "ring", "offsets": offsets}}],
        "coverage": [{"coverage": area}, {"consensus": {"graph": "line", "weight": 0.1}}],
        "lloyd": [{"coverage": area | {"repartition": True}}],
    }[kind]
    limits = {"radius": 0.1, "max_speed": 0.5, "workspace": (ROOM + shift).tolist()}
    return {"robots": robots(starts), "objective": terms, "limits": limits}


@pytest.mark.parametrize("kind", ["shape", "offsets", "coverage", "lloyd"])
def test_the_origins_place_changes_nothing(kind):
    shift = np.array([4e5, 5e6])
    near, far = solve(document(kind, 0 * shift)), solve(document(kind, shift))
    assert far.summary()["converged"] and far.j[-1] == near.j[-1]
    assert far.x[-1] - np.tile(shift, 3) == pytest.approx(near.x[-1], abs=1e-5)
    assert pytest.approx(near.L, abs=1e-5) == far.L and far.L.min() > -1e-12
    assert find_violations(far, find_rises(far)) == [] and study_convergence(far).breach is None
