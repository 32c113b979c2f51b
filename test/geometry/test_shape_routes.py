"""Routes for a rigid shape, judged by exact geometry that shares no code with the planner."""

import math
from itertools import pairwise

import numpy as np
import pytest
from shapely.geometry import LineString, MultiPoint, Polygon
from shapely.ops import unary_union

from hybrid_gd_ros.geometry.floor.floor import Floor
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.geometry.planning.work import Job
from hybrid_gd_ros.geometry.shape.fit import Fit
from hybrid_gd_ros.geometry.shape.planner import find_route, joined
from hybrid_gd_ros.geometry.shape.poses import ShapePoses, Waypoint
from hybrid_gd_ros.logic.timer.frame.navigator import MOST_STEPS

WEDGE = np.array([0, -0.52 + 0.3j, -0.52 - 0.3j, -1.04 + 0.6j, -1.04 - 0.6j]) + 0.624
SMALL = np.full(5, 0.15)


def box(left, bottom, right, top):
    return np.array([left, right, right, left]) + 1j * np.array([bottom, bottom, top, top])


def rooms(*doors):
    """Return the walls along x = 3 of a floor of 6 m by 6 m, given each door's y and width."""
    edges = [0, *(y + side * width / 2 for y, width in doors for side in (-1, 1)), 6]
    return [box(2.95, low, 3.05, high) for low, high in zip(edges[::2], edges[1::2], strict=True)]


def plan(walls, insets=SMALL, turn=1, shift=0, work=math.inf):
    """Plan from (1.2, 1.5) to (4.8, 1.5), on a floor that is multiplied by `turn` and shifted."""
    room, *obstacles = (as_pairs(ring * turn + shift) for ring in (box(0, 0, 6, 6), *walls))
    heading, scale = float(np.angle(turn)), abs(turn)
    start, goal = (Waypoint(at * turn + shift, heading) for at in (1.2 + 1.5j, 4.8 + 1.5j))
    fit = Fit(
        Floor(None, obstacles, room), WEDGE * scale, insets * scale, ShapePoses.of(start, goal)
    )
    job = Job(find_route(fit, start, goal))
    while (route := job.advance(work)) is None:
        pass
    assert route[-1][:2] == goal[:2]
    edge = Polygon(room).difference(unary_union([Polygon(ring) for ring in obstacles])).boundary
    for begin, end in pairwise((start, *route)):
        moves = ShapePoses.of(end if end.apart else begin).towards(
            ShapePoses.of(end), np.linspace(0, 1, 80)
        )
        for path, inset in zip(moves.place(fit.arms).T, fit.insets, strict=True):
            line = (MultiPoint if end.apart else LineString)(as_pairs(path))
            assert line.distance(edge) >= inset
    return route


def gaps(route):
    return sum(waypoint.apart for waypoint in route)


@pytest.mark.parametrize(
    ("turn", "shift"), [(1, 0), (0.1 * np.exp(0.7j), 0), (8 * np.exp(2j), 4e6)]
)
def test_a_passage_with_4_cm_to_spare_is_found_at_any_angle_and_scale(turn, shift):
    passage = [box(2.4, 0, 3.6, 2.3), box(2.4, 3.68, 3.6, 6)]  # the wedge needs 1.34 m sideways
    assert not gaps(plan(passage, turn=turn, shift=shift))


def test_the_wide_door_is_taken_though_a_narrow_one_is_nearer():
    route = plan(rooms((1.5, 0.6), (4.5, 1.8)))
    assert not gaps(route) and max(waypoint.centre.imag for waypoint in route) > 4


def test_each_robots_own_size_counts():
    passage = [box(2.4, 0, 3.6, 2.2), box(2.4, 3.75, 3.6, 6)]
    assert not gaps(plan(passage, np.array([0.15, 0.3, 0.3, 0.15, 0.15])))
    assert gaps(plan(passage, np.array([0.45, 0.15, 0.15, 0.45, 0.45]))) == 1


def test_the_route_is_the_same_in_any_instalments():
    walls = rooms((3, 0.6))
    route = plan(walls)
    assert gaps(route) == 1 and route == plan(walls, work=1)


def test_the_shape_goes_round_a_pillar_that_it_could_straddle():
    route = plan([box(2.97, 1.92, 3.03, 1.98)], np.full(5, 0.1))
    assert len(route) > 1 and not gaps(route)


def test_the_search_pauses_well_within_a_round_and_a_far_goal_costs_little():
    start, goal = Waypoint(1.2 + 1.5j, 0), Waypoint(9000 + 1.5j, 0)
    floor = Floor(None, [as_pairs(box(2.5, 0, 3.5, 3))])
    pauses = list(find_route(Fit(floor, WEDGE, SMALL, ShapePoses.of(start, goal)), start, goal))
    assert max(pauses) < MOST_STEPS / 2 and sum(pauses) < 30 * MOST_STEPS


@pytest.mark.parametrize(("gone", "kept"), [(0.1j, 2), (1.4j, 1), (-1.2j, 2), (1.2, 3)])
def test_a_shape_that_has_set_out_joins_its_route_or_else_goes_back(gone, kept):
    walls = [box(2, -1, 2.1, 0.5), box(0.45, 0.4, 0.55, 1.0)]
    start, corner, goal = Waypoint(0j, 0), Waypoint(1.5j, 0), Waypoint(4 + 1.5j, 0)
    arms = np.array([-0.1j, 0.1j])
    floor = Floor(None, [as_pairs(ring) for ring in walls])
    fit = Fit(floor, arms, np.full(2, 0.1), ShapePoses.of(start, goal))
    here = Waypoint(gone, 0)
    route = Job(joined(fit, start, here, (corner, goal))).advance(math.inf)
    assert route == (start, corner, goal)[-kept:]
