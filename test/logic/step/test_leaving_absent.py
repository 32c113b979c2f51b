"""A robot that an absent one may have come close to."""

from dataclasses import replace

import numpy as np
import pytest

from hybrid_gd_ros.analysis.replay import Replay
from hybrid_gd_ros.problem.limits import UNCONFINED, Limits, Teammates
from hybrid_gd_ros.problem.rules import rules_of
from support.scenarios import robots, solve

LIMITS = Limits(radius=0.15)
NOBODY = Teammates(np.empty((0, 2)), np.empty(0))


def safe_set(gap, doubt, limits=LIMITS):
    lost = Teammates(np.array([[gap, 0.0]]), np.array([0.15]))
    return limits.cell(UNCONFINED, 0j, NOBODY, lost, [doubt])


@pytest.mark.parametrize("goal", [[3, 0], [-3, 0], [0, 3]])
@pytest.mark.parametrize(("gap", "tau_max"), [(0.55, 0.4), (0.35, 0.22)])
def test_it_leaves_and_goes_on_to_its_place(goal, gap, tau_max):
    document = {
        "robots": robots([[0, 0], [gap, 0]]),
        "objective": [{"formation": {"graph": "line", "shape": "line", "spacing": gap}}],
        "mission": [{"wait": 4}, {"go": goal}],
        "limits": {"radius": 0.15, "max_speed": 0.5},
        "timer": {"tau_max": tau_max},
        "on_peer_lost": "continue",
        "faults": {"outages": [{"robot": "r1", "from": 1}]},
        "stop": {"rounds": 130},
    }
    record = solve(document)
    assert record.x[-1][2:] == pytest.approx([goal[0] + gap / 2, goal[1]], abs=0.01)
    assert record.min_separation >= 0.3
    assert Replay(record, record.scenario).run().max_difference == 0


def test_no_allowed_move_nears_a_spot_at_which_the_absent_robot_may_stand():
    rng = np.random.default_rng(1)
    moved = 0
    for gap, doubt in rng.uniform([0.3, 0.05], [1, 1], (300, 2)):
        spots = gap + doubt * rng.random(400) ** 0.1 * np.exp(2j * np.pi * rng.random(400))
        spots = spots[np.abs(spots) >= 0.3]
        move = safe_set(gap, doubt).project(complex(*rng.normal(0, 0.3, 2)))
        way = np.linspace(0, 1, 20)[:, None] * move
        assert np.abs(spots - way).min(initial=1) >= 0.3 - 1e-9
        moved += gap < doubt and abs(move) > 0.01
    assert moved > 5


def test_it_stands_if_the_absent_robot_may_be_on_any_side_and_under_older_rules():
    assert safe_set(0.55, 0.6).project(-0.2) == -0.2
    assert abs(safe_set(0.4, 0.6).project(-0.2)) < 1e-9
    assert abs(safe_set(0.55, 0.6, replace(LIMITS, rules=rules_of(3))).project(-0.2)) < 1e-9
