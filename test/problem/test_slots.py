import itertools

import numpy as np
import pytest

from hybrid_gd_ros import ScenarioError, load_scenario
from hybrid_gd_ros.simulation.network import Network
from support.chaos import run_until
from support.scenarios import robots, save, solve

GRID = {"robot": "all", "shape": "grid", "spacing": 0.5, "centre": [0, 2]}
RING = {"graph": "ring", "shape": "wedge", "spacing": 0.6}


def team(*terms, count=5, seed=1, **more):
    layout = {"count": count, "layout": "random", "seed": seed}
    return {"robots": layout, "objective": list(terms), **more}


def places(document):
    return solve(document).x[-1].reshape(-1, 2)


def test_an_anchor_takes_a_shape_and_without_assign_slots_follow_name_order():
    expected = [[-0.25, 1.75], [0.25, 1.75], [-0.25, 2.25], [0.25, 2.25]]
    assert places(team({"anchor": GRID}, count=4)) == pytest.approx(np.array(expected), abs=1e-3)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("kind", "keys"), [("anchor", GRID), ("formation", RING)])
def test_the_slots_make_the_squared_ways_least(kind, keys, seed):
    written = places(team({kind: keys}, seed=seed))
    record = solve(team({kind: keys | {"assign": True}}, seed=seed))
    starts = record.x[0].reshape(-1, 2)
    decisions = map(list, itertools.permutations(range(5)))
    best = min(decisions, key=lambda order: ((written[order] - starts) ** 2).sum())
    assert record.x[-1] == pytest.approx(written[best].ravel(), abs=3e-3)
    assert list(record.summary()["slots"].values()) == [f"r{slot + 1}" for slot in best]


@pytest.mark.parametrize("seed", range(3))
def test_robots_that_are_anchored_keep_their_slots_so_the_shape_stays_whole(seed):
    shape = {"graph": "ring", "shape": "circle", "radius": 1}
    anchor = {"anchor": {"robot": ["r1", "r4"], "at": {"r1": [1, 0], "r4": [-1, 0]}}}
    record = solve(team({"formation": shape | {"assign": True}}, anchor, count=6, seed=seed))
    slots = record.summary()["slots"]
    assert record.L[-1] < 1e-6 and (slots["r1"], slots["r4"]) == ("r1", "r4")
    assert any(name != slot for name, slot in slots.items())


def test_check_and_the_summary_say_who_takes_which_slot(cli, tmp_path):
    anchor = {"robot": "all", "at": {"r1": [5, 1], "r2": [0, 1]}, "assign": True}
    path = save(tmp_path, {"robots": robots([[0, 0], [5, 0]]), "objective": [{"anchor": anchor}]})
    for command in ("check", "simulate"):
        assert "r1 takes r2's, r2 takes r1's" in cli(command, path).out
        assert cli(command, path, "--json").json["slots"] == {"r1": "r2", "r2": "r1"}


def test_slots_come_from_where_robots_stand_and_outlive_the_timer():
    anchor = {"robot": "all", "at": {"r1": [0, 1], "r2": [1, 1]}, "assign": True}
    document = {"robots": robots([[0, 0], [1, 0]]), "objective": [{"anchor": anchor}], "gain": 0.3}
    network = Network(load_scenario(document))
    network.agents[0][0].reset_block(np.array([2.0, 0]))
    run_until(network, lambda: network.timers[0].next_round > 1)
    network.timers.clear()
    network.agents[0][0].reset_block(np.array([-5.0, 0]))  # from here it would keep its own
    network.add_timer()
    assert network.run().x[-1] == pytest.approx([1, 1, 0, 1], abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (GRID | {"at": [0, 0]}, "does not go with a shape"),
        (GRID | {"centre": [0, 0, 0]}, "has 3 numbers"),
        ({"robot": "all", "at": [0, 0], "spacing": 2}, "spacing: is not a known key"),
        (GRID | {"assign": "best"}, "true or false"),
    ],
)
def test_a_bad_anchor_is_refused(keys, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(team({"anchor": keys}))
