"""`timer.talk`: a threshold or a user's rule, in the simulator and in the nodes' logic."""

from functools import cache

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from hybrid_gd_ros import ScenarioError, load_scenario, simulate
from hybrid_gd_ros.analysis.convergence import study_convergence
from hybrid_gd_ros.analysis.record.outcome import headline
from hybrid_gd_ros.analysis.replay import Replay
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.logic.messages import Block, Trigger
from hybrid_gd_ros.logic.orders.order import OrderState
from support import operations
from support.bags import tape, write_ours
from support.chaos import MISSION, PILLAR, run_until
from support.scenarios import (
    ROOT,
    assert_same_summary,
    random_quadratic,
    ring,
    save,
    solve,
    spread,
    swap,
    wedge,
)
from support.talkers import LIMITS, ROOM, Radio, assert_sound, check_held_blocks, troubled

FINE = {"talk": {"threshold": 1e-4}}
NEAR = {"tolerance": 0.01}
SHRINKING = {"talk": {"class": f"{ROOT}/config/shrinking.py:Shrinking"}}
HEAVY_BALL = {"class": f"{ROOT}/config/heavy_ball.py:HeavyBall"}


@pytest.mark.parametrize("seed", range(8))
def test_the_threshold_rule_is_its_definition_and_keeps_its_bound(seed):
    rng = np.random.default_rng(seed)
    stop = {"rounds": 200, "tolerance": 0}
    document, Q, b = random_quadratic(rng, timer={"talk": {"threshold": 0.05}}, stop=stop)
    document["gain"] = rng.uniform(0.5, 1.9) / (0.2 * np.linalg.eigvalsh(Q).max())
    record = solve(document)
    team = record.scenario.team
    x, eta, sent = team.start, team.start, len(team)
    for jump in record.jumps[1:]:
        assert jump.messages == sent
        x = x - document["gain"] * jump.period * (Q @ eta + b)
        assert np.abs(jump.x - x).max() < 1e-9
        moved = team.norms(x - eta) > 0.05
        eta, sent = np.where(moved[team.owner], x, eta), sent + moved.sum()
    study = study_convergence(record)
    assert study.breach is None and (study.distance <= study.sharp + 1e-9).all()
    assert 1e-4 < study.distance[-50:].max() <= record.scenario.certificate.error_bound


def test_analysis_finds_a_round_that_breaks_the_bound():
    record = solve(ring(4, timer=FINE, stop=NEAR))
    record.jumps[-1].x = record.jumps[-1].x + 0.1
    assert study_convergence(record).breach == record.j[-1]


def test_a_ring_with_one_robot_far_off_sends_under_half_the_blocks():
    scenario = load_scenario("when_moved")
    quiet = simulate(scenario).summary()
    loud = simulate(load_scenario("when_moved", ["timer=null"])).summary()
    assert quiet["converged"] and not scenario.warnings
    assert quiet["messages"] < loud["messages"] / 2 and loud["messages"] == 20 * loud["rounds"]


def test_a_threshold_that_may_miss_the_tolerance_is_warned_of(cli):
    code, out, err = cli("check", "when_moved", "--set", "timer.talk.threshold=0.03")
    assert code == 0 and "within 0.4 m" in err and "a threshold of 0.0022 m" in err
    assert "never raise" not in out and "At most" not in out
    found = cli("check", "when_moved", "--set", "timer.talk.threshold=0.0022", "--json").json
    assert not found["warnings"] and found["error_bound"] < 0.03 and not found["paper_certified"]


def test_a_threshold_that_is_too_coarse_ends_the_run_and_is_warned_of_under_any_law():
    document = random_quadratic(np.random.default_rng(0), update=HEAVY_BALL)[0]
    record = solve(document | {"timer": {"talk": {"threshold": 0.1}}})
    assert "from its held blocks" in record.scenario.warnings[0]
    assert "gets no nearer" in headline(record.summary(), record.scenario) and record.j[-1] < 5000


@pytest.mark.parametrize(
    "document",
    [
        ring(4, timer=FINE, stop=NEAR),
        ring(4, timer={"talk": {"threshold": 0.3}}, stop={"rounds": 60}),
        ring(4, timer=SHRINKING),
        ring(4, timer=SHRINKING, update=HEAVY_BALL),
        ring(4, timer={"own": {"r2": {"tau_max": 1}}}, update=HEAVY_BALL),
        swap(4, timer=FINE, limits=LIMITS),
        swap(3, timer=SHRINKING, limits=ROOM | {"obstacles": [PILLAR]}, update=HEAVY_BALL),
        wedge(3, timer=SHRINKING, limits={"max_speed": 0.3}, mission=MISSION),
        spread(4, timer=FINE, stop=NEAR),
    ],
    ids=["fine", "coarse", "rule", "law", "own", "radius", "walls", "mission", "coverage"],
)
def test_the_nodes_equal_the_simulator_and_send_each_block_once(document):
    network = Radio(document)
    record, expected = network.run(), simulate(network.scenario)
    assert np.abs(record.x - expected.x).max() < 1e-9
    assert record.summary()["converged"] == ("rounds" not in document.get("stop", {}))
    assert [jump.quiet for jump in record.jumps] == [jump.quiet for jump in expected.jumps]
    assert record.messages.tolist() == expected.messages.tolist()
    unused = network.blocks.total() - record.messages[-1]  # sent ahead of a round that never came
    assert 0 <= unused <= len(record.turns)
    assert_sound(record)


def rule(folder, body):
    code = f"class Rule:\n    def __init__(self, robot): pass\n    def talk(self, *_): {body}\n"
    return {"talk": {"class": f"{save(folder, code, 'rule.py')}:Rule"}}


@pytest.mark.parametrize(
    ("body", "words"),
    [("1 / 0", "raised ZeroDivisionError"), ("pass", "talk returned None, not True or False")],
)
def test_a_robot_whose_rule_fails_talks(tmp_path, body, words):
    for record in (solve(document := ring(3, timer=rule(tmp_path, body))), Radio(document).run()):
        assert np.abs(record.x - solve(ring(3)).x).max() < 1e-9
        assert record.summary()["failures"]["r2"].startswith(f"rule.py, line 3: {words}")


def test_robots_that_never_want_to_talk_still_keep_apart_and_are_not_lost(tmp_path):
    document = swap(4, timer=rule(tmp_path, "return False"), limits=ROOM, stop={"rounds": 150})
    network = Radio(document | {"on_peer_lost": "continue"})
    record = network.run()
    assert min(pdist(x.reshape(-1, 2)).min() for x in record.x) >= 0.2
    assert not any(trigger.absent for _, trigger in network.triggers.values())
    assert_sound(record)


def test_a_robot_whose_block_the_timer_lost_stands_until_it_is_named():
    def lose(sender, receiver, message):
        lost = (sender, receiver) == (1, -1) and isinstance(message, Block) and message.round == 3
        return None if lost else 0.001

    record = Radio(ring(4, timer=FINE, stop=NEAR), lose).run()
    assert record.jumps[4].quiet == {1: 2} and record.jumps[4].marks[1] == Mark.UNSENT
    assert record.sat_out.tolist() == [0, 1, 0, 0] and record.summary()["converged"]
    assert_sound(record)


def test_a_block_that_went_ahead_counts_though_its_robot_misses_the_trigger():
    def lose(_, receiver, message):
        return None if receiver == 1 and isinstance(message, Trigger) and message.round == 3 else 0

    record = Radio(ring(4, timer=FINE, stop=NEAR), lose).run()
    assert record.jumps[4].marks.tolist() == [0, Mark.MISSED, 0, 0]
    assert Replay(record, record.scenario).run().unchecked == 0
    assert_sound(record)


def test_nobody_steps_on_a_block_that_went_ahead_of_a_stop():
    network = Radio(ring(3, timer=FINE, stop=NEAR))
    (timer,) = network.timers
    run_until(network, lambda: network.blocks[1] == 4)
    timer.stop(network.now)
    network.wake(timer)
    run_until(network, lambda: network.agents[1][0].stop)
    network.agents[1][0].reset_block(np.array([4.0, 4.0]))
    network.after(1, lambda: (timer.start(network.now), network.wake(timer)))
    record = network.run()
    assert record.x[3][2:4].tolist() == [4, 4] and not record.sat_out.any()
    assert_sound(record)


@pytest.mark.parametrize("loss", [0, 0.3])
def test_a_bag_is_analysed_and_replayed(cli, tmp_path, loss):
    document = ring(4, timer=FINE, stop=NEAR, control_rate=1, faults={"loss": loss})
    record, messages = tape(load_scenario(document))
    bag = write_ours(tmp_path / "bag", messages)
    found = cli("analyze", bag, "--json", "--plot", tmp_path / "run.png").json
    assert_same_summary(found, record.summary())
    assert found["converged"] and found["checked"] and not found["violations"] + found["notes"]
    replayed = cli("replay", bag, "--json").json
    assert replayed["matches"] and replayed["messages"] == found["blocks_sent"]
    coarse = save(tmp_path, document | {"timer": {"talk": {"threshold": 0.1}}})
    changed = cli("replay", bag, "--scenario", coarse, "--json").json
    assert found["rounds"] / 2 < changed["messages"] < 0.8 * found["blocks_sent"]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"timer": {"talk": 0.01}}, "a mapping with keys from: threshold, class"),
        ({"timer": {"talk": {"threshold": -1}}}, "at least 0"),
        ({"timer": {"talk": {"threshold": 1, "params": {}}}}, "talk.params: is not a known key"),
        ({"timer": {"talk": HEAVY_BALL}}, "has no method 'talk'"),
        ({"timer": FINE | {"own": {"r1": {"tau_max": 1}}}}, "two rules for talking"),
        ({"timer": FINE, "update": "momentum"}, "does not go with `timer.talk`"),
        ({"timer": FINE, "limits": {"radius": 0.01}}, "timer.talk: with a radius"),
        ({"timer": FINE, "gain": 9}, "allow_uncertified"),
    ],
)
def test_a_rule_that_cannot_work_is_refused(more, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(ring(3, **more))


@cache
def chaotic(number):
    talk = {"threshold": [0.01, 0.05, 0.2][number // 2 % 3]}
    return troubled(number, {"talk": talk}, update=HEAVY_BALL if number % 2 else "gradient")


@pytest.mark.parametrize("seed", range(15))
def test_no_fault_makes_a_robot_step_on_a_block_that_the_trigger_does_not_name(seed):
    check_held_blocks(seed, chaotic(seed % 42))


@pytest.mark.parametrize("seed", range(5))
def test_goals_and_live_shapes_work_under_a_users_law_and_a_threshold(monkeypatch, seed):
    mine = {"update": HEAVY_BALL, "timer": {"talk": {"threshold": 0.0005}}}
    monkeypatch.setattr(operations, "load_scenario", lambda given: load_scenario(given | mine))
    monkeypatch.setattr(operations, "team", operations.team.__wrapped__)
    assert OrderState.ACCEPTED not in operations.Operator(seed, restarts=True).play()
