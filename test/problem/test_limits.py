import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import pdist

from hybrid_gd_ros import ScenarioError, load_scenario
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.geometry.polygon import least_separation, project, walls
from hybrid_gd_ros.problem.limits import Limits, Teammates
from support.scenarios import SQUARE, journey, ring, save, solve, swap

ROOM = (2.8 * np.array(SQUARE) - 1.4).tolist()


@pytest.mark.parametrize("seed", range(40))
def test_projection_matches_a_general_solver(seed):
    rng = np.random.default_rng(seed)
    angles, wanted = rng.uniform(0, 7, 6), rng.normal(size=2) * 2
    normals = np.column_stack([np.cos(angles), np.sin(angles)])
    room = rng.uniform(0, 1, 6) * (rng.random(6) < 0.8)
    inside = {"type": "ineq", "fun": lambda d: room - normals @ d}
    best = minimize(lambda d: ((d - wanted) ** 2).sum(), [0, 0], constraints=inside, tol=1e-13).x
    assert project(wanted, normals, room) == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize("count", [2, 100])
def test_separation_is_taken_along_the_way(count):
    before = np.column_stack([np.arange(count) * 10.0, np.zeros(count)])
    after = before.copy()
    after[0] = 20, 0
    before[0, 1] = after[0, 1] = 0.5
    assert least_separation(before, after) == pytest.approx(0.5)


@pytest.mark.parametrize("seed", range(20))
def test_a_robot_keeps_clear_of_every_place_where_a_lost_one_may_be(seed):
    rng, limits = np.random.default_rng(seed), Limits(radius=0.1)
    lost = rng.normal(size=(1, 2)) * 0.25
    nobody = Teammates(np.empty((0, 2)), np.empty(0))
    cell = limits.cell(limits.inside_walls(0j), 0j, nobody, Teammates(lost, [0.1]), [0.12])
    (moved,) = as_pairs(cell.project(complex(*rng.normal(size=2))))
    for offset in rng.normal(size=(200, 2)):
        place = lost[0] + 0.12 * offset / max(np.linalg.norm(offset), 1)
        assert np.linalg.norm(moved - place) >= min(0.2, np.linalg.norm(place)) - 1e-12


def test_the_speed_limit_holds_and_L_never_rises():
    record = solve(ring(limits={"max_speed": 0.2}))
    steps = np.linalg.norm(np.diff(record.x, axis=0).reshape(-1, 6, 2), axis=2).max(axis=1)
    assert (steps / np.diff(record.t)).max() == pytest.approx(0.2)
    assert np.diff(record.L).max() <= 1e-12 and record.summary()["converged"]


@pytest.mark.parametrize("count", [2, 4, 8])
def test_robots_swap_across_a_circle(count):
    record = solve(swap(count, limits={"radius": 0.15, "max_speed": 0.2, "workspace": ROOM}))
    assert record.x[-1] == pytest.approx(-record.x[0], abs=1e-3)
    assert record.summary()["min_separation"] >= 0.3 and np.abs(record.x).max() <= 1.25
    for jump, rise in zip(record.jumps[1:], np.diff(record.L), strict=True):
        assert rise <= 1e-12 or jump.marks.max() > Mark.BLOCKED


@pytest.mark.parametrize("seed", range(5))
def test_eight_swap_apart_with_30_percent_of_messages_lost(seed):
    limits = {"radius": 0.15, "max_speed": 0.4, "workspace": ROOM}
    faults = {"loss": 0.3, "delay": 0.02, "jitter": 0.02, "seed": seed}
    record = solve(swap(8, limits=limits, faults=faults))
    assert record.summary()["converged"] and record.summary()["idle_fraction"] > 0
    assert min(pdist(x.reshape(-1, 2)).min() for x in record.x) >= 0.3
    assert record.min_separation >= 0.3 and np.abs(record.x).max() <= 1.25


def test_an_optimum_against_the_edge_is_reached():
    summary = solve(journey([[0, 0]], [[5, 0.5]], limits={"workspace": ROOM})).summary()
    assert summary["x"]["r1"] == pytest.approx([1.4, 0.5], abs=1e-3)
    assert (summary["end"], summary["converged"]) == ("converged", True)
    assert summary["error"] <= 1e-3 and summary["held_by_workspace"] == ["r1"]


@pytest.mark.parametrize("seed", range(4))
def test_the_error_bounds_the_distance_to_the_optimum_within_the_workspace(seed):
    room = [[-1.5, -1], [1.5, -1.5], [1.2, 1], [-1, 1.5]]
    document = ring(5, limits={"workspace": room, "radius": 0.1, "max_speed": 0.5})
    document["robots"]["seed"] = seed
    record = solve(document)
    objective, limits = record.scenario.objective, record.scenario.limits
    normals, offsets = walls(limits.workspace)
    inside = {
        "type": "ineq",
        "fun": lambda x: (offsets - 0.1 - x.reshape(-1, 2) @ normals.T).ravel(),
    }
    best = minimize(objective.evaluate, record.x[0], jac=True, constraints=inside, tol=1e-14).x
    assert record.task().optimum == pytest.approx(best, abs=1e-5)
    assert record.summary()["converged"]
    assert np.linalg.norm(record.x[-1] - best) - 1e-5 <= record.summary()["error"] <= 1e-3


def test_bodies_that_want_one_place_come_to_rest_beside_it():
    record = solve(journey([[-1, 0], [1, 0]], [[0, 0], [0, 0]], limits={"radius": 0.2}))
    assert record.x[-1] == pytest.approx([-0.2, 0, 0.2, 0], abs=1e-6)
    assert record.summary()["end"] == "limited"
    assert record.summary()["blocked"] == {"r1": ["r2"], "r2": ["r1"]}


def test_a_jam_in_a_lane_names_the_robots(cli, tmp_path):
    lane = [[-2, -0.2], [2, -0.2], [2, 0.2], [-2, 0.2]]
    limits = {"radius": 0.15, "max_speed": 0.5, "workspace": lane}
    result = cli("simulate", save(tmp_path, swap(2, limits=limits)))
    assert "jammed" in result.out and "r1 is blocked by r2" in result.out


@pytest.mark.parametrize("limits", [{"radius": 0.2}, {"radius": 0.1, "workspace": ROOM}])
@pytest.mark.parametrize("seed", range(5))
def test_random_starts_respect_the_limits(seed, limits):
    document = ring(30, limits=limits, base="turtlebot3")
    document["robots"] |= {"seed": seed, "spacing": 0.3 if seed else 3}
    scenario = load_scenario(document)
    starts = scenario.team.start.reshape(-1, 2)
    assert pdist(starts).min() >= scenario.limits.clearance
    assert scenario.limits.depth(starts).min() >= scenario.limits.inset
    assert [base.start[:2] for base in scenario.bases] == list(map(tuple, starts))


def test_random_starts_that_cannot_fit_are_refused():
    with pytest.raises(ScenarioError, match="of 50 random starts fit"):
        load_scenario(ring(50, limits={"radius": 0.3, "workspace": ROOM}))
