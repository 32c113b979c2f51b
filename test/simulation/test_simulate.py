import pickle

import numpy as np
import pytest
from scipy.optimize import minimize

from hybrid_gd_ros import InputError, ScenarioError, load_scenario, simulate
from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.scenario.shipped import shipped_names
from support.scenarios import journey, random_quadratic, reference, ring, solve, swap


@pytest.mark.parametrize("radio", [{}, {"faults": {"delay": 0.002, "jitter": 0.002}}])
@pytest.mark.parametrize("name", ["coupled", "equal-start", "eta-at-minimiser"])
def test_every_jump_matches_the_authors_solution(name, radio):
    document, expected = reference(name)
    assert np.abs(solve(document | radio).x[1:] - expected).max() < 1e-10


@pytest.mark.parametrize("document", [ring(), swap(4, limits={"radius": 0.2, "max_speed": 0.5})])
def test_latency_and_jitter_change_nothing(document):
    late = solve({**document, "faults": {"delay": 0.025, "jitter": 0.02}})
    assert np.array_equal(late.x, solve(document).x)


@pytest.mark.parametrize("name", sorted({*shipped_names()} - {"connected_coverage"}))  # is limited
def test_a_shipped_scenario_ends_where_an_independent_solver_does(name):
    scenario = load_scenario(name)
    record = simulate(scenario)
    objective, end = record.task().objective, record.task().local(record.x[-1])
    assert record.summary()["converged"]
    begin = scenario.team.start if objective.convex and not scenario.mission.steerable else end
    best = minimize(lambda x: objective.evaluate(x)[0], begin, method="BFGS", jac="3-point").x
    assert np.abs(end - best).max() < scenario.stop.tolerance + 1e-4


@pytest.mark.parametrize("seed", range(10))
def test_the_tolerance_bounds_the_distance_to_the_minimiser(seed):
    document, Q, b = random_quadratic(np.random.default_rng(seed), stop={"tolerance": 1e-6})
    assert np.linalg.norm(solve(document).x[-1] - np.linalg.solve(Q, -b)) <= 1e-6


@pytest.mark.parametrize("radio", [{}, {"faults": {"delay": 0.01}}])
def test_a_start_at_the_minimiser_with_another_eta_must_come_back(radio):
    summary = solve(journey([[0, 0]], [[0, 0]], initial_eta=[5, 5], **radio)).summary()
    assert summary["converged"] and np.linalg.norm(summary["x"]["r1"]) < 1e-3


def test_a_large_dense_problem_follows_the_plain_formula(tmp_path):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(300, 300))
    np.save(tmp_path / "q.npy", Q := A @ A.T / 300 + np.eye(300))
    team, terms = {"count": 150, "layout": "grid"}, [{"quadratic": {"Q": tmp_path / "q.npy"}}]
    record = solve({"robots": team, "objective": terms, "gain": 1, "timer": {"periods": [0.1]}})
    assert record.x[1] == pytest.approx(record.x[0] - 0.1 * Q @ record.x[0])


def test_the_defaults_need_200_times_fewer_rounds_than_the_papers_period():
    ours, theirs = solve(ring()).summary(), solve(ring(timer={"tau_max": "paper"})).summary()
    assert ours["converged"] and theirs["converged"]
    assert theirs["rounds"] >= 200 * ours["rounds"]


def test_periods_are_seeded_and_fill_their_range():
    def periods(seed):
        return np.diff(solve(ring(timer={"seed": seed}, stop={"rounds": 500, "tolerance": 0})).t)

    assert np.array_equal(periods(1), periods(1)) and not np.array_equal(periods(1), periods(2))
    assert 0.1 <= periods(1).min() < 0.102 and 0.198 < periods(1).max() <= 0.2


def test_an_uncertified_experiment_diverges_and_says_so():
    summary = solve(ring(gain=6, allow_uncertified=True)).summary()
    assert (summary["end"], summary["converged"]) == ("diverged", False)


def test_a_refusal_crosses_from_a_worker_process_whole():
    with pytest.raises(ScenarioError) as refusal:
        solve(ring(gain=6))
    copy = pickle.loads(pickle.dumps(refusal.value))
    assert (str(copy), copy.key) == (str(refusal.value), "timer.tau_max")


def test_slips_with_the_api_get_a_remedy():
    with pytest.raises(InputError, match="load_scenario"):
        simulate("formation")
    with pytest.raises(ScenarioError, match="holds a"):
        solve({**ring(), "objective": [{"quadratic": {"Q": object()}}]})


def test_a_long_record_is_thinned_but_keeps_its_ends_and_totals():
    whole = solve(ring(faults={"loss": 0.4}))
    thin = Record(whole.scenario, keep=8)
    thin.end = whole.end
    for jump in whole.jumps:
        thin.append(jump)
    assert len(thin.jumps) <= 9 and thin.j[0] == 0 and thin.summary() == whole.summary()
