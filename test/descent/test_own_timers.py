"""The certificate for own timers, against mathematics that shares no code with it."""

import numpy as np
import pytest
from scipy import sparse
from scipy.integrate import solve_ivp

from hybrid_gd_ros import load_scenario, simulate
from hybrid_gd_ros.analysis.own_timers import allowances, talk_times
from hybrid_gd_ros.descent import coupling
from support.scenarios import led_ring, ring, robots, solve

SLOW = {"r5": {"tau_min": 1, "tau_max": 2}}


def blocks_of(sizes):
    ends = np.cumsum(sizes)
    return [slice(end - size, end) for size, end in zip(sizes, ends, strict=True)]


def bounds_by_hand(Q, sizes, periods):
    blocks = blocks_of(sizes)
    K = np.array([[np.linalg.norm(Q[i, k], 2) for k in blocks] for i in blocks])
    return np.pi / (K * np.add.outer(periods, periods)).sum(axis=1)


def random_problem(seed, share=0.99, **more):
    """A convex quadratic, singular in every third case, with some robots up to 20 times slower."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 4, rng.integers(2, 6))
    n = sizes.sum()
    A = rng.standard_normal((n - 1 if seed % 3 == 0 else 2 * n, n)) * rng.uniform(0.2, 3, n)
    Q = A.T @ A
    b = Q @ rng.uniform(-3, 3, n)
    periods = np.where(rng.random(len(sizes)) < 0.5, rng.uniform(0.2, 4, len(sizes)), 0.2)
    own = {
        f"r{k}": {"tau_min": tau * rng.choice([0.05, 0.5, 1]), "tau_max": tau}
        for k, tau in enumerate(periods.tolist(), 1)
    }
    gains = share * bounds_by_hand(Q, sizes, periods)
    document = {
        "robots": robots([rng.uniform(-5, 5, size) for size in sizes]),
        "objective": [{"quadratic": {"Q": Q.tolist(), "b": b.tolist()}}],
        "timer": {"tau_min": float(rng.choice([0.05, 0.2])), "seed": seed, "own": own},
        "gain": {f"r{k}": gain for k, gain in enumerate(gains.tolist(), 1)},
        "stop": {"rounds": 150, "tolerance": 0},
    }
    return document | more, Q, b, sizes, gains


def integrate(gradient, x, sizes, gains, resets, end):
    """Integrate ẋᵢ = −γᵢ∇ᵢL(η), τ̇ᵢ = −1. When τᵢ reaches 0, ηᵢ ← xᵢ and τᵢ ← its next period."""
    blocks, n = blocks_of(sizes), len(x)
    resets = [iter(periods) for periods in resets]
    eta, t = x.copy(), 0.0
    state = np.concatenate([x, [next(periods) for periods in resets]])

    def runs_out(_, state):
        return state[n:].min()

    def flow(*_):
        return np.concatenate([-np.repeat(gains, sizes) * gradient(eta), -np.ones(len(sizes))])

    runs_out.terminal = True
    while t < end - 1e-9:
        solution = solve_ivp(flow, (t, end), state, events=runs_out, rtol=1e-12, atol=1e-12)
        t, state = solution.t[-1], solution.y[:, -1]
        for k in np.flatnonzero(state[n:] < 1e-10):
            eta[blocks[k]] = state[blocks[k]]
            state[n + k] = next(resets[k], np.inf if t < end - 1e-9 else 1)
    return state[:n]


@pytest.mark.parametrize("seed", range(3))
def test_a_run_is_the_hybrid_system_with_a_timer_for_each_agent(seed):
    document, Q, b, sizes, gains = random_problem(seed, stop={"rounds": 60, "tolerance": 0})
    record = solve(document)
    end = record.t[-1]
    resets = [np.diff([*talk_times(record, k), end + 1]) for k in range(len(sizes))]
    x = integrate(lambda eta: Q @ eta + b, record.x[0], sizes, gains, resets, end)
    assert record.x[-1] == pytest.approx(x, abs=1e-9)


def test_fixed_timers_need_nothing_from_the_record():
    timer = {"tau_min": 0.2, "own": {"r2": {"tau_min": 2, "tau_max": 2}}}
    timer["own"]["r4"] = {"tau_min": 0.6, "tau_max": 0.6}
    scenario = load_scenario(ring(5, timer=timer, stop={"rounds": 45, "tolerance": 0}))
    Q, b = scenario.objective.quadratic.Q.toarray(), scenario.objective.quadratic.b
    periods = np.array([0.2, 2, 0.2, 0.6, 0.2])
    gains = 2 / np.pi * bounds_by_hand(Q, [2] * 5, periods)
    resets = [[period] * 50 for period in periods]
    x = integrate(lambda eta: Q @ eta + b, scenario.team.start, [2] * 5, gains, resets, 9)
    record = simulate(scenario)
    assert record.x[-1] == pytest.approx(x, abs=1e-9)
    _, _, eta = record.at(3.5)
    assert (eta[2:4] == record.x[10][2:4]).all() and (eta[:2] == record.x[17][:2]).all()


def assert_under_every_ceiling(record):
    ceilings = np.minimum.accumulate(record.L + allowances(record))
    assert ceilings[0] == record.L[0]
    assert (record.L[1:] <= ceilings[:-1] + 1e-9).all()
    assert record.L[-1] < record.L[0]


@pytest.mark.parametrize("batch", range(3))
def test_no_convex_problem_exceeds_its_first_value_at_99_percent_of_the_bound(batch):
    for seed in range(15 * batch, 15 * batch + 15):
        more = {"limits": {"max_speed": 2}} if seed % 4 == 1 else {}
        if seed % 10 == 2:
            more["faults"] = {"loss": 0.5, "seed": seed}
        record = solve(random_problem(seed, **more)[0])
        assert record.scenario.certificate.certified
        assert_under_every_ceiling(record)


@pytest.mark.slow
def test_random_problems_converge_at_99_percent_of_the_bound():
    for seed in (1, 6, 10, 17, 19, 23):
        document, Q, b, *_ = random_problem(seed, stop={"tolerance": 1e-3})
        record = solve(document)
        assert record.summary()["converged"]
        assert np.linalg.norm(np.linalg.pinv(Q) @ (Q @ record.x[-1] + b)) <= 1e-3


def test_a_python_term_is_certified_too():
    scenario = load_scenario("tether", ["timer.own={r2: {tau_max: 1}}"])
    bounds = 1 / scenario.certificate.loads
    gains = dict(zip(scenario.team.names, (0.99 * bounds).tolist(), strict=True))
    record = simulate(load_scenario("tether", ["timer.own={r2: {tau_max: 1}}", f"gain={gains}"]))
    assert record.summary()["converged"]
    assert_under_every_ceiling(record)


def test_single_rounds_may_raise_l():
    own = {"r1": {"tau_min": 2, "tau_max": 2}}
    objective = [{"anchor": {"robot": "all", "at": [0]}}]
    record = solve(
        {"robots": robots([1]), "objective": objective, "timer": {"own": own}, "gain": 0.75}
    )
    assert np.diff(record.L).max() > 0.01 and record.summary()["converged"]
    assert_under_every_ceiling(record)


def test_the_fast_teams_gain_is_beyond_the_bound_and_diverges():
    gain = load_scenario(ring(20)).certificate.gain
    record = solve(ring(20, timer={"own": SLOW}, gain=gain, allow_uncertified=True))
    assert not record.scenario.certificate.certified
    assert record.summary()["end"] == "diverged" and not record.summary()["converged"]


def test_a_led_ring_of_20_is_four_times_as_fast_as_with_a_shared_slow_timer():
    slow = {"tau_min": 2, "tau_max": 2}
    own = solve(led_ring(20, timer={"tau_min": 0.2, "own": {"r5": slow}})).summary()
    shared = solve(led_ring(20, timer=slow)).summary()
    assert own["converged"] and shared["converged"] and shared["t"] > 4 * own["t"]


@pytest.mark.parametrize("seed", range(5))
def test_the_bounds_use_the_exact_norm_of_each_block(seed):
    document, *_, gains = random_problem(seed, share=1)
    assert 1 / load_scenario(document | {"gain": "auto"}).certificate.loads == pytest.approx(gains)


def test_the_norm_of_a_large_block_is_bounded_from_above(monkeypatch):
    objective = load_scenario(random_problem(4)[0]).objective
    exact = coupling.coupling_bounds(objective)
    monkeypatch.setattr(coupling, "EXACT_ENTRIES", 1)
    slack = sparse.find(coupling.coupling_bounds(objective) - exact)[2]
    assert slack.min() > -1e-12 and slack.max() > 0


def test_a_slow_robot_lowers_only_its_own_gain_and_its_neighbours():
    usual = load_scenario(ring(8)).certificate.gain
    gains = load_scenario(ring(8, timer={"own": SLOW})).certificate.gains
    assert gains[[0, 1, 2, 6, 7]] == pytest.approx(usual)
    assert gains[4] < gains[3] == gains[5] < usual
