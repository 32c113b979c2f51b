"""Crowds arrive, keep apart, and account for every rise of L."""

import numpy as np
import pytest

from benchmarks.cases import Case
from benchmarks.neighbours import blocks_received
from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from hybrid_gd_ros.analysis.replay import Replay
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.simulation.network import Network
from support.scenarios import journey, solve, spread

LIMITS = {"radius": 0.15, "max_speed": 0.2}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("case", "most"),
    [
        (Case("swap", 8, 1), 1.35),
        (Case("swap", 7, 3, radius=0.4, speed=1), 1.35),
        (Case("grid", 12, 3.8), 2),
        (Case("grid", 9, 3.3, 0.34), 3),
    ],
)
def test_a_crowd_arrives_soon_and_every_rise_has_its_cause(case, most, seed):
    record = solve(case.document(seed))
    starts, goals = case.points(seed)
    assert record.summary()["converged"] and record.min_separation >= 2 * case.radius
    assert record.t[-1] - 0.6 <= most * np.linalg.norm(goals - starts, axis=1).max() / case.speed
    assert find_violations(record, find_rises(record)) == []


def test_two_robots_pass_on_the_right_without_stopping():
    record = solve(journey([[-1, 0], [1, 0]], [[1, 0], [-1, 0]], limits=LIMITS))
    steps = np.linalg.norm(np.diff(record.x[:, :2], axis=0), axis=1) / np.diff(record.t)
    assert record.x[:, 1].min() < -0.15 and record.x[:, 3].max() > 0.15
    assert steps[record.t[1:] < 10].min() > 0.19


def test_parked_robots_give_way_and_return():
    parked = [[0, -0.2], [0, 0.2], [0, 0.6], [0, -0.6]]
    record = solve(journey([[-1, 0], *parked], [[1, 0], *parked], limits=LIMITS))
    assert record.summary()["converged"] and record.t[-1] < 14
    assert any(Mark.GAVE_WAY in jump.marks[1:] for jump in record.jumps[1:])


def test_twelve_robots_in_a_line_reach_a_grid_on_a_ring():
    document = {
        "robots": {"count": 12, "layout": "line", "spacing": 0.6},
        "objective": [
            {"formation": {"graph": "ring", "shape": "grid", "spacing": 0.6}},
            {"anchor": {"robot": "r1", "at": "start"}},
        ],
        "stop": {"tolerance": 0.02},
    }
    for limits in (LIMITS, {"radius": 0.15}):
        assert solve(document | {"limits": limits}).summary()["converged"]


@pytest.mark.parametrize("case", [Case("swap", 6, 1.2), Case("grid", 9, 3.3)])
def test_agents_that_hear_only_near_robots_step_as_the_simulator_does(case):
    record = Network(load_scenario(case.document(0))).run()
    assert np.array_equal(record.x, solve(case.document(0)).x)
    assert Replay(record, record.scenario).run().max_difference == 0


def test_an_agents_traffic_does_not_grow_with_a_team_that_keeps_apart():
    assert blocks_received(25) == blocks_received(100) == 2


def test_a_radius_costs_far_robots_no_rounds_on_a_bad_radio():
    faults = {"loss": 0.2, "delay": 0.03, "jitter": 0.02}
    assert solve(spread(40, faults=faults, stop={"rounds": 30})).summary()["idle_fraction"] < 0.1


@pytest.mark.parametrize("seed", range(8))
def test_nobody_gives_way_to_a_robot_that_has_just_arrived(seed):
    document = journey([[0, 0], [1, 0]], [[0.699, 0], [1, 0]], limits=LIMITS, timer={"seed": seed})
    record = solve(document | {"stop": {"tolerance": 0.02}})
    assert record.summary()["converged"]


def test_a_run_does_not_end_while_robots_are_about_to_give_way():
    record = solve(Case("grid", 9, 3.3, 0.4, speed=0.5).document(11, assign=True))
    assert record.summary()["converged"]
