"""Teams in which only some robots are anchored, or whose graph has several parts."""

import math

import numpy as np
import pytest

from hybrid_gd_ros.analysis.replay import Replay
from support.scenarios import solve

LINE = {"graph": "line", "shape": "line"}
PAIR = {"formation": {**LINE, "robots": ["r2", "r3"]}}
ANCHOR = {"anchor": {"robot": "r1", "at": [0, -3]}}
ROOM = [[-6, -6], [9, -6], [9, 5], [8, 5], [8, 6], [-6, 6]]
LIMITS = [{}, {"radius": 0.15, "max_speed": 0.8}, {"radius": 0.15, "workspace": ROOM}]


def ends(mission, limits, count=3):
    team = {"count": count, "layout": "line"}
    terms = [{"formation": LINE}]
    record = solve({"robots": team, "objective": terms, "mission": mission, "limits": limits})
    assert record.summary()["converged"]
    assert not limits or Replay(record, record.scenario).run().max_difference == 0
    return record.x[-1].view(complex)


@pytest.mark.parametrize("limits", LIMITS)
@pytest.mark.parametrize(("goal", "anchor"), [([3, 0], 3 - 3j), ([3, 0, math.pi / 2], 6)])
def test_an_anchor_holds_its_robot_after_a_goal(limits, goal, anchor):
    r1, r2, r3 = ends([{"go": goal}, {"objective": [ANCHOR, PAIR]}], limits)
    assert [abs(r1 - anchor), abs(r3 - r2)] == pytest.approx([0, 1], abs=2e-3)


@pytest.mark.parametrize("limits", LIMITS)
def test_a_goal_carries_a_partly_anchored_team_as_one(limits):
    before = ends([{"go": [3, 0]}, {"objective": [ANCHOR, PAIR]}], limits)
    after = ends([{"go": [3, 0]}, {"objective": [ANCHOR, PAIR]}, {"go": [0, 1]}], limits)
    assert np.abs(after - (before - before.mean() + 1j)).max() < 3e-3


@pytest.mark.parametrize("limits", LIMITS)
def test_parts_of_a_graph_stay_where_an_earlier_stage_left_them(limits):
    at = {"r1": [-3, 2], "r2": [-2, 2], "r3": [2, -2], "r4": [3, -2]}
    pairs = [{"formation": {**LINE, "robots": pair}} for pair in (["r1", "r2"], ["r3", "r4"])]
    apart = {"objective": [{"anchor": {"robot": "all", "at": at}}]}
    found = ends([apart, {"objective": pairs}, {"go": [1, 1]}], limits, count=4)
    assert np.abs(found - [-2 + 3j, -1 + 3j, 3 - 1j, 4 - 1j]).max() < 3e-3
