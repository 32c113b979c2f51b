"""The frame carries a shape round walls, and breaks ranks only where the shape does not fit."""

from itertools import pairwise

import numpy as np
import pytest

from benchmarks.shapes import COURSES, IN_SHAPE, Course, box, deviations, door, judge
from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from hybrid_gd_ros.analysis.itinerary import itinerary
from hybrid_gd_ros.analysis.replay import Replay
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.logic.step.pipeline import Pipeline
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.coordinator import Coordinator
from hybrid_gd_ros.logic.timer.events import RoundBegins, RoundHeard
from hybrid_gd_ros.logic.wire.decisions import DECISIONS
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.simulation.network import Network
from support.chaos import run_until
from support.scenarios import save, solve

FAST = {"max_speed": 0.6}
BOX = Course({"obstacles": [box(1.5, -0.5, 2.5, 0.5)]} | FAST, [0, 0], [4, 0])
DOOR = Course(door(0.6) | FAST, [1.2, 4], [6.8, 4.5])
ASTRIDE = Course(door(0.6), [1.2, 4], [3.62, 4.5])


@pytest.mark.parametrize("name", ["round a 1 m box", "an L-shaped hall, 3 m wide"])
@pytest.mark.slow
def test_a_wedge_keeps_its_shape_round_walls(name):
    record = solve(COURSES[name].document(anchored="box" in name))
    share, ratio = judge(record)
    assert share > 0.99 and ratio < 1.6 and not find_violations(record, find_rises(record))


def test_a_goal_with_no_heading_ends_with_the_heading_that_the_team_set_out_with():
    record = solve(Course(door(1.3) | FAST, [1.2, 2], [6.8, 2]).document())
    assert np.ptp([jump.decisions.frame.heading for jump in record.jumps[3:]]) > 0.1
    assert record.summary()["team_pose"] == pytest.approx([6.8, 2, 0], abs=2e-3)
    assert judge(record)[0] == 1


@pytest.mark.slow
def test_ranks_are_broken_only_at_the_gap_and_where_check_said(cli, tmp_path):
    document = DOOR.document(anchored=False)
    record = solve(document)
    paths = record.x.view(complex)
    apart = paths[deviations(paths) > IN_SHAPE].mean(axis=1)
    assert record.summary()["converged"] and np.abs(apart - (4 + 2j)).max() < 1.8
    (gap,) = cli("check", save(tmp_path, document), "--json").json["stages"][1]["breaks_ranks"]
    assert abs(complex(*gap["at"]) - apart[0]) < 0.3
    assert abs(complex(*gap["forms_again_at"]) - apart[-1]) < 0.3


def test_check_says_whether_the_shape_fits(cli, tmp_path):
    for course, words in ((BOX, "keeps its shape all the way"), (DOOR, "team breaks ranks at (")):
        assert words in " ".join(cli("check", save(tmp_path, course.document())).out.split())


def test_a_goal_that_leaves_a_wall_between_robots_is_warned_of():
    (warning,) = load_scenario(ASTRIDE.document()).warnings
    assert "The goal of stage 1 leaves a wall between r1 at (4.244, 4.5) and r" in warning
    assert not load_scenario(DOOR.document()).warnings
    network = Network(load_scenario(ASTRIDE.document(mission=[], stop={"stay": True})))
    (timer,) = network.timers
    run_until(network, lambda: timer.next_round > 3)
    accepted, answer = timer.on_goal(Goal(3.62 + 4.5j))
    assert accepted and "Warning: the goal leaves a wall between r1" in answer
    assert "leaves a wall" in timer.heartbeat(network.now).warning
    assert "Warning" not in timer.on_goal(Goal(2 + 4j))[1]


@pytest.mark.slow
def test_a_restarted_timer_keeps_the_route_and_the_run_replays():
    network = Network(load_scenario(BOX.document(faults={"loss": 0.1})))
    run_until(network, lambda: network.timers[0].next_round > 20)
    decisions = network.timers[0].decisions
    assert len(decisions.route) > 1 and DECISIONS.read(DECISIONS.write(decisions)) == decisions
    network.timers.clear()
    network.add_timer()
    record = network.run()
    assert {w for jump in record.jumps[22:] for w in jump.decisions.route} <= set(decisions.route)
    assert record.summary()["converged"] and judge(record)[0] > 0.9
    assert Replay(record, record.scenario).run().max_difference == 0


@pytest.mark.parametrize("word", ["1,2,3", "1,2,3,nan", "a", ""])
def test_a_malformed_route_is_refused(word):
    with pytest.raises(ValueError):
        DECISIONS.read({"route": word})


def run_among(course, discs_in_round, rounds=400):
    """Step a team whose timer is told of obstacles. Return its paths and the coordinator."""
    scenario = load_scenario(course.document())
    coordinator, pipeline = Coordinator(scenario), Pipeline(scenario)
    states, marks = [TeamState.at_start(scenario)] * 2, None
    for j in range(rounds):
        round = coordinator.begin_round(RoundBegins(j, 0.2, states[-2], seen=discs_in_round(j)))
        coordinator.apply(RoundHeard(j, states[-1], marks))
        state, marks = pipeline.step(round._replace(snapshot=None), states[-1])
        states.append(state)
        if coordinator.verdict:
            break
    return np.array([state.x for state in states]).view(complex), coordinator


def test_the_frame_goes_round_an_obstacle_that_appears_on_an_open_floor():
    def seen(j):
        return (Disc(3 + 0.005j * (j % 3), 0.4),) if j > 5 else ()

    paths, _ = run_among(Course(FAST, [0, 0], [6, 0]), seen)
    assert len(paths) < 90 and paths[-1].mean() == pytest.approx(6, abs=2e-3)
    assert deviations(paths).max() < IN_SHAPE and np.abs(paths - 3).min() > 0.53


def test_the_team_sets_out_while_its_route_is_being_found():
    record = solve(DOOR.document())
    found = next(j for j, jump in enumerate(record.jumps) if jump.decisions.route)
    centres = record.x.view(complex).mean(axis=1)
    assert found > 15 and abs(centres[4] - centres[0]) > 0.05
    assert abs(centres[found] - (4 + 2j)) < abs(centres[0] - (4 + 2j)) - 0.5
    assert deviations(record.x.view(complex)[:found]).max() < IN_SHAPE


def test_the_team_waits_in_shape_while_the_only_door_is_shut():
    course, plug = Course(door(1.6) | FAST, [1.2, 2], [6.8, 2]), (Disc(4 + 2j, 0.7),)
    paths, coordinator = run_among(course, lambda j: plug)
    assert coordinator.verdict == "limited" and np.abs(paths - paths[0]).max() < 1e-6
    assert "an obstacle at (4, 2) blocks the only way for r1" in coordinator.remarks[0]
    paths, coordinator = run_among(course, lambda j: plug if j < 20 else ())
    assert coordinator.verdict == "converged" and deviations(paths).max() < IN_SHAPE


def test_the_team_forms_again_without_turning_round_in_a_door():
    (leg,) = itinerary(load_scenario("map_crossing").mission).values()
    turns = [end.heading - begin.heading for begin, end in pairwise(leg.route) if end.apart]
    assert turns and np.abs(turns).max() < 0.5
