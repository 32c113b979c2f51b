"""A `python` term that gives no `beta`."""

import numpy as np
import pytest

from hybrid_gd_ros import ScenarioError, load_scenario, simulate
from hybrid_gd_ros.analysis.guarantees import find_rises
from hybrid_gd_ros.analysis.record.outcome import describe
from hybrid_gd_ros.simulation.network import Network
from support.scenarios import ROOT, robots, save, solve

CODE = """
import numpy as np
class Waves:
    def __init__(self, blocks): pass
    def value(self, x): return np.cos(x).sum() + np.cos(x[0] - x[2]) / 10
    def gradient(self, x): return -np.sin(x) - np.sin(x[0] - x[2]) / 10 * np.array([1, 0, -1, 0])
class Valley:
    def __init__(self, blocks): pass
    def value(self, x): return (x**2 + 3 * np.sin(x) ** 2).sum()
    def gradient(self, x): return 2 * x + 3 * np.sin(2 * x)
class Hill(Waves):
    def value(self, x): return -(x @ x) / 2
    def gradient(self, x): return -x
class Broken(Hill):
    def gradient(self, x): return 1 / 0
class Spike(Waves):
    def bump(self, x): return np.exp(-((x[0] - 2) ** 2) / 0.0002) / 100
    def value(self, x): return super().value(x) + self.bump(x)
    def gradient(self, x): return super().gradient(x) - self.bump(x) * (x - 2) * [1e4, 0, 0, 0]
"""


@pytest.fixture
def scenario(tmp_path):
    def write(name, K, *terms, claims=None, starts=((1, 2), (-2, 4)), **more):
        save(tmp_path, CODE, "terms.py")
        term = {"class": f"terms.py:{name}", "K": K, "depends": "line", **(claims or {})}
        document = {"robots": robots(starts), "objective": [{"python": term}, *terms], **more}
        return save(tmp_path, document)

    return write


@pytest.mark.parametrize(
    "more", [{}, {"faults": {"loss": 0.3}}, {"timer": {"own": {"r1": {"tau_max": 0.6}}}}], ids=str
)
@pytest.mark.parametrize("K", [1.2, 12])
def test_it_rests_near_a_stationary_point_and_claims_no_more(scenario, K, more):
    record = solve(scenario("Waves", K, **more))
    assert np.linalg.norm(np.abs(record.x[-1]) - np.pi) < 1e-3
    assert not find_rises(record)
    words = describe(record.summary(), record.scenario)
    assert words.startswith("Converged to a stationary point") and "at most" not in words


def test_a_team_that_starts_on_a_maximum_is_told_of_no_optimum(scenario):
    record = solve(scenario("Waves", 1.2, starts=np.zeros((2, 2))))
    words = describe(record.summary(), record.scenario)
    assert "stationary point" in words and "optimum" not in words and "minim" not in words


def test_a_pl_constant_gives_a_global_minimum_at_its_rate(scenario, cli):
    path = scenario("Valley", 8, claims={"pl": 0.17})
    record = solve(path)
    summary = record.summary()
    assert np.linalg.norm(record.x[-1]) <= summary["error"] <= 1e-3
    steps = np.diff(record.t) * record.scenario.certificate.gain
    assert (record.L[1:] <= record.L[:-1] * (1 - 0.17 * steps * (2 - 8 * steps))).all()
    assert describe(summary, record.scenario).startswith("Converged to a global minimum")
    assert "global minimum" in cli("check", path).out


def test_a_threshold_must_be_finer_by_K_over_pl(scenario, cli):
    result = cli(
        "check", scenario("Valley", 8, claims={"pl": 0.17}, timer={"talk": {"threshold": 1e-4}})
    )
    assert "bound on the error at 0.0067 m" in result.err
    assert "NO CERTIFICATE" in result.out and "Certified" not in result.out


def test_an_anchor_that_outweighs_the_term_gives_a_global_minimum(scenario):
    record = solve(scenario("Waves", 1.2, {"anchor": {"robot": "all", "at": [1, 1], "weight": 2}}))
    assert "global minimum" in describe(record.summary(), record.scenario)


def test_a_term_with_no_minimum_of_its_own_is_taken(scenario):
    record = solve(scenario("Hill", 1, {"anchor": {"robot": "all", "at": [1, 1], "weight": 2}}))
    assert record.x[-1] == pytest.approx([2] * 4, abs=1e-3)


def test_a_term_that_raises_is_named_by_its_line(scenario):
    with pytest.raises(ScenarioError, match=r"terms\.py, line 15: raised ZeroDivisionError"):
        load_scenario(scenario("Broken", 1))


@pytest.mark.parametrize("seed", range(3))
def test_own_timers_and_a_law_that_coasts_end_in_the_same_round_on_the_nodes(scenario, seed):
    update = {"class": f"{ROOT}/config/heavy_ball.py:HeavyBall", "params": {"mu": 0.8}}
    timer = {"seed": seed, "own": {"r1": {"tau_max": 0.6}}}
    loaded = load_scenario(scenario("Waves", 1.2, update=update, timer=timer))
    assert simulate(loaded).x == pytest.approx(Network(loaded).run().x, abs=1e-9)


def test_a_run_refutes_a_K_that_sampling_missed(scenario):
    assert solve(scenario("Spike", 1.2, limits={"max_speed": 0.05})).summary()["end"] == "refuted"


def test_false_claims_and_laws_that_need_convexity_are_refused(scenario):
    anchor = {"anchor": {"robot": "r1", "at": "start"}}
    for arguments, more, words in (
        (("Waves", 0.5), {}, "K is 0.5"),
        (("Waves", 1.2), {"claims": {"beta": 0}}, "leave it out"),
        (("Waves", 1.2), {"claims": {"pl": 0.5}}, "pl is 0.5"),
        (("Valley", 8), {"claims": {"pl": 1}}, "pl is 1"),
        (("Valley", 8, anchor), {"claims": {"pl": 0.1}}, "a sum does not keep"),
        (("Waves", 1.2), {"update": "momentum"}, "needs a convex objective"),
    ):
        with pytest.raises(ScenarioError, match=words):
            load_scenario(scenario(*arguments, **more))
