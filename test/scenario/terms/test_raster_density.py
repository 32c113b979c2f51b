"""A coverage density from an image or a grid."""

import numpy as np
import pytest

from hybrid_gd_ros import ScenarioError, load_scenario
from hybrid_gd_ros.analysis.guarantees import find_rises
from hybrid_gd_ros.geometry.polygon import clip
from hybrid_gd_ros.problem.coverage.demand import Density
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.load import from_source
from support.scenarios import robots, save, solve

ROOM = [[0, 0], [4, 0], [4, 3], [0, 3]]
CORNERS = np.array([[0, 0, 0, 200], [0, 0, 0, 0], [200, 0, 0, 0]], np.uint8)


def covering(density, starts=((1.5, 1.4), (2.5, 1.6)), term=None, **more):
    coverage = {"area": ROOM, "density": {"resolution": 1, **density}, **(term or {})}
    return {"robots": robots(starts), "objective": [{"coverage": coverage}], **more}


@pytest.mark.parametrize("origin", [0, 5e6])
@pytest.mark.parametrize("seed", range(3))
def test_the_integrals_are_the_sums_over_the_clipped_cells(seed, origin):
    grid = np.random.default_rng(seed).uniform(0, 1, (5, 7))
    area = np.array([[0, 0], [4, 0.3], [2, 1.2], [3, 3.5], [-1, 2]]) + origin
    corner = np.array([-0.3, 0.2]) + origin
    density = {"grid": grid, "resolution": 0.55, "origin": corner}
    demand = load_scenario(covering(density, term={"area": area})).terms[0].demand
    about = area[2]
    expected = np.zeros(4)
    for (row, column), value in np.ndenumerate(grid[::-1] / grid.max()):
        piece = area
        for normal, low in zip(np.eye(2), corner + 0.55 * np.array([column, row]), strict=True):
            piece = clip(clip(piece, -normal, -low), normal, low + 0.55)
        expected += np.hstack(Density(piece, value, np.empty((0, 4))).moments(about))
    assert np.hstack(demand.moments(about)) == pytest.approx(expected, abs=1e-12 + origin * 1e-14)


def test_every_format_gives_the_same_run_with_the_first_row_on_top(tmp_path):
    image = pytest.importorskip("PIL.Image")
    image.fromarray(CORNERS).save(tmp_path / "heat.png")
    image.fromarray(CORNERS).convert("RGB").save(tmp_path / "HEAT.BMP")
    image.fromarray(255 - CORNERS).save(tmp_path / "ink.pgm")
    hidden = np.dstack([np.full_like(CORNERS, 255), 255 * (CORNERS > 0)]).astype(np.uint8)
    image.fromarray(hidden).save(tmp_path / "clear.png")
    np.save(tmp_path / "heat.npy", CORNERS)
    np.savetxt(tmp_path / "heat.csv", CORNERS / 7, delimiter=",")
    densities = [{"image": name} for name in ("heat.png", "HEAT.BMP", "clear.png", "heat.npy")]
    densities += [{"grid": grid} for grid in ("heat.npy", "heat.csv", CORNERS.tolist())]
    densities += [{"image": "ink.pgm", "negate": True}]
    documents = [save(tmp_path, covering(each), f"{k}.yaml") for k, each in enumerate(densities)]
    for document in [*documents, covering({"grid": CORNERS})]:
        scenario = load_scenario(document)
        assert scenario.objective.minimiser == pytest.approx([0.5, 0.5, 3.5, 2.5])
        assert not scenario.warnings
        assert (
            from_source(Source.unbundle(scenario.source.bundle())).fingerprint
            == scenario.fingerprint
        )


def test_the_values_count_towards_the_fingerprint():
    grids = CORNERS, CORNERS[::-1], CORNERS.reshape(4, 3)
    assert len({load_scenario(covering({"grid": grid})).fingerprint for grid in grids}) == 3


def test_a_robot_with_an_empty_cell_finds_work():
    starts = [[2, 1.5], [-9, 9], [-9, 10]]
    record = solve(covering({"grid": CORNERS}, starts, {"repartition": True}))
    assert record.summary()["converged"] and not find_rises(record)
    assert record.scenario.terms[0].demand.at(record.x[-1].reshape(3, 2)).all()


@pytest.mark.parametrize("fine", [1, 300])
def test_among_walls_even_single_pixels_draw_the_robots(fine):
    grid = np.zeros((3 * fine, 4 * fine))
    grid[fine // 2, -1 - fine // 2] = grid[-1 - fine // 2, fine // 2] = 1
    limits = {"workspace": ROOM, "obstacles": [[[3, 1], [3.1, 1], [3.1, 1.9], [3, 1.9]]]}
    record = solve(covering({"grid": grid, "resolution": 1 / fine}, limits=limits))
    assert record.x[-1] == pytest.approx([0.5, 0.5, 3.5, 2.5], abs=0.1)


def test_a_header_of_numbers_is_doubted(tmp_path):
    save(tmp_path, "0,1,2\n5,0,0\n0,0,2\n", "heat.csv")
    (warning,) = load_scenario(save(tmp_path, covering({"grid": "heat.csv"}))).warnings
    assert "header=False" in warning


def test_a_colour_image_is_doubted(tmp_path):
    image = pytest.importorskip("PIL.Image")
    image.fromarray(np.dstack([CORNERS, 0 * CORNERS, 0 * CORNERS])).save(tmp_path / "red.png")
    (warning,) = load_scenario(save(tmp_path, covering({"image": "red.png"}))).warnings
    assert "only its brightness" in warning


@pytest.mark.parametrize(
    ("density", "words"),
    [
        ({"grid": [[1, -1]]}, "negative in row 1, column 2"),
        ({"grid": [[0, 0]]}, "is 0 everywhere"),
        ({"grid": np.array([[1, np.nan]])}, "NaN"),
        ({"grid": [[1, 2], [3]]}, "has 1 numbers"),
        ({"grid": [[1]], "origin": [9, 9]}, r"reaches from \(9.*, 9.*\) to \(10"),
        ({"grid": [[1]], "resolution": 0}, "above 0"),
        ({"grid": [[1]], "image": "heat.png"}, "has image and grid"),
        ({"image": "gone.png"}, "cannot be read"),
    ],
)
def test_a_bad_grid_is_refused(density, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(covering(density))


def test_a_grid_that_lies_only_on_walls_is_refused():
    limits = {"workspace": ROOM, "obstacles": [[[-1, -1], [1.2, -1], [1.2, 1.2], [-1, 1.2]]]}
    with pytest.raises(ScenarioError, match="0 all over the floor"):
        load_scenario(covering({"grid": [[1]]}, limits=limits))
