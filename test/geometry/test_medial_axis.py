"""Routes on maps that have too many corners for the shortest ones."""

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario, simulate
from hybrid_gd_ros.geometry.floor import roadmap
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.geometry.floor.floor import Floor
from hybrid_gd_ros.geometry.floor.grid import Grid
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.scenario.parse import from_source
from support.maps import Pixels, two_rooms, write_map
from support.scenarios import journey

INSET = 0.15
TRIANGLE = np.array([[1, 1], [2.03, 1.2], [1.4, 2.1]])


@pytest.fixture
def always_medial(monkeypatch):
    monkeypatch.setattr(roadmap, "MOST_WALLS", 0)


def speckled(side, seed=0):
    """Return the shades of a square floor of which 1% is specks."""
    return np.where(np.random.default_rng(seed).random((side, side)) < 0.01, 0, 254)


def spots(floor, count, seed=0):
    points = np.random.default_rng(seed).uniform(*floor.bounds, (20 * count, 2))
    return points[floor.depth(points) > INSET + 0.01][:count]


def driven(router, start, end):
    """Follow a route in steps of at most 5 cm, and return the distance that it took."""
    here, place, distance = complex(*start), complex(*end), 0.0
    while abs(place - here) > 1e-9 and distance < 30:
        step = router.way(here, place)[0] - here
        step *= min(1, 0.05 / abs(step))
        here += step
        distance += abs(step)
    return distance


@pytest.mark.parametrize("inset", [0, 0.06, INSET, 0.26])
@pytest.mark.parametrize("obstacles", [[], [TRIANGLE]], ids=["map", "map and polygon"])
def test_every_edge_keeps_the_inset(always_medial, inset, obstacles):
    floor = Floor(Grid(speckled(100) > 0, 0.05), obstacles)
    graph = floor.router(inset).roadmap
    starts, ends = graph.points[np.array(graph.graph.nonzero())]
    along = starts + np.linspace(0, 1, 15)[:, None] * (ends - starts)
    assert along.size and floor.depth(as_pairs(along.ravel())).min() > inset
    assert np.abs(ends - starts).max() <= graph.reach


def test_the_ways_driven_are_nearly_the_shortest(always_medial):
    grid = Grid(speckled(120) > 0, 0.05)
    exact = Floor(grid, always_shortest=True)
    router = Floor(grid).router(INSET)
    points = spots(exact, 20)
    shortest = exact.router(INSET).lengths(points, points)
    long = np.isfinite(shortest) & (shortest > 2)
    for rough in (False, True):
        lengths = router.lengths(points, points, rough=rough)
        assert np.isfinite(lengths[np.isfinite(shortest)]).all()
        assert 1 <= np.median(lengths[long] / shortest[long]) < 1.45
    total = sum(driven(router, points[k], points[k + 1]) for k in range(8))
    assert total < 1.05 * shortest.diagonal(1)[:8].sum()


@pytest.mark.parametrize("thickness", [0.1, 2])
@pytest.mark.parametrize(("inset", "passes"), [(0.198, True), (0.201, False)])
def test_a_door_or_corridor_is_taken_just_when_the_robot_fits(
    always_medial, thickness, inset, passes
):
    router = Floor(Grid(two_rooms(0.4, thickness) > 0, 0.05)).router(inset)
    assert np.isfinite(router.way(0.5 + 0.5j, 5.5 + 0.5j)[1]) == passes


def test_a_robot_does_not_dither_in_a_gap_that_hides_the_next_node(tmp_path):
    path = write_map(tmp_path, speckled(300, seed=1)[::-1])
    limits = {"radius": INSET, "max_speed": 0.3}
    record = simulate(load_scenario(journey([[7.83, 8]], [[7.95, 3.85]], map=path, limits=limits)))
    steps = np.diff([complex(*jump.x) for jump in record.jumps])
    assert record.summary()["converged"] and np.abs(steps).sum() < 5


def test_a_disc_closes_a_door_of_the_medial_axis(always_medial):
    floor = Floor(Grid(two_rooms() > 0, 0.05))
    for centre, passes in ((3 + 1.5j, False), (2 + 1.5j, True)):
        router = floor.among((Disc(centre, 0.2),)).router(INSET)
        assert np.isfinite(router.way(0.5 + 1.5j, 5.5 + 0.5j)[1]) == passes


def test_a_floor_with_no_room_has_no_way(always_medial):
    router = Floor(Grid(np.indices((8, 8)).sum(axis=0) % 2 == 0, 0.05)).router(INSET)
    points = np.array([[0.025, 0.025], [0.125, 0.025]])
    assert router.lengths(points[:1], points[1:]) == np.inf
    assert router.lengths(points[:1], points[1:], rough=True) == np.inf


@pytest.mark.slow
def test_a_team_crosses_and_covers_a_speckled_map(tmp_path):
    path = write_map(tmp_path, speckled(300))
    pixels = Pixels(path, 0.2)
    points = pixels.scatter(np.random.default_rng(0), 8)
    limits = {"radius": INSET, "max_speed": 1}
    document = journey(points[:4].tolist(), points[4:].tolist(), map=path, limits=limits)
    crossing = load_scenario(document)
    covering = load_scenario(document | {"objective": [{"coverage": {"area": "map"}}]})
    for scenario in (crossing, covering):
        assert scenario.limits.router.roadmap.medial
        record = simulate(scenario)
        assert record.summary()["converged"]
        blocks = np.array([jump.x for jump in record.jumps]).reshape(-1, 2)
        assert pixels.to_walls(blocks).min() > INSET - 1e-6
    quarters = {tuple(place // 7.5) for place in blocks[-4:]}
    assert len(quarters) == 4
    assert not from_source(crossing.source.under(2)).limits.router.roadmap.medial
