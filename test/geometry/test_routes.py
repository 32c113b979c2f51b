"""Robots among walls: they never come too near one, and they find their way round."""

import math

import numpy as np
import pytest
from shapely.geometry import LineString, Polygon
from shapely.ops import unary_union

pytest.importorskip("PIL")

from hybrid_gd_ros import ScenarioError, load_scenario
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.simulation.network import Network
from support.floor import Floor
from support.maps import two_rooms, write_map
from support.scenarios import journey, robots, solve, wedge

LIMITS = {"radius": 0.15, "max_speed": 0.4}
U_ROOM = [[0, 0], [5, 0], [5, 4], [3.5, 4], [3.5, 1.5], [1.5, 1.5], [1.5, 4], [0, 4]]


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def arrive(document):
    record = solve(document)
    summary = record.summary()
    assert summary["converged"], summary
    assert not find_violations(record, find_rises(record))
    return record


def ends(record):
    return record.x[-1].reshape(-1, 2)


@pytest.fixture
def rooms(tmp_path):
    return {"map": write_map(tmp_path, two_rooms()), "limits": LIMITS}


def random_walls(rng):
    """Return a scenario of four robots among triangles in a concave room, and its walls."""
    triangles = [rng.uniform(0, 5, 2) + rng.uniform(-0.6, 0.6, (3, 2)) for _ in range(4)]
    free = Polygon(U_ROOM).difference(unary_union([Polygon(t) for t in triangles]))
    radius, margin = rng.uniform(0.03, 0.15), rng.uniform(0, 0.05)
    inner = free.buffer(-radius - margin - 0.02)
    inner = max(getattr(inner, "geoms", [inner]), key=lambda part: part.area)
    points = []
    while len(points) < 8:
        point = rng.uniform(0, 5, 2)
        apart = all(math.dist(point, other) > 2.2 * (radius + margin) for other in points)
        points += [point] * (apart and inner.contains(LineString([point, point + 1e-6])))
    limits = {"radius": radius, "margin": margin, "max_speed": rng.choice([0.5, 1, 5]).item()}
    limits |= {"workspace": U_ROOM, "obstacles": [t.tolist() for t in triangles]}
    return journey(points[:4], points[4:], limits=limits), free.boundary


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(k, marks=pytest.mark.slow) for k in range(2, 24))]
)
def test_no_block_comes_too_near_a_wall_under_any_loss(seed):
    rng = np.random.default_rng(seed)
    document, walls = random_walls(rng)
    faults = {
        "loss": rng.uniform(0, 0.6),
        "delay": 0.03,
        "outages": [{"robot": "r2", "from": 1, "to": 5}],
    }
    more = {"update": ("gradient", "momentum")[seed % 2], "on_peer_lost": "continue"}
    record = solve(document | more | {"faults": faults, "stop": {"rounds": 400}})
    limits, paths = record.scenario.limits, record.x.reshape(len(record.t), -1, 2)
    assert min(LineString(path).distance(walls) for path in paths.swapaxes(0, 1)) >= limits.inset
    assert record.min_separation >= limits.clearance
    assert not find_violations(record, find_rises(record))


@pytest.mark.parametrize("limits", [{}, {"radius": 0.2}, LIMITS | {"margin": 0.05}], ids=str)
def test_a_robot_takes_the_shortest_way_round_a_concave_room(limits):
    record = arrive(journey([[0.7, 3.5]], [[4.3, 3.5]], limits=limits | {"workspace": U_ROOM}))
    way = np.linalg.norm(np.diff(record.x, axis=0), axis=1).sum()
    assert way < 1.02 * (2 * math.hypot(0.8, 2) + 2) + 2.6 * record.scenario.limits.inset


def test_a_robot_backs_out_of_a_trap():
    trap = [[1, -1], [2.2, -1], [2.2, 1], [1, 1], [1, 0.8], [2, 0.8], [2, -0.8], [1, -0.8]]
    arrive(journey([[1.6, 0]], [[3, 0]], limits=LIMITS | {"obstacles": [trap]}))


def test_open_floor_far_from_any_obstacle_is_crossed_straight():
    limits = LIMITS | {"obstacles": [box(1, -0.3, 1.5, 0.3)]}
    assert arrive(journey([[0, 0]], [[9, 0]], limits=limits)).t[-1] < 1.05 * 9 / 0.4
    document = journey([[10, 5], [10, -5]], [[11, -5], [11, 5]], limits=limits)
    document["objective"][0]["anchor"]["assign"] = True
    assert load_scenario(document).mission.opening.slots == (1, 0)


def test_a_far_origin_changes_no_route():
    def run(shift):
        limits = LIMITS | {"workspace": (np.array(U_ROOM) + shift).tolist()}
        return arrive(
            journey([np.add([0.7, 3.5], shift)], [np.add([4.3, 3.5], shift)], limits=limits)
        )

    near, far = run(0), run(5e6)
    assert far.x - 5e6 == pytest.approx(near.x, abs=1e-4)


@pytest.mark.parametrize(
    ("length", "width", "count"),
    [(0.1, 0.4, 1), (3, 0.34, 1), (3, 0.55, 1), (0.2, 0.55, 2), (3, 0.4, 2), (2, 0.65, 2)],
)
def test_robots_that_meet_in_a_one_lane_gap_sort_it_out(length, width, count):
    walls = [box(0, width / 2, length, 2), box(0, -2, length, -width / 2)]
    limits = LIMITS | {"workspace": box(-2, -1.5, length + 2, 1.5), "obstacles": walls}
    left = np.array([[-1, 0.5 * k] for k in range(count)])
    right = left * [-1, 1] + [length, 0]
    arrive(journey([*left, *right], [*right, *left], limits=limits))


def test_a_robot_that_is_parked_in_a_door_lets_another_through(rooms):
    arrive(journey([[3, 1.5], [1, 1]], [[3, 1.5], [5, 1]], **rooms))


@pytest.mark.parametrize("update", ["gradient", "momentum"])
@pytest.mark.parametrize("anchored", [True, False])
def test_a_wedge_breaks_ranks_for_a_door_and_forms_again(rooms, anchored, update):
    document = wedge(anchored=anchored, update=update, mission=[{"go": [4.6, 1.5, 3]}], **rooms)
    document["robots"]["centre"] = [1.3, 1.5]
    record = arrive(document)
    first, last = (x.view(complex) - x.view(complex).mean() for x in record.x[[0, -1]])
    assert ends(record).mean(axis=0) == pytest.approx([4.6, 1.5], abs=2e-3)
    assert last == pytest.approx(first * np.exp(3j), abs=3e-3)


@pytest.mark.parametrize(
    "term", [{"consensus": {"graph": "ring"}}, {"formation": {"graph": "ring", "shape": "circle"}}]
)
def test_a_team_with_no_anchor_meets_in_one_room_though_its_mean_is_in_a_wall(rooms, term):
    starts = [[1, 0.4], [5, 0.4], [5, 0.8], [1, 0.8]]
    limits = LIMITS if "formation" in term else {}
    record = arrive(rooms | {"robots": robots(starts), "objective": [term], "limits": limits})
    assert len(set(np.sign(ends(record)[:, 0] - 3))) == 1


def test_slots_go_by_the_way_and_not_through_a_wall(rooms):
    document = journey([[2.7, 0.3], [4.4, 0.3]], [[3.3, 0.3], [0.5, 2.5]], **rooms)
    document["objective"][0]["anchor"]["assign"] = True
    document["objective"][0]["anchor"]["at"]["r2"] = [2, 0.3]
    document["robots"][0]["start"], document["robots"][1]["start"] = [2.7, 0.3], [2.6, 1.5]
    assert load_scenario(document).mission.opening.slots == (1, 0)
    del document["map"]
    assert load_scenario(document).mission.opening.slots == (0, 1)


@pytest.mark.parametrize(
    ("start", "goal", "words"),
    [
        ([3, 0.5], [1, 1], "r1 is in a wall"),
        ([-1, 1], [1, 1], "r1 is in a wall, or off the known floor"),
        ([1, 1], [3, 0.5], r"r1's place \(3, 0.5\) is in a wall"),
        ([1, 1], [2.9, 0.5], "is 0.050 m from a wall, and needs 0.300 m"),
        (
            [1, 1],
            [5, 1],
            r"r1's place \(5, 1\) cannot be reached from \(1, 1\) by any way that is 0.6 m",
        ),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_robot_and_the_reason(rooms, start, goal, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(journey([start], [goal], **rooms | {"limits": {"radius": 0.3}}))


def test_a_live_goal_in_a_wall_is_refused_and_a_new_one_is_taken_mid_route(rooms):
    document = wedge(3, stop={"stay": True}, **rooms)
    document["robots"]["centre"] = [1, 1.5]
    network = Network(load_scenario(document))
    (timer,) = network.timers

    def run_for(rounds):
        last = timer.next_round + rounds
        while timer.next_round < last:
            network.step()

    run_for(5)
    assert "in a wall" in timer.on_goal(Goal(2.65 + 0.6j))[1]
    assert timer.on_goal(Goal(5 + 0.6j))[0]
    run_for(10)
    assert timer.on_goal(Goal(1 + 2.2j))[0]
    record = network.run()
    assert ends(record).mean(axis=0) == pytest.approx([1, 2.2], abs=2e-3)
    assert record.x[:, ::2].max() < 3


def test_random_starts_stand_on_the_main_floor(tmp_path):
    shades = two_rooms(door=0)[:, :80]
    team = {"count": 12, "layout": "random", "centre": [3, 1.5], "spacing": 1}
    anchor = [{"anchor": {"robot": "all", "at": "start"}}]
    scenario = load_scenario(
        {"robots": team, "objective": anchor, "map": write_map(tmp_path, shades), "limits": LIMITS}
    )
    points = scenario.team.start.reshape(-1, 2)
    assert scenario.limits.depth(points).min() >= 0.15 and points[:, 0].max() < 3


@pytest.mark.slow
@pytest.mark.parametrize("physics", ["kinematic", "mujoco"])
def test_late_bodies_cross_the_shipped_flat_and_touch_nothing(physics):
    pytest.importorskip("mujoco")
    changes = [f"simulation={{physics: {physics}, command_delay: 0.05, pose_delay: 0.05}}"]
    floor = Floor(load_scenario("map_crossing", [*changes, "faults.loss=0.2"]))
    assert floor.finish(patience=200)["converged"]
    truth = floor.world.truth()
    assert truth["contacts"] == truth["wall_contacts"] == 0 and not floor.problems
    assert floor.path[-1].mean(axis=0) == pytest.approx([6.7, 4], abs=0.02)
