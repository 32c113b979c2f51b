import math

import numpy as np
import pytest

from hybrid_gd_ros import ScenarioError, load_scenario
from hybrid_gd_ros.analysis.convergence import study_convergence
from hybrid_gd_ros.analysis.guarantees import find_rises
from hybrid_gd_ros.simulation.network import Network
from support.scenarios import (
    ROOT,
    SQUARE,
    led_ring,
    random_quadratic,
    ring,
    rounds_to_cut,
    save,
    solve,
)


def problem(seed, **more):
    """A random quadratic, a ring with β = 0, or a user's smooth term."""
    if seed % 3 == 2:
        tether = {"class": f"{ROOT}/config/tether.py:Tether", "beta": 0.05, "K": 4.05}
        tether |= {"params": {"home": [0, 3], "pull": 0.05}, "depends": "line"}
        document = ring(4) | {"objective": [{"python": tether}]}
    elif seed % 3:
        document = ring(7) | {"objective": [{"consensus": {"graph": "ring"}}]}
    else:
        document = random_quadratic(np.random.default_rng(seed))[0]
    return document | {"update": "momentum", "timer": {"seed": seed}, **more}


@pytest.mark.parametrize("seed", range(9))
def test_E_never_rises_for_any_moves_in_the_ball(seed):
    scenario, rng = load_scenario(problem(seed)), np.random.default_rng(seed)
    law, objective, team = scenario.law, scenario.objective, scenario.team
    x, moves = team.start, rng.normal(size=len(team.start))
    for _ in range(300):
        before = law.energy(objective.evaluate(x)[0], moves)
        u = (
            law.aim(x, moves, objective.evaluate(law.probe(x, moves))[1], 0.1, slice(None), None)
            - x
        )
        noise = rng.normal(size=len(x))
        radii = team.norms(u) / team.norms(noise) * rng.choice([0.3, 1], len(team))
        moves = (u + noise * radii[team.owner]) / 2 * (rng.random(len(team)) < 0.8)[team.owner]
        x = x + moves
        assert law.energy(objective.evaluate(x)[0], moves) <= before + 1e-12 * (1 + abs(before))


@pytest.mark.parametrize("seed", range(9))
def test_full_rounds_keep_to_the_proven_rates(seed):
    record = solve(problem(seed, stop={"tolerance": 1e-5}))
    study, root, k = study_convergence(record), record.scenario.law.root, record.j
    assert record.summary()["converged"] and study.breach is None and study.full_rounds
    assert (study.distance <= study.sharp + 1e-6).all()
    if not record.scenario.objective.smooth:
        bound = study.distance[0] * (1 + k / root) * (1 - 1 / root) ** k
        assert (study.distance <= bound + 1e-9).all()


@pytest.mark.parametrize(("count", "most"), [(6, 60), (20, 150), (100, 700)])
def test_a_ring_with_one_leader_cuts_its_error_1000_times(count, most):
    record = solve(led_ring(count, update="momentum", stop={"tolerance": 1e-5}))
    assert rounds_to_cut(record, 1000) <= most
    assert record.scenario.law.rounds_to_shrink(1000)[1] <= most


def test_agents_step_as_the_simulator_does_and_loss_never_raises_E():
    document = led_ring(6, update="momentum")
    assert np.array_equal(Network(load_scenario(document)).run().x, solve(document).x)
    record = solve(document | {"faults": {"loss": 0.4, "delay": 0.02}})
    assert record.summary()["converged"] and record.summary()["idle_fraction"] > 0.01
    assert not find_rises(record)


def test_a_lossy_bag_with_an_absent_robot_is_judged_and_replayed(cli, tmp_path):
    from support.bags import tape, write_ours

    faults = {"loss": 0.3, "outages": [{"robot": "r3", "from": 1, "to": 5}]}
    document = led_ring(5, update="momentum", faults=faults, on_peer_lost="continue")
    _, messages = tape(load_scenario(document | {"control_rate": 1}))
    rng = np.random.default_rng(0)
    kept = [m for m in messages if "/block" not in m[1] or rng.random() > 0.05]
    for name, heard in (("whole", messages), ("patchy", kept)):
        bag = write_ours(tmp_path / name, heard)
        found = cli("analyze", bag, "--strict", "--json")
        assert found.code == 0 and found.json["never_rises"] == "E" and found.json["converged"]
        assert cli("replay", bag, "--json").json["max_difference"] <= 1e-9


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"gain": 0.5}, "`gain`"),
        ({"timer": {"tau_max": "paper"}}, "paper's law"),
        ({"initial_eta": [0] * 12}, "η = x"),
        ({"objective": [{"coverage": {"area": SQUARE, "repartition": True}}]}, "convex"),
        ({"update": "nesterov"}, "gradient, momentum"),
    ],
)
def test_it_is_refused_with_the_reason_where_it_does_not_apply(more, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(ring(update="momentum") | more)


def test_check_gives_the_rounds_under_both_laws_and_suggests_the_faster(cli, tmp_path):
    path = save(tmp_path, led_ring(20))
    rounds = cli("check", path, "--json").json["expected_rounds_by_law"]
    actual = solve(led_ring(20, update="momentum")).j[-1]
    assert math.isclose(rounds["momentum"], actual, rel_tol=0.35)
    assert rounds["gradient"] > 10 * rounds["momentum"]
    assert "`update: momentum` would be" in " ".join(cli("check", path).out.split())
    assert "would be" not in cli("check", "swap").out
