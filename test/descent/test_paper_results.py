"""The paper's lemmas and theorems, and the sharp contraction, on random problems."""

import math
from itertools import pairwise

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario, simulate
from hybrid_gd_ros.descent.flow_and_jump import distance_to_attractor, lyapunov
from support.scenarios import random_quadratic, solve

norm = np.linalg.norm
SEEDS = range(30)


class Arc:
    """A solution under the paper's bound, with its constants worked out apart from the package."""

    def __init__(self, seed, apart=False):
        rng = np.random.default_rng(seed)
        document, Q, b = random_quadratic(rng, stop={"rounds": 150, "tolerance": 0})
        gain = rng.uniform(0.5, 2)
        self.Q, self.b = gain * Q, gain * b
        self.beta, self.K = np.linalg.eigvalsh(self.Q)[[0, -1]]
        self.tau = rng.uniform(0.2, 0.999) * self.beta**2 / (3 * self.K**3)
        document.update(gain=gain, timer={"tau_max": self.tau, "seed": seed})
        self.star = np.linalg.solve(Q, -b)
        if apart:
            document["initial_eta"] = self.star + rng.choice([0, 1, 30]) * rng.normal(size=len(b))
        self.B = 1 - 2 * self.tau * self.K
        self.A = self.beta**2 * self.B - self.tau * self.K**3
        self.record = solve(document)
        self.certificate = self.record.scenario.certificate
        self.points = [
            (t, t - before.t, *self.record.at(t))
            for before, after in pairwise(self.record.jumps)
            for t in before.t + after.period * rng.uniform(0.001, 0.999, 2)
        ]

    def gradient(self, x):
        return self.Q @ x + self.b

    def away(self, x, eta):
        return distance_to_attractor(norm(x - self.star), norm(eta - self.star))

    def decay(self, t):
        return math.exp(-self.beta * self.A * self.B / (8 * self.K**2) * t)


@pytest.mark.parametrize("seed", SEEDS)
def test_lemmas_3_to_5(seed):
    arc = Arc(seed)
    assert arc.certificate.paper_certified
    assert pytest.approx((arc.A, arc.B)) == (arc.certificate.A, arc.certificate.B)
    assert arc.A > 0 and 0 < arc.B < 1
    for _, elapsed, _, x, eta in arc.points:
        held, now = norm(eta - arc.star) ** 2, norm(x - arc.star) ** 2
        if held < 1e-14:
            break
        assert x == pytest.approx(eta - elapsed * arc.gradient(eta), abs=1e-11)
        q = 1 - 2 * elapsed * arc.beta + elapsed**2 * arc.K**2
        assert 0 < q < 1 and arc.B * held <= now <= q * held
        assert norm(x - eta) <= arc.tau * norm(arc.gradient(eta))
        assert arc.gradient(x) @ arc.gradient(eta) >= arc.A * held
        V = lyapunov(*(0.5 * (z - arc.star) @ arc.Q @ (z - arc.star) for z in (x, eta)))
        away = arc.away(x, eta)
        assert arc.beta**2 / 16 * away**4 <= V <= arc.K**2 / 2 * away**4


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("apart", [False, True], ids=["proposition_1", "theorem_1"])
def test_envelopes(seed, apart):
    arc = Arc(seed, apart)
    first = arc.away(*arc.record.at(0)[1:])
    factor = (8 / 3 * 2**0.25 if apart else 8**0.25) * math.sqrt(arc.K / arc.beta)
    ours = arc.certificate.theorem_1 if apart else arc.certificate.proposition_1
    for t, _, j, x, eta in arc.points:
        assert ours(t) == pytest.approx(factor * arc.decay(t))
        assert arc.away(x, eta) <= ours(t) * first or (apart and j == 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_sharp_contraction(seed):
    rng = np.random.default_rng(seed)
    document, Q, b = random_quadratic(rng, gain=1, stop={"rounds": 40, "tolerance": 0})
    beta, K = np.linalg.eigvalsh(Q)[[0, -1]]
    scenario = load_scenario({**document, "timer": {"tau_max": rng.uniform(0.2, 1.999) / K}})
    star = np.linalg.solve(Q, -b)
    for before, after in pairwise(simulate(scenario).jumps):
        q = max(abs(1 - after.period * beta), abs(1 - after.period * K))
        assert scenario.certificate.contraction(after.period) == pytest.approx(q)
        assert norm(after.x - star) <= q * norm(before.x - star) + 1e-12
        assert q < 1
