"""`limits.stay_connected`."""

import numpy as np
import pytest

from hybrid_gd_ros import ScenarioError, load_scenario, simulate
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from hybrid_gd_ros.analysis.record.outcome import headline
from support.chaos import ROUNDS, check_schedule
from support.floor import Floor
from support.scenarios import journey, robots, save, solve

LINE = [[0, 0], [0.8, 0], [1.6, 0], [2.4, 0]]


def pulled(goals, graph="line", starts=LINE, limits=None, **more):
    document = journey(starts, goals, limits={"stay_connected": 1, **(limits or {})}, **more)
    document["objective"].append({"consensus": {"graph": graph, "weight": 0.01}})
    return document


def links(record):
    points = record.x.reshape(len(record.x), -1, 2)
    return np.linalg.norm(np.diff(points, axis=1), axis=2)


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"update": "momentum"},
        {"graph": {"within": 1}},
        {"limits": {"radius": 0.15, "max_speed": 0.5}},
        {"limits": {"radius": 0.1, "obstacles": [[[1, 0.5], [2, 0.5], [2, 1.5], [1, 1.5]]]}},
        {"faults": {"loss": 0.4, "delay": 0.02, "jitter": 0.02}},
    ],
    ids=str,
)
@pytest.mark.parametrize("seed", range(2))
def test_no_edge_grows_past_the_leash(seed, more):
    angles = np.random.default_rng(seed).uniform(0, 1) + np.array([3, 1.5, 4.5, 0])
    record = solve(pulled(5 * np.column_stack([np.cos(angles), np.sin(angles)]), **more))
    summary = record.summary()
    assert 0.99 < links(record).max() <= summary["longest_edge"] + 1e-12 <= 1
    assert summary["end"] == "limited" and "holds the team back at r" in headline(
        summary, record.scenario
    )
    rises = find_rises(record)
    assert not find_violations(record, rises)
    assert "limits" in more or not rises


@pytest.mark.parametrize("seed", range(12))
def test_the_leash_outlasts_cuts_restarts_and_rival_timers(seed):
    goals = [[-1, -1], [-1, 1], [1, -1], [1, 1]]
    graph = "line" if seed % 2 else {"within": 0.7}
    limits = {"stay_connected": 0.7, "max_speed": 0.6, "radius": 0.1}
    starts = [[-0.9, 0], [-0.3, 0], [0.3, 0], [0.9, 0]]
    stop = {"rounds": ROUNDS, "tolerance": 0}
    assert check_schedule(seed, load_scenario(pulled(goals, graph, starts, limits, stop=stop)))


@pytest.mark.parametrize("radio", [{}, {"faults": {"loss": 0.3}}])
@pytest.mark.parametrize("graph", ["line", {"within": 1}], ids=str)
def test_the_leash_holds_whatever_a_users_law_returns(tmp_path, graph, radio):
    code = """
import numpy as np
class Wild:
    def __init__(self, robot): self.rng = np.random.default_rng(int(robot.name[1:]))
    def move(self, x, gradient, last_move, period):
        return self.rng.standard_normal(2) * 10.0 ** self.rng.integers(-3, 20)
"""
    update = {"class": f"{save(tmp_path, code, 'wild.py')}:Wild"}
    record = solve(pulled(LINE, graph, update=update, stop={"rounds": 80, "tolerance": 0}, **radio))
    assert len(record.x) > 80 and 0.9 < links(record).max() <= 1


def test_a_slack_leash_changes_nothing():
    document = pulled(np.add(LINE, 0.5), limits={"stay_connected": 9})
    assert solve(document).x == pytest.approx(solve({**document, "limits": {}}).x, abs=1e-12)


def test_the_agents_take_the_simulators_steps():
    document = pulled([[-3, 0], [0, 3], [2, -3], [6, 0]], stop={"rounds": 40})
    late = solve({**document, "faults": {"delay": 0.01}})
    assert late.x == pytest.approx(solve(document).x, abs=1e-12)


def test_the_leash_leaves_room_for_the_bodies():
    record = solve(pulled(np.multiply(LINE, 3), limits={"margin": 0.05}))
    assert links(record).max() == pytest.approx(0.9, abs=1e-6)


def test_late_bodies_stay_within_the_leash():
    late = {"command_delay": 0.08, "pose_delay": 0.08}
    more = {"base": "turtlebot3", "simulation": late, "faults": {"loss": 0.2}}
    goals = [[-2, 1], [0.5, -1], [3, 1]]
    starts = [[0, 0], [0.5, 0], [1, 0]]
    floor = Floor(load_scenario(pulled(goals, "line", starts, {"radius": "auto"}, **more)))
    assert floor.finish()["end"] == "limited"
    assert 0.85 < np.linalg.norm(np.diff(floor.path, axis=1), axis=2).max() < 1


def test_an_edge_that_begins_too_long_only_shrinks():
    record = solve(pulled([[-5, 1], [-4, 1]], starts=[[0, 0], [3, 0]]))
    assert (np.diff(links(record)[:, 0]) < 1e-12)[links(record)[1:, 0] > 1].all()
    assert record.summary()["converged"]
    assert "begin longer" in " ".join(record.scenario.warnings)


@pytest.mark.parametrize("radio", [{}, {"faults": {"loss": 0.2}}])
def test_a_taut_team_is_carried_and_a_stage_with_no_graph_keeps_the_leash(radio):
    apart = [{"anchor": {"robot": "all", "shape": "line", "spacing": 2}}]
    document = {
        "robots": {"count": 3, "layout": "line"},
        "objective": [{"formation": {"graph": "line", "shape": "line"}}],
        "mission": [{"go": [3, 1, 1]}, {"objective": apart}],
        "limits": {"stay_connected": 1, "max_speed": 0.5},
    }
    record = solve({**document, **radio})
    assert links(record).max() < 1 + 1e-12
    assert (record.summary()["stage"], record.summary()["end"]) == (2, "limited")
    assert "In stage 2: The minimiser makes r1-r2, r2-r3 longer" in record.scenario.warnings[0]


def test_a_stretched_edge_is_a_violation():
    record = solve(pulled(np.multiply(LINE, 3)))
    record.jumps[5].x = record.jumps[5].x * 1.01
    assert find_violations(record, []) == ["An edge grew past stay_connected in round 4."]


def test_the_shipped_coverage_would_part_without_its_leash():
    held = solve("connected_coverage")
    assert links(held).max() <= 1.1 and held.summary()["end"] == "limited"
    assert held.L[-1] < held.L[0] / 5 and not find_rises(held)
    free = simulate(load_scenario("connected_coverage", ["limits.stay_connected=null"]))
    assert links(free).max() > 2


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"on_peer_lost": "continue"}, "breaks that robot's edges"),
        ({"timer": {"own": {"r1": {"tau_max": 1}}}}, "in every round"),
        ({"timer": {"talk": {"threshold": 0.01}}}, "in every round"),
        ({"graph": {"within": 0.9}}, "Give at most 0.9"),
        ({"limits": {"radius": 0.3, "margin": 0.1}}, "alone take 1 m"),
        ({"limits": {"stay_connected": -1}}, "above 0"),
    ],
)
def test_what_cannot_work_is_refused(more, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(pulled(LINE, **more))


def test_a_leash_needs_edges_in_the_plane():
    limits = {"stay_connected": 1}
    with pytest.raises(ScenarioError, match="there are none"):
        load_scenario(journey(LINE, LINE, limits=limits))
    consensus = [{"consensus": {"graph": "line"}}]
    with pytest.raises(ScenarioError, match="in the plane"):
        load_scenario({"robots": robots([0, 1]), "objective": consensus, "limits": limits})
