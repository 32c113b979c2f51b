"""Robots of different sizes: each is kept apart, routed and placed by its own radius."""

import numpy as np
import pytest
from shapely.geometry import LineString, Polygon

from hybrid_gd_ros import ScenarioError, load_scenario, simulate
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from hybrid_gd_ros.scenario.load import load_source, open_source
from support.scenarios import save

ROOM = [[0, 0], [6, 0], [6, 4], [0, 4]]


def wall(begin, end):
    return [[begin, 1.9], [end, 1.9], [end, 2.1], [begin, 2.1]]


DOORS = {"workspace": ROOM, "obstacles": [wall(0, 1), wall(1.45, 4.5), wall(5.4, 6)]}


def fleet(radii, starts, places, anchor=None, **keys):
    robots = [
        {"name": f"r{k}", "start": list(start), "radius": radius}
        for k, (start, radius) in enumerate(zip(starts, radii, strict=True))
    ]
    at = {f"r{k}": list(place) for k, place in enumerate(places)}
    objective = [{"anchor": {"robot": "all", "at": at, **(anchor or {})}}]
    return {"robots": robots, "objective": objective, **keys}


def arrive(document):
    record = simulate(load_scenario(document))
    assert record.summary()["converged"] and not find_violations(record, find_rises(record))
    return record.x.reshape(len(record.x), -1, 2)


def test_a_small_robot_takes_the_narrow_door_and_a_large_one_the_wide():
    starts, places = [[1.2, 1], [2, 1]], [[1.2, 3], [2, 3]]
    paths = arrive(fleet([0.11, 0.3], starts, places, limits=DOORS))
    assert paths[:, 0, 0].max() < 1.45 and paths[:, 1, 0].max() > 4.8
    for robot, radius in enumerate((0.11, 0.3)):
        gap = min(LineString(paths[:, robot]).distance(Polygon(o)) for o in DOORS["obstacles"])
        assert radius - 1e-9 <= gap < 0.25 + 0.1 * robot


@pytest.mark.parametrize("loss", [0, 0.3])
def test_each_pair_keeps_the_sum_of_its_own_radii(loss):
    radii = np.array([0.1, 0.3, 0.1, 0.2, 0.1, 0.3])
    starts = 1.5 * np.exp(1j * np.arange(6) * np.pi / 3)
    starts = np.column_stack([starts.real, starts.imag]).round(3)
    keys = {"limits": {"max_speed": 0.5}, **({"faults": {"loss": loss}} if loss else {})}
    paths = arrive(fleet(radii.tolist(), starts.tolist(), (-starts).tolist(), **keys))
    i, k = np.triu_indices(6, 1)
    distances = np.linalg.norm(paths[:, i] - paths[:, k], axis=2)
    assert (distances - radii[i] - radii[k]).min() >= 0 and distances.min() < 0.6


def test_small_robots_stand_nearer_to_each_other_and_to_the_edge_than_a_large_one_could():
    starts, places = [[1, 1], [2, 1], [4, 2]], [[0.1, 1], [0.31, 1], [9, 2]]
    limits = {"workspace": ROOM, "max_speed": 0.5}
    paths = arrive(fleet([0.1, 0.1, 0.4], starts, places, limits=limits))
    assert paths[-1] == pytest.approx(np.array([[0.1, 1], [0.31, 1], [5.6, 2]]), abs=2e-3)


def test_a_large_robot_gets_no_slot_that_is_too_tight_for_it():
    starts, places = [[3, 1], [3.6, 1], [0, 1]], [[0, 0], [0.25, 0], [3, 0]]
    document = fleet([0.1, 0.1, 0.4], starts, places, {"assign": True}, limits={"max_speed": 0.5})
    assert load_scenario(document).mission.opening.slots[2] == 2
    starts, places = [[3, 1], [0.5, 1]], [[0.2, 0.5], [3, 0.5]]
    document = fleet([0.1, 0.3], starts, places, {"assign": True}, limits=DOORS)
    assert load_scenario(document).mission.opening.slots == (0, 1)


def test_a_way_too_narrow_for_one_robot_is_refused_with_its_own_width():
    with pytest.raises(ScenarioError, match=r"r1's place .* 1 m wide"):
        load_scenario(fleet([0.11, 0.5], [[1.2, 1], [2, 1]], [[1.2, 3], [2, 3]], limits=DOORS))


def test_coverage_sends_only_the_small_robot_through_a_narrow_door():
    document = fleet([0.3, 0.11], [[1.2, 1], [4, 1]], [[0, 0]] * 2)
    document["objective"] = [{"coverage": {"area": "map"}}]
    document["limits"] = {"workspace": ROOM, "obstacles": [wall(0, 1), wall(1.45, 6)]}
    places = load_scenario(document).objective.minimiser.reshape(-1, 2)
    assert places[0, 1] < 1.9 and places[1, 1] > 2.1


def pair(first=None, second=None, **keys):
    robots = [{"name": "a", "start": [0, 0]}, {"name": "b", "start": [2, 0]}]
    return {
        "robots": [robots[0] | (first or {}), robots[1] | (second or {})],
        "objective": [{"anchor": {"robot": "all", "at": "start"}}],
        **keys,
    }


def test_auto_takes_each_presets_radius_and_a_robots_own_comes_first():
    document = pair({"base": "turtlebot3"}, {"base": "turtlebot4"}, limits={"radius": "auto"})
    scenario = load_scenario(document)
    assert scenario.limits.radii.tolist() == [0.105, 0.17] and not scenario.warnings
    document["robots"][0]["radius"] = 0.22
    assert load_scenario(document).limits.radii.tolist() == [0.22, 0.17]
    with pytest.raises(ScenarioError, match="needs a `base`"):
        load_scenario(pair(limits={"radius": "auto"}))


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (pair(base="turtlebot4", limits={"radius": 0.11}), "a, b is smaller than the body"),
        (pair({"radius": 0.1}, base="turtlebot3", limits={"radius": 0.2}), "of a is smaller"),
        (pair(base="turtlebot4"), "nothing keeps the bodies"),
        (pair(base="holonomic", limits={"radius": "auto"}), "Measure the body"),
        (pair({"radius": 0.2}), "no radius is given for b"),
    ],
)
def test_a_radius_that_may_not_fit_the_body_is_warned_of(document, words):
    (warning,) = load_scenario(document).warnings
    assert words in warning


def test_the_csv_gives_radii_but_not_to_the_bag_of_a_release(tmp_path):
    table = "name;x;y;Radius (m)\na;0;0;0,3\nb;2;0;\nc;4;0;big\n"
    (tmp_path / "team.csv").write_text(table)
    path = save(tmp_path, pair(limits={"radius": 0.1}) | {"robots": "team.csv"})
    scenario, old = load_scenario(path), load_source(open_source(path).under(2))
    assert scenario.limits.radii.tolist() == [0.3, 0.1, 0.1] and "'big'" in scenario.warnings[0]
    assert old.limits.radii.tolist() == [0.1] * 3 and old.fingerprint != scenario.fingerprint
