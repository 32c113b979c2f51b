"""Plans are valid, are found wherever one exists, and can be driven at any pace."""

import itertools
import math

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.geometry.planning.beam import beam_search
from hybrid_gd_ros.geometry.planning.graph import Graph
from hybrid_gd_ros.geometry.planning.lacam import lacam
from hybrid_gd_ros.geometry.planning.passage import Passage
from hybrid_gd_ros.geometry.planning.planner import find_plan
from hybrid_gd_ros.geometry.planning.puzzle import Board, Puzzle
from hybrid_gd_ros.geometry.planning.shorten import shortened
from hybrid_gd_ros.geometry.planning.work import Job, within
from hybrid_gd_ros.problem.traffic import Traffic
from support.puzzles import NICHE, puzzle
from support.scenarios import journey

DOCK = ["...######", ".........", "...######"]
BEND = ["#.###", "....#", "###.#", "###.."]


def finish(work):
    return Job(work).advance(math.inf)


def on_cells(cells, starts, goals):
    """Return a puzzle on unit cells, on which robots of inset 0.3 block only their own cell."""
    points = np.array(cells, complex)
    ends = np.argwhere(np.triu(np.abs(points[:, None] - points) == 1))
    board = Board(Graph(points, ends, list(points[ends]), np.ones(len(ends)), True))
    finish(board.measure(0.6))
    found = Puzzle(board, np.full(len(starts), 0.3), np.array(starts), np.array(goals))
    finish(found.measure())
    return found


def reachable(board, start):
    seen, queue = {start}, [start]
    for at in queue:
        for tail, head in zip(board.tails.tolist(), board.heads.tolist(), strict=True):
            after = tuple(head if vertex == tail else vertex for vertex in at)
            if head not in at and after not in seen:
                seen.add(after)
                queue.append(after)
    return seen


def end_of(case, moves):
    at = case.starts.tolist()
    for robot, edge in moves:
        assert at[robot] == case.board.tails[edge] and case.board.heads[edge] not in at
        at[robot] = int(case.board.heads[edge])
    return tuple(at)


@pytest.mark.parametrize(
    "search", [lambda case: lacam(case, 0), lambda case: beam_search(case, 99)]
)
def test_a_search_finds_a_plan_exactly_where_there_is_one(search):
    cells, start = [0, 1, 2, 3, 1 + 1j], (0, 1, 2)
    possible = reachable(on_cells(cells, start, start).board, start)
    assert 0 < len(possible) < 60
    for goals in itertools.permutations(range(len(cells)), 3):
        case = on_cells(cells, start, goals)
        found = finish(search(case))
        assert found.exhausted == (goals not in possible)
        assert found.exhausted or end_of(case, found.moves) == goals


def test_shortening_keeps_a_plan_valid_and_drops_needless_moves():
    cells = [complex(x, y) for x in range(4) for y in range(3) if (x, y) != (1, 1)]
    saved = 0
    for seed in range(10):
        rng = np.random.default_rng(seed)
        case = on_cells(cells, rng.permutation(11)[:6], rng.permutation(11)[:6])
        first = moves = finish(lacam(case, seed)).moves
        for robot in range(6):
            moves = finish(shortened(case, moves, robot))
            assert end_of(case, moves) == tuple(case.goals)
        saved += len(first) - len(moves)
    assert saved > 10


def planned(document):
    scenario = load_scenario(document)
    traffic = Traffic(scenario.mission.task(scenario.mission.opening))
    starts = traffic.points(scenario.team.start)
    plan = finish(find_plan(traffic.clearance, finish(traffic.routes(starts)), traffic.insets))
    return traffic, starts, plan


def reversal(rows, places, radii, **more):
    document = puzzle(rows, places, places[::-1], **more)
    for robot, radius in zip(document["robots"], itertools.cycle(radii)):
        robot["radius"] = radius
    return document


@pytest.mark.parametrize(
    "document",
    [
        reversal(NICHE, [[1, 0], [1, 8]], [0.245], angle=0.7),
        reversal(BEND, [[1, 0], [3, 4]], [0.024], angle=2.1, cell=0.05),
        reversal(NICHE, [[1, 0], [1, 1], [1, 8]], [0.22, 0.1], angle=4),
        reversal(DOCK, [[1, column] for column in range(4, 9)], [0.15], angle=0.4),
    ],
    ids=["5 mm to spare", "a tight bend at a tenth of the scale", "mixed radii", "five in a dock"],
)
def test_a_plan_keeps_each_robot_clear_of_the_walls_and_of_the_others(document):
    traffic, at, plan = planned(document)
    insets, frame = traffic.insets, traffic.floor.frame
    for robot, line in plan.legs:
        assert line[0] == pytest.approx(at[robot])
        points = np.linspace(line[:-1], line[1:], 30).ravel()
        assert traffic.floor.depth(as_pairs(frame.outward(points))).min() > 0.999 * insets[robot]
        gaps = np.abs(points[:, None] - at).min(axis=0) - insets - insets[robot]
        assert np.delete(gaps, robot).min() > -1e-5
        at[robot] = line[-1]
    assert at == pytest.approx(traffic.places)


def test_a_niche_that_only_the_small_robot_fits_is_for_that_one():
    document = reversal(["." * 9], [[0, 0], [0, 8]], [0.2, 0.1])
    niche = [[2.4, 0.5], [2.4, 0.8], [2.15, 0.8], [2.15, 0.5]]
    document["limits"]["workspace"] = [[0, 0], [4.5, 0], [4.5, 0.5], *niche, [0, 0.5]]
    traffic, _, plan = planned(document)
    aside = {k for k, line in plan.legs if traffic.floor.frame.outward(line).imag.max() > 0.45}
    assert aside == {1}


@pytest.mark.parametrize("angle", [0, 1.59])
@pytest.mark.parametrize(("depth", "enough"), [(0.12, True), (0.08, False)])
def test_a_shallow_recess_is_used_if_it_is_deep_enough(depth, enough, angle):
    recess = np.array([1.45 + 0.5j, 1.45 + (0.5 + depth) * 1j, 1 + (0.5 + depth) * 1j, 1 + 0.5j])
    corners = np.array([0, 2.5, 2.5 + 0.5j, *recess, 0.5j]) * np.exp(1j * angle)
    ends = as_pairs(np.array([0.3 + 0.25j, 2.2 + 0.25j]) * np.exp(1j * angle))
    limits = {"radius": 0.15, "workspace": as_pairs(corners).tolist()}
    plan = planned(journey(ends, ends[::-1], limits=limits))[2]
    assert (bool(plan.legs), bool(plan.impasse)) == (enough, not enough)


def test_three_robots_cannot_change_their_order_round_a_ring():
    ring = ["...", ".#.", "..."]
    assert planned(puzzle(ring, [[0, 0], [2, 2]], [[2, 2], [0, 0]]))[2].legs
    document = puzzle(ring, [[0, 0], [0, 2], [2, 2]], [[0, 2], [0, 0], [2, 2]])
    document["limits"]["radius"] = 0.23
    plan = planned(document)[2]
    assert plan.legs is None and plan.impasse


@pytest.mark.parametrize("seed", range(3))
def test_robots_of_any_pace_get_through_a_plan_and_keep_apart_with_no_safe_set(seed):
    traffic, at, plan = planned(reversal(NICHE, [[1, 0], [1, 1], [1, 8]], [0.15]))
    passage, rng = Passage(plan.legs, traffic.insets, [0, 1, 2]), np.random.default_rng(seed)
    diligence = rng.permutation([0.3, 0.6, 1])
    for _ in range(2000):
        for robot, lead in passage.advance(at).items():
            if lead not in (None, at[robot]) and rng.random() < diligence[robot]:
                at[robot] += (lead - at[robot]) * min(0.08 / abs(lead - at[robot]), 1)
        assert np.abs(at - np.roll(at, 1)).min() > 0.27
        if not passage.left:
            break
    assert at == pytest.approx(traffic.places, abs=0.04)


def test_work_that_overran_one_instalment_rests_in_the_next():
    def work():
        yield from (25, 5, 5)
        return "done"

    job = Job(work())
    assert [(job.advance(10), job.steps) for _ in range(4)] == [
        (None, 25),
        (None, 25),
        (None, 30),
        ("done", 35),
    ]
    assert finish(within(30, work())) is None and finish(within(40, work())) == "done"
