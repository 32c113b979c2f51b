"""Neither `check` nor the timer searches without end for a shape's way through specks."""

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.analysis import itinerary
from hybrid_gd_ros.geometry.floor import roadmap
from hybrid_gd_ros.geometry.shape import planner, search
from hybrid_gd_ros.problem import traffic
from support.maps import write_map
from support.scenarios import save

WEDGE = {"shape": "wedge", "spacing": 0.6}


@pytest.fixture
def speckled(tmp_path, monkeypatch):
    monkeypatch.setattr(roadmap, "MOST_WALLS", 100)
    free = np.random.default_rng(0).random((100, 300)) > 0.01
    free[:, :60] = free[:, -60:] = True
    document = {
        "robots": {"count": 5, "layout": "wedge", "spacing": 0.6, "centre": [1.5, 2.5]},
        "objective": [{"formation": {"graph": "ring", **WEDGE}}],
        "mission": [{"go": [13.5, 2.5]}],
        "map": write_map(tmp_path, free * 254),
        "limits": {"radius": 0.15, "max_speed": 0.3},
    }
    return save(tmp_path, document)


def test_check_says_that_it_has_left_a_long_search_to_the_timer(speckled, cli, monkeypatch):
    monkeypatch.setattr(itinerary, "FORESIGHT", 4_000)
    assert "too many corners or specks" in " ".join(cli("check", speckled).out.split())
    stage = cli("check", speckled, "--json").json["stages"][1]
    assert stage["route"] is None and 40 < stage["expected_seconds"] < 60


def test_a_search_that_uses_up_its_budget_breaks_ranks_for_the_rest(speckled, monkeypatch):
    for module in (planner, search):
        monkeypatch.setattr(module, "BUDGET", 4_000)
    leg = itinerary.itinerary(load_scenario(speckled).mission)[1]
    assert [gap.forms_at for gap in leg.gaps] == [13.5 + 2.5j]


def test_no_deadlock_is_sought_among_robots_that_have_room(speckled, monkeypatch):
    monkeypatch.setattr(traffic, "find_plan", lambda *_: pytest.fail("it planned"))
    assert not load_scenario(speckled).warnings
