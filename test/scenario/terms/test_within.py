"""Graphs that join the robots that are near each other."""

import numpy as np
import pytest

from hybrid_gd_ros import ScenarioError, load_scenario
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from hybrid_gd_ros.analysis.record.outcome import headline
from hybrid_gd_ros.views.drawing.layers import Overlays
from support.scenarios import ROOT, robots, save, solve

LOSSY = {"faults": {"loss": 0.2, "delay": 0.01}}


def near(starts, within=1.5, kind="consensus", term=None, **more):
    objective = [{kind: {"graph": {"within": within}, **(term or {})}}]
    return {"robots": robots(starts), "objective": objective, **more}


def scattered(seed, count=8, size=2):
    return np.random.default_rng(seed).uniform(0, 4, (count, size))


@pytest.mark.parametrize("size", [1, 2, 3])
@pytest.mark.parametrize("kind", ["consensus", "formation"])
def test_each_round_is_the_step_on_the_edges_that_eta_has(kind, size):
    x = scattered(1, size=size)
    offsets = scattered(2, size=size) / 4 * (kind == "formation")
    term = {"offsets": {f"r{i}": o.tolist() for i, o in enumerate(offsets, 1)}}
    record = solve(near(x, 1.5, kind, term if kind == "formation" else None))
    for jump in record.jumps[1:]:
        joined = np.linalg.norm(x[:, None] - x, axis=2) <= 1.5
        laplacian = np.diag(joined.sum(axis=1)) - joined
        x = x - jump.period / (8 * 0.2) * laplacian @ (x - offsets)
        assert jump.x == pytest.approx(x.ravel(), abs=1e-12)
    assert record.summary()["converged"]
    assert np.linalg.norm(np.linalg.pinv(laplacian) @ laplacian @ (x - offsets)) < 1e-3


@pytest.mark.parametrize("radio", [{}, LOSSY])
@pytest.mark.parametrize("seed", range(3))
def test_consensus_never_raises_the_truncated_cost(seed, radio):
    record = solve(near(scattered(seed, 6), **radio))
    points = record.x.reshape(len(record.x), 6, 2)
    squares = ((points[:, None] - points[:, :, None]) ** 2).sum(axis=3)
    assert pytest.approx(np.minimum(squares, 1.5**2).sum(axis=(1, 2)) / 4) == record.L
    assert not find_rises(record) and record.summary()["converged"]


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"timer": {"talk": {"threshold": 1e-4}}},
        {"update": {"class": f"{ROOT}/config/heavy_ball.py:HeavyBall"}},
    ],
    ids=["plain", "threshold", "law"],
)
def test_the_agents_take_the_simulators_steps(more):
    document = near(scattered(0, 5), **more)
    assert np.array_equal(solve({**document, "faults": {"delay": 0.01}}).x, solve(document).x)


def test_the_verdict_names_the_clusters():
    record = solve(near([[0, 0], [1, 0], [5, 0], [6, 0], [9, 9]]))
    assert record.summary()["clusters"] == [["r1", "r2"], ["r3", "r4"], ["r5"]]
    assert "3 clusters" in headline(record.summary(), record.scenario)
    edges = Overlays(record.scenario).at(record.jumps[-1].decisions, record.x[-1]).edges
    assert edges.tolist() == [[0, 1], [2, 3]]
    whole = solve(near([[0.1 * k, 0] for k in range(5)], 0.1))  # just in range, but for rounding
    assert len(whole.summary()["clusters"]) == 1
    assert "cluster" not in headline(whole.summary(), whole.scenario)


def test_a_formation_names_the_edge_that_raised_its_cost():
    offsets = {"offsets": {"r1": [0, 0], "r2": [-0.5, 0], "r3": [-1, 0]}}
    record = solve(near([[0, 0], [1, 0], [2, 0]], 1.1, "formation", offsets))
    rises = find_rises(record)
    assert {rise.cause for rise in rises} == {"an edge of the formation formed or broke"}
    assert record.summary()["converged"] and not find_violations(record, rises)


def test_the_team_goes_on_without_a_robot():
    outage = {"outages": [{"robot": "r3", "from": 0.3, "to": 1000}]}
    starts = [[0, 0], [1, 0], [0.5, 1.2]]
    document = near(starts, on_peer_lost="continue", faults=outage, stop={"rounds": 120})
    record = solve({**document, "limits": {"max_speed": 0.05}})
    first, second, third = record.x[-1].reshape(3, 2)
    assert np.linalg.norm(first - second) < 1e-3 < 0.5 < np.linalg.norm(first - third)
    assert record.summary()["clusters"] == [["r1", "r2"]]


def test_a_mission_carries_the_formation():
    shape = {"shape": "circle", "spacing": 0.6, "assign": True}
    more = {"mission": [{"go": [5, 1, 1]}], "limits": {"max_speed": 0.5, "radius": 0.1}}
    summary = solve(
        near([[0, 0], [1, 0], [1, 1], [0, 1]], 1.5, "formation", shape, **more)
    ).summary()
    assert summary["converged"] and summary["team_pose"] == pytest.approx([5, 1, 1], abs=0.01)


@pytest.mark.parametrize("rounds", [60, 3000])
def test_a_team_that_a_wall_keeps_from_its_goal_has_not_converged(rounds):
    limits = {"obstacles": [[[2, -5], [2.5, -5], [2.5, 5], [2, 5]]], "radius": 0.1}
    more = {"mission": [{"go": [5, 0]}], "limits": limits, "stop": {"rounds": rounds}}
    summary = solve(near([[0, 0], [0, 1]], 1.5, "formation", {"shape": "line"}, **more)).summary()
    assert not summary["converged"] and summary["error"] > 3
    assert summary["end"] == ("rounds" if rounds == 60 else "limited")


def test_walls_hold_though_robots_find_no_way_round_them():
    limits = {"obstacles": [[[0.4, -2], [0.6, -2], [0.6, 2], [0.4, 2]]], "radius": 0.1}
    record = solve(near([[0, 0], [1, 0]], limits=limits))
    assert record.summary()["blocked"] == {"r1": ["a wall"], "r2": ["a wall"]}
    assert not find_violations(record, find_rises(record))
    assert "no way round" in " ".join(record.scenario.warnings)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"update": "momentum"}, "momentum does not go with `graph.within`"),
        ({"timer": {"own": {"r1": {"tau_max": 1}}}}, "does not go with `graph.within`"),
        ({"within": 0}, "above 0"),
        ({"robots": robots([[0], [1, 1]])}, "blocks of one size"),
        ({"robots": robots([[0]])}, "is constant"),
    ],
)
def test_what_cannot_work_is_refused(more, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(near([[0, 0], [1, 0]], **more))


def test_check_promises_no_minimiser(tmp_path, cli):
    out = cli("check", save(tmp_path, near(scattered(0)))).out
    assert "several clusters" in " ".join(out.split()) and "Your class" not in out


@pytest.mark.parametrize(
    ("matrix", "warns"),
    [
        ([[0, 1, 1], [0, 0, 0], [0, 0, 0]], True),
        ([[0, 0, 0], [1, 0, 0], [1, 0, 0]], True),
        ([[0, 1, 1], [1, 0, 0], [1, 0, 0]], False),
    ],
)
def test_a_triangular_matrix_is_pointed_to_anchor(tmp_path, matrix, warns):
    np.save(tmp_path / "a.npy", matrix)
    rows = [f"r{i},{','.join(map(str, row))}" for i, row in enumerate(matrix, 1)]
    save(tmp_path, "\n".join([",r1,r2,r3", *rows]), "a.csv")
    for graph in (matrix, "a.npy", "a.csv"):
        document = {"robots": robots([0, 1, 2]), "objective": [{"consensus": {"graph": graph}}]}
        warnings = load_scenario(save(tmp_path, document)).warnings
        assert ["`anchor`" in warning for warning in warnings] == [True] * warns
