"""Temporary obstacles, judged against the same floor built anew with polygons in their place."""

import math

import numpy as np
import pytest

from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.geometry.floor.floor import Floor
from hybrid_gd_ros.geometry.floor.grid import Grid
from hybrid_gd_ros.geometry.plane import as_pairs

INSET = 0.15
ROOM = np.array([[0, 0], [6, 0], [6, 4], [0, 4]], float)
BOX = np.array([[2.5, 1], [3.5, 1], [3.5, 3], [2.5, 3]])


def two_doors():
    free = np.ones((80, 120), bool)
    free[:, 59:61] = False
    free[14:26] = free[54:66] = True  # doors 0.6 m wide at y = 1 and y = 3
    return Grid(free, 0.05)


FLOORS = {
    "open": {},
    "room": {"workspace": ROOM},
    "box": {"workspace": ROOM, "obstacles": [BOX]},
    "map": {"grid": two_doors()},
}


def outline(disc):
    return as_pairs(disc.centre + disc.radius * np.exp(1j * np.arange(48) * math.tau / 48))


def walk(router, here, place):
    path = [here]
    while path[-1] != place and len(path) < 2000:
        way = router.way(path[-1], place)[0] - path[-1]
        path.append(
            place if abs(place - path[-1]) < 0.03 else path[-1] + way / max(abs(way) / 0.03, 1)
        )
    return np.array(path)


@pytest.mark.parametrize("name", FLOORS)
@pytest.mark.parametrize("seed", range(2))
def test_ways_round_discs_are_as_short_as_on_a_floor_built_with_them(name, seed):
    rng, keys = np.random.default_rng(seed), FLOORS[name]
    discs = tuple(Disc(complex(*rng.uniform(0, (6, 4))), rng.uniform(0.05, 0.6)) for _ in range(5))
    patched = Floor(**keys).among(discs)
    built = Floor(**keys | {"obstacles": [*keys.get("obstacles", []), *map(outline, discs)]})
    points = rng.uniform(0, (6, 4), (30, 2))
    points = points[built.depth(points) > INSET + 0.01]
    assert patched.depth(points) == pytest.approx(built.depth(points), abs=2e-3)
    lengths = [floor.router(INSET).lengths(points, points) for floor in (patched, built)]
    assert lengths[0] == pytest.approx(lengths[1], rel=0.03, abs=1e-9)
    start, end = np.unravel_index(np.nan_to_num(lengths[0], posinf=0).argmax(), lengths[0].shape)
    path = walk(patched.router(INSET), complex(*points[start]), complex(*points[end]))
    assert path[-1] == complex(*points[end]) and built.depth(as_pairs(path)).min() > INSET - 1e-5


def test_a_disc_shuts_a_door_and_leaves_the_lasting_floor_as_it_was():
    floor, here, place = Floor(two_doors()), 1 + 1j, 5 + 1j
    lower, upper = Disc(3 + 1j, 0.2, "r1"), Disc(3 + 3j, 0.2, "r2")
    assert 5.3 < floor.among((lower,)).router(INSET).way(here, place)[1] < 5.7
    shut = floor.among((lower, upper))
    assert shut.router(INSET).way(here, place)[1] == math.inf
    assert shut.blockers(here, place, INSET) == [lower]
    assert floor.router(INSET).way(here, place) == (place, 4) and shut.among(()) is floor


def test_a_robot_inside_a_disc_is_led_out_and_round_it():
    floor = Floor().among((Disc(0j, 0.5),))
    path = walk(floor.router(INSET), -0.3 + 0j, 2 + 0j)
    assert path[-1] == 2 and np.abs(path).min() >= 0.3 - 1e-9
    directions, gaps = floor.near(-0.3 + 0j, 1)
    assert directions.tolist() == [[1, 0]] and gaps == pytest.approx([-0.2])
