import numpy as np
import pytest
from matplotlib.path import Path
from scipy.spatial.distance import cdist, pdist

from hybrid_gd_ros import ScenarioError, load_scenario, simulate
from support.scenarios import SQUARE, robots, save, solve

U_SHAPE = [[0, 0], [3, 0], [3, 2], [2, 2], [2, 1], [1, 1], [1, 2], [0, 2]]
SPOTS = {"hot_spots": [{"at": [0.5, 1.5], "sigma": 0.3}, {"at": [2, 0], "sigma": 0.5, "weight": 2}]}
STARTS = {
    "clump": [[0.1, 0.1], [0.11, 0.1], [0.1, 0.12], [0.13, 0.13]],
    "spot": [[0.5, 0.5]] * 4,
    "corner": [[0, 0]] * 4,
    "line": [[0.125 + 0.25 * i, 0.5] for i in range(4)],
    "diagonal": [[0.2 * i] * 2 for i in range(1, 5)],
    "outside": [[5 + i, 0.5] for i in range(4)],
    "outside_on_a_spot": [[-7, -7]] * 4,
}


def covering(starts, *others, **options):
    return {"robots": robots(starts), "objective": [{"coverage": options}, *others]}


@pytest.fixture(params=["uniform", "spots", "points"])
def density(request, tmp_path):
    """A density on the U as a scenario gives it, and as weighted samples."""
    grid = np.stack(np.meshgrid(np.arange(600), np.arange(400)), -1).reshape(-1, 2) / 200 + 1 / 400
    grid = grid[Path(U_SHAPE).contains_points(grid)]
    if request.param == "points":
        rng = np.random.default_rng(0)
        rows = np.column_stack([rng.choice(grid, 60, replace=False), rng.uniform(0.1, 3, 60)])
        np.savetxt(tmp_path / "p.csv", rows, delimiter=",", header="x,y,weight", comments="")
        return {"points": str(tmp_path / "p.csv")}, rows[:, :2], rows[:, 2]
    if request.param == "uniform":
        return "uniform", grid, np.ones(len(grid))
    squares = cdist(grid, [[0.5, 1.5], [2, 0]], "sqeuclidean")
    return SPOTS, grid, np.exp(-squares / (2 * np.array([0.3, 0.5]) ** 2)) @ [1, 2]


def test_the_cost_and_centroids_match_brute_force(density):
    given, points, weights = density
    starts = np.array([[0.4, 1.4], [0.6, 0.3], [2.1, 0.4], [2.6, 1.5]])
    scenario = load_scenario(covering(starts, area=U_SHAPE, density=given, repartition=True))
    squares = cdist(points, starts, "sqeuclidean")
    value, direction = scenario.objective.evaluate(starts.ravel())
    assert value == pytest.approx(2 * np.average(squares.min(axis=1), weights=weights), rel=1e-3)
    centroids = [np.average(points, 0, weights * (squares.argmin(axis=1) == i)) for i in range(4)]
    aims = starts.ravel() - direction / scenario.certificate.K
    assert aims == pytest.approx(np.ravel(centroids), abs=2e-3)


def test_dividing_once_gives_a_quadratic_with_both_certificates(density):
    given, points, weights = density
    document = covering([[9, 9]] * 5, area=U_SHAPE[::-1], density=given, weight=2)
    scenario = load_scenario({**document, "timer": {"tau_max": "paper"}})
    certificate = scenario.certificate
    assert (certificate.beta, certificate.K) == pytest.approx((2, 2))
    assert (
        certificate.paper_certified and certificate.certified and not scenario.mission.neighbours(0)
    )
    ends = simulate(scenario).x[-1].reshape(-1, 2)
    assert pdist(ends).min() > 0.2
    assert ends.mean(axis=0) == pytest.approx(np.average(points, 0, weights), abs=2e-3)


@pytest.mark.parametrize("repartition", [False, True])
@pytest.mark.parametrize("start", STARTS)
def test_four_robots_reach_the_quadrant_centres(start, repartition):
    record = solve(covering(STARTS[start], area=SQUARE, repartition=repartition))
    centres = np.array(SQUARE) / 2 + 0.25
    assert cdist(centres, record.x[-1].reshape(4, 2)).min(axis=1).max() < 0.01
    assert record.j[-1] < 300 and np.diff(record.L).max() < 1e-11


@pytest.mark.parametrize("start", ["spot", "outside", "outside_on_a_spot"])
@pytest.mark.parametrize("others", [[], [{"consensus": {"graph": "ring", "weight": 0.05}}]])
def test_repartition_spreads_robots_and_never_raises_the_cost(density, start, others):
    document = covering(STARTS[start], *others, area=U_SHAPE, density=density[0], repartition=True)
    K = load_scenario(document).certificate.K
    record = solve({**document, "gain": 1.9 / (0.2 * K), "stop": {"rounds": 250}})
    ends = record.x[-1].reshape(4, 2)
    assert np.diff(record.L).max() < 1e-9
    assert pdist(ends).min() > 0.2 and (np.abs(ends - [1.5, 1]) < [1.5, 1]).all()


@pytest.mark.parametrize("width", [1.3, 4 / 3, 1.4])
def test_a_saddle_is_not_taken_for_an_optimum(width):
    area, above_each_other = np.array(SQUARE) * [width, 1], [[width / 2, 0.2], [width / 2, 0.8]]
    record = solve(covering(above_each_other, area=area, repartition=True))
    assert record.summary()["converged"]
    assert sorted(record.x[-1][::2]) == pytest.approx([width / 4, 3 * width / 4], abs=0.01)


def test_ties_on_a_grid_of_points_never_raise_the_cost(tmp_path):
    for side in (5, 9, 11, 21):
        grid = np.stack(np.meshgrid(*[np.linspace(0, 4, side)] * 2), -1).reshape(-1, 2)
        np.savetxt(tmp_path / "p.csv", grid, delimiter=",")
        options = {"density": {"points": tmp_path / "p.csv"}, "repartition": True}
        record = solve(covering([[1, 1]] * 5, area=4 * np.array(SQUARE), **options))
        assert np.diff(record.L).max() < 1e-11 and pdist(record.x[-1].reshape(5, 2)).min() > 1


def test_robots_are_kept_inside_a_thin_u_or_else_named():
    thin = [[0, 0], [5, 0], [5, 5], [4, 5], [4, 1], [1, 1], [1, 5], [0, 5]]
    seven, one = (load_scenario(covering([[0, 0]] * count, area=thin)) for count in (7, 1))
    assert Path(thin).contains_points(simulate(seven).x[-1].reshape(7, 2)).all()
    assert not seven.warnings and "sends r1 to places outside" in one.warnings[0]


def test_robots_that_another_term_holds_outside_are_named(tmp_path, cli):
    far = {"anchor": {"robot": "r2", "at": [9, 9]}}
    document = covering([[0, 0], [8, 8]], far, area=SQUARE, repartition=True)
    assert "With an empty cell  r2\n" in cli("simulate", save(tmp_path, document)).out


def test_an_absent_robots_area_is_shared():
    scenario = load_scenario(covering([[0, 0], [1, 0], [2, 0]], area=np.array(SQUARE) * [6, 1]))
    _, gradient = scenario.mission.task(scenario.mission.opening, frozenset([1])).evaluate(
        np.zeros(6)
    )
    assert -gradient == pytest.approx([1.5, 0.5, 0, 0, 4.5, 0.5])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("0,0\n1,1\n5,5", "line 3 lies outside"),
        ("0,0,1\n1,1,-1", "negative"),
        ("0,0\n0,0", "fewer"),
        ("id,east,north\n0,0,1\n1,1,1", "no clear columns"),
        ("x,y,z\n0,0,1\n1,1,1", "no clear columns"),
    ],
)
def test_bad_points_are_named(tmp_path, rows, words):
    (tmp_path / "p.csv").write_text(rows)
    with pytest.raises(ScenarioError, match=words):
        load_scenario(covering(SQUARE[:2], area=SQUARE, density={"points": tmp_path / "p.csv"}))
