"""Coverage of a floor with walls."""

import numpy as np
import pytest

pytest.importorskip("PIL")

from hybrid_gd_ros import ScenarioError, load_scenario, simulate
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from support.maps import Pixels, two_rooms, write_map
from support.scenarios import robots, save

STARTS = [[0.5, 0.5], [1, 0.5], [0.5, 1], [1, 1]]


def cover(folder, shades=None, count=4, coverage=None, **more):
    document = {
        "map": write_map(folder, two_rooms() if shades is None else shades),
        "robots": robots(STARTS[:count]),
        "objective": [{"coverage": {"area": "map", **(coverage or {})}}],
        "limits": {"radius": 0.15},
    }
    return load_scenario(document | more)


def places(scenario, absent=()):
    return scenario.mission.task(scenario.mission.opening, frozenset(absent)).minimiser.reshape(
        -1, 2
    )


def test_the_team_spreads_over_both_rooms_as_well_as_k_medoids(tmp_path):
    scenario = cover(tmp_path)
    record, pixels = simulate(scenario), Pixels(tmp_path / "map.yaml", 0.15)
    assert record.summary()["converged"] and scenario.certificate.paper_bound > 0
    assert not find_violations(record, find_rises(record))
    cost = (pixels.ways(record.x[-1].reshape(-1, 2), pixels.points).min(axis=0) ** 2).mean()
    assert cost < 1.1 * pixels.best_medoids(4, 2, starts=5)
    assert record.L[-1] == pytest.approx(4 * cost / 2, rel=0.1)


def test_no_robot_serves_a_room_through_a_wall(tmp_path):
    shades = np.full((30, 120), 254)  # two long corridors, joined at their right ends
    shades[14:16, :105] = 0
    scenario = cover(tmp_path, shades, count=2)
    assert sorted(places(scenario)[:, 1] > 0.75) == [False, True]  # in the open: left and right
    for cell in scenario.terms[0].cells(scenario.team.start, np.ones(2, bool)):
        assert np.ptp(cell[cell[:, 0] < 4, 1]) < 0.8


def test_a_room_that_the_team_cannot_enter_is_left_out(tmp_path):
    assert places(cover(tmp_path, two_rooms(door=0.2)))[:, 0].max() < 3


def test_a_polygon_narrows_the_area(tmp_path):
    right = {"area": [[3.2, 0], [6, 0], [6, 3], [3.2, 3]]}
    assert places(cover(tmp_path, coverage=right))[:, 0].min() > 3.2


def test_a_small_obstacle_changes_little_in_a_wide_area(tmp_path):
    area = {"area": [[0, 0], [10, 0], [10, 10], [0, 10]]}
    limits = {"radius": 0.15, "obstacles": [[[5, 5], [5.5, 5], [5, 5.5]]]}
    found = places(cover(tmp_path, coverage=area, map=None, limits=limits))
    assert np.abs(found - 5) == pytest.approx(np.full((4, 2), 2.5), abs=0.6)


def test_robots_that_a_narrow_hot_spot_does_not_need_stay_near_it(tmp_path):
    spot = {"density": {"hot_spots": [{"at": [5, 2], "sigma": 0.03}]}}
    assert np.linalg.norm(places(cover(tmp_path, coverage=spot)) - [5, 2], axis=1).max() < 1


def test_robots_go_where_the_density_is(tmp_path):
    spot = {"density": {"hot_spots": [{"at": [5, 2], "sigma": 0.4}]}}
    assert np.linalg.norm(places(cover(tmp_path, coverage=spot)) - [5, 2], axis=1).max() < 0.8
    file = save(tmp_path, "x,y,weight\n3,0.2,1\n5.5,2.5,4\n", "points.csv")
    found = places(cover(tmp_path, count=1, coverage={"density": {"points": str(file)}}))
    assert np.linalg.norm(found[0] - [5, 2.1]) < 0.4


def test_the_floor_is_shared_out_again_without_an_absent_robot(tmp_path):
    faults = {"outages": [{"robot": "r1", "from": 0.5, "to": 40}]}
    scenario = cover(tmp_path, count=3, on_peer_lost="continue", faults=faults)
    record = simulate(scenario)
    during = record.at(39)[1].reshape(-1, 2)[1:]
    assert np.sort(during[:, 0]) == pytest.approx([1.5, 4.5], abs=0.4)
    assert record.summary()["converged"]
    assert record.x[-1].reshape(-1, 2) == pytest.approx(places(scenario), abs=1e-3)


def test_a_mission_covers_the_floor_where_it_is_wherever_the_team_has_gone(tmp_path):
    expected = places(cover(tmp_path, count=2))
    shape = [{"formation": {"graph": "line", "shape": "line", "spacing": 0.5}}]
    mission = [{"go": [2, 2, 1]}, {"objective": [{"coverage": {"area": "map"}}]}]
    record = simulate(cover(tmp_path, count=2, objective=shape, mission=mission))
    assert np.sort(record.x[-1]) == pytest.approx(np.sort(expected.ravel()), abs=1e-3)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"coverage": {"repartition": True}}, "does not work among walls"),
        ({"coverage": {"area": [[7, 0], [8, 0], [8, 1]]}}, "no floor that the team can reach"),
        ({"map": None}, "is `map`, but there is none"),
        ({"map": None, "limits": {"obstacles": [[[3, 3], [4, 3], [4, 4]]]}}, "has no end"),
    ],
)
def test_what_cannot_be_covered_is_refused(tmp_path, more, words):
    with pytest.raises(ScenarioError, match=words):
        cover(tmp_path, **more)


def big_and_small(big, area="map"):
    small = [[x, y] for y in (0.4, 0.8) for x in (1.4, 1.7, 2.0, 2.3)]
    team = robots([[0.6, 0.6], *small])
    team[0]["radius"] = big
    room = [[0, 0], [3, 0], [3, 1.6], [2.6, 1.6], [2.6, 2], [0, 2]]
    limits = {"radius": 0.1, "max_speed": 0.5, "workspace": room}
    return {"robots": team, "objective": [{"coverage": {"area": area}}], "limits": limits}


@pytest.mark.parametrize("big", [0.3, 0.45, 0.59])
def test_each_robot_needs_room_only_for_its_own_size(big):
    scenario = load_scenario(big_and_small(big))
    record = simulate(scenario)
    assert record.summary()["converged"] and not find_violations(record, find_rises(record))
    for absent in ((), (0,), (3,)):
        spots = places(scenario, absent)
        assert not [p for p in scenario.limits.crowded(spots) if not set(p) & set(absent)]


def test_a_team_that_stands_in_the_area_has_room_in_it():
    starts = [[0.155 + 0.31 * i, 0.155 + 0.31 * k] for i in range(4) for k in range(3)]
    room = [[0, 0], [1.24, 0], [1.24, 0.93], [0.1, 0.93], [0.1, 1], [0, 1]]
    limits = {"radius": 0.15, "workspace": room}
    terms = [{"coverage": {"area": "map"}}]
    scenario = load_scenario({"robots": robots(starts), "objective": terms, "limits": limits})
    assert not scenario.limits.crowded(places(scenario), -1e-6)


def test_an_area_that_is_too_small_is_still_refused():
    with pytest.raises(ScenarioError, match="no room for so many robots"):
        load_scenario(big_and_small(0.45, [[0.3, 1.2], [0.9, 1.2], [0.9, 1.7], [0.3, 1.7]]))
