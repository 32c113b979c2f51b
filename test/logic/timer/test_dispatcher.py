"""Teams arrive through narrow places by the timer's plans, or are told why they cannot."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from hybrid_gd_ros import load_scenario, simulate
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from hybrid_gd_ros.analysis.replay import Replay
from hybrid_gd_ros.geometry.planning import planner
from hybrid_gd_ros.geometry.planning.work import STEPS_PER_SECOND
from hybrid_gd_ros.logic.wire.decisions import DECISIONS
from hybrid_gd_ros.problem.decisions import Deadlock, Decisions, Lead
from hybrid_gd_ros.problem.traffic import Traffic
from hybrid_gd_ros.simulation.network import Network
from support.chaos import run_until
from support.driving import floor_of
from support.puzzles import CELL, NICHE, SPEED, arrival_time, instances, puzzle
from support.scenarios import journey, save, solve

LIMITS = {"radius": 0.15, "max_speed": 0.3}
LOSS = {"loss": 0.2, "delay": 0.03, "jitter": 0.02}
TEE = ["#.#", "#..", "#.#", "..."]


def niche(**more):
    return puzzle(NICHE, [[1, 1], [1, 7]], [[1, 7], [1, 1]], **more)


def lane(width, length=4.0, **more):
    ends = [[0.3, width / 2], [length - 0.3, width / 2]]
    corners = [[0, 0], [length, 0], [length, width], [0, width]]
    limits = LIMITS | {"workspace": corners}
    return journey(ends, ends[::-1], limits=limits, stop={"tolerance": 0.02}) | more


def led(record):
    return {lead.robot for jump in record.jumps for lead in jump.decisions.leads}


def assert_arrived(record):
    assert record.summary()["converged"]
    assert find_violations(record, find_rises(record)) == []


@pytest.mark.parametrize("number", [2, 7, 13, 19, 23, 26])
def test_a_shared_puzzle_takes_little_longer_than_with_lacam3(number):
    if not (found := instances()):
        pytest.skip("the shared instances are absent")
    case = found[number]
    scale = 0.3 * (number % 5 + 1)
    record = solve(puzzle(case["rows"], case["starts"], case["goals"], angle=number, cell=scale))
    assert_arrived(record)
    assert arrival_time(record) < 1.5 * case["makespan"] * CELL / SPEED


def test_the_shipped_aisle_arrives_and_the_plan_explains_the_rises_of_L():
    record = simulate(load_scenario("aisle"))
    assert_arrived(record)
    assert any("followed the timer's plan" in rise.cause for rise in find_rises(record))


def test_agents_follow_a_plan_as_the_simulator_does_and_replay_repeats_it():
    record = Network(load_scenario(niche())).run()
    assert led(record) == {0, 1} and np.array_equal(record.x, solve(niche()).x)
    assert Replay(record, record.scenario).run().max_difference == 0


def test_a_plan_survives_loss():
    record = solve(puzzle(TEE, [[3, 0], [3, 1], [0, 1]], [[0, 1], [3, 1], [3, 0]], faults=LOSS))
    assert_arrived(record)
    assert Replay(record, record.scenario).run().max_difference == 0


@pytest.mark.parametrize("node", ["agent", "timer"])
def test_a_plan_survives_a_restart(node):
    network = Network(load_scenario(niche(faults=LOSS)))
    run_until(network, lambda: network.timers[0].next_round > 30)
    assert network.timers[0].decisions.leads
    if node == "agent":
        network.agents[0].clear()
        network.add_agent(0)
    else:
        network.timers.clear()
        network.add_timer()
    record = network.run()
    assert_arrived(record)
    assert record.t[-1] < 20


def test_a_jam_that_nobody_foresaw_is_planned_for_within_seconds(monkeypatch):
    def blind(*_):
        yield 1
        return False

    monkeypatch.setattr(Traffic, "foresees_jam", blind)
    record = solve(puzzle(TEE, [[2, 1], [1, 1], [0, 1]], [[0, 1], [1, 1], [2, 1]]))
    assert_arrived(record)
    assert 1 < next(jump.t for jump in record.jumps if jump.decisions.leads) < 6


def test_only_robots_in_the_way_are_led_and_only_until_they_are_through():
    rows = ["####.####", ".........", "#########", "........."]
    record = solve(puzzle(rows, [[1, 0], [1, 8], [0, 4], [3, 0]], [[1, 3], [1, 5], [0, 4], [3, 8]]))
    assert not led(record)
    record = solve(puzzle(rows, [[1, 3], [1, 5], [3, 0]], [[1, 8], [1, 0], [3, 8]]))
    assert_arrived(record)
    assert led(record) == {0, 1} and not record.jumps[-10].decisions.leads


def test_a_parked_robot_leaves_the_only_niche_for_others():
    rows = ["###.###", "###.###", "......."]
    record = solve(puzzle(rows, [[2, 0], [2, 6], [1, 3]], [[2, 6], [2, 0], [1, 3]]))
    assert_arrived(record)
    assert led(record) == {0, 1, 2} and record.t[-1] < 18


def test_robots_that_have_room_to_pass_need_no_plan():
    assert not led(solve(lane(1.0)))


def test_a_convex_workspace_with_a_centimetre_to_spare_is_enough():
    record = solve(lane(0.61, 2))
    assert_arrived(record)
    assert led(record)


@pytest.mark.slow
def test_a_plan_does_without_the_niche_that_a_broken_robot_fills():
    rows = ["####.###.#", ".........."]
    starts, goals = [[1, 0], [1, 9], [0, 4]], [[1, 9], [1, 0], [0, 4]]
    document = puzzle(rows, starts, goals, cell=0.8, on_peer_lost="continue")
    document["limits"] |= {"radius": 0.22, "max_speed": 0.3}
    network = Network(load_scenario(document))
    run_until(network, lambda: network.timers[0].next_round > 1)
    network.agents[2].clear()
    run_until(network, lambda: network.now > 60 or network.agents[1][0].x[0] < 0.41)
    assert network.now < 60


def test_a_closed_lane_is_named_by_check_and_ends_a_run_at_once(cli, tmp_path):
    path = save(tmp_path, lane(0.5, 12))
    why = "r1 and r2 cannot get past each other near (5.85, 0.25)"
    assert why in cli("check", path).err
    assert why in cli("simulate", path).out
    summary = cli("simulate", path, "--json").json
    assert summary["end"] == "limited" and summary["t"] < 4
    assert cli("check", save(tmp_path, niche())).err == ""


def test_a_deadlock_is_reported_while_the_others_go_on_to_their_places():
    rows = [".....####", "#########", "........."]
    network = Network(
        load_scenario(puzzle(rows, [[0, 0], [0, 4], [2, 0]], [[0, 4], [0, 0], [2, 8]]))
    )
    (timer,) = network.timers
    run_until(network, lambda: timer.next_round > 10)
    assert "r1 and r2 cannot get past each other" in timer.heartbeat(network.now).problem
    summary = network.run().summary()
    assert summary["end"] == "limited" and summary["t"] < 15
    assert summary["x"]["r3"] == pytest.approx([4.25, 0.25], abs=0.02)


def test_a_search_that_runs_out_of_steps_says_so_and_claims_no_deadlock(monkeypatch):
    monkeypatch.setattr(planner, "BUDGET", STEPS_PER_SECOND / 100)
    network = Network(load_scenario(niche()))
    (timer,) = network.timers
    run_until(network, lambda: timer.next_round > 2)
    assert "r1, r2 are in each other's way" in timer.heartbeat(network.now).problem
    assert not timer.end and "cannot" not in timer.heartbeat(network.now).problem


@pytest.mark.slow
def test_two_bodies_swap_by_a_niche_with_150_ms_of_delay():
    pytest.importorskip("mujoco")
    document = niche()
    document["limits"] = {key: document["limits"][key] for key in ("workspace", "obstacles")}
    document["limits"]["radius"] = 0.11
    floor = floor_of(document, physics="mujoco", command_delay=0.15)
    summary = floor.finish(40)
    assert summary["converged"] and floor.errors().max() < 0.02
    assert min(pdist(points)[0] for points in floor.path) > 0.22
    assert floor.scenario.limits.depth(floor.path.reshape(-1, 2)).min() > 0.11


def test_leads_and_deadlocks_travel_as_short_words():
    leads = Lead(0, 1.25 - 0.75j), Lead(1, 0j), Lead(3)
    decisions = Decisions(leads=leads, deadlocks=(Deadlock(2, 4, 1e6 + 0.001j),))
    words = DECISIONS.write(decisions)
    assert words["leads"] == "0:1.25,-0.75;1:0.0,0.0;3"
    assert DECISIONS.read(words, range(5)) == decisions


@pytest.mark.parametrize("word", ["5", "-1", "0:nan,0", "0:1e300,0", "0:1", "x", "", "0:1,2,3"])
def test_a_malformed_lead_or_deadlock_is_refused(word):
    for words in ({"leads": word}, {"deadlocks": f"1:{word}"}):
        with pytest.raises(ValueError):
            DECISIONS.read(words, range(5))
