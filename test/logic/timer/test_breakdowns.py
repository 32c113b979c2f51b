"""Under `continue`, the team goes round a robot that has broken down, and on without it."""

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from hybrid_gd_ros.analysis.replay import Replay
from hybrid_gd_ros.logic.orders.order import GoTo, OrderState
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.simulation.network import Network
from support.chaos import run_until
from support.scenarios import journey, solve, wedge

LIMITS = {"radius": 0.15, "max_speed": 0.4}


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def dies(robot, start, end=None, rounds=200):
    outage = {"robot": robot, "from": start} | ({"to": end} if end else {})
    return {"on_peer_lost": "continue", "faults": {"outages": [outage]}, "stop": {"rounds": rounds}}


def doors(count, **more):
    """r1 stands in the door at y = 1, and r2 and r3 want to go through it. Another is at y = 3."""
    walls = [box(2.9, 0, 3.1, 0.7), box(2.9, 1.3, 3.1, 2.7), box(2.9, 3.3, 3.1, 4)]
    walls += [box(2.9, 2.6, 3.1, 3.4)] if count == 1 else []
    limits = LIMITS | {"workspace": box(0, 0, 6, 4), "obstacles": walls}
    return journey([[3, 1], [1, 1], [0.4, 1]], [[3, 1], [5, 1], [5, 1.5]], limits=limits, **more)


def travelled(record, robot):
    return np.abs(np.diff(record.x.view(complex)[:, robot])).sum()


def test_robots_take_the_other_door():
    record = solve(doors(2, **dies("r1", 0.3)))
    assert record.x[-1][2:] == pytest.approx([5, 1, 5, 1.5], abs=1e-3)
    assert travelled(record, 1) < 7 and record.min_separation >= 0.3
    assert not find_violations(record, find_rises(record))
    assert Replay(record, record.scenario).run().max_difference == 0


def test_robots_wait_at_the_only_door_and_go_on_once_it_is_free():
    record = solve(doors(1, **dies("r1", 0.3, 15, rounds=400)))
    waiting = record.x[(record.t > 8) & (record.t < 15)]
    assert np.ptp(waiting, axis=0).max() < 0.01 and record.summary()["converged"]


@pytest.mark.parametrize("walls", [{}, {"workspace": box(-3, -2, 3, 2)}], ids=["open", "fenced"])
def test_a_row_of_absent_robots_is_a_wall_where_there_is_no_floor(walls):
    cup = [[-0.4, -1], [0, -0.5], [0.2, 0], [0, 0.5], [-0.4, 1]]
    document = journey([[-2, 0], *cup], [[2, 0], *cup], limits=LIMITS | walls, **dies("r2", 0.3))
    document["faults"]["outages"] = [{"robot": f"r{k}", "from": 0.3} for k in range(2, 7)]
    record = solve(document)
    assert record.x[-1][:2] == pytest.approx([2, 0], abs=1e-3) and travelled(record, 0) < 6.5
    assert Replay(record, record.scenario).run().max_difference == 0


def test_a_robot_stops_beside_one_that_died_on_its_place():
    record = solve(
        journey([[-2, 0], [0, 0]], [[0.1, 0.1], [0, 0]], limits=LIMITS, **dies("r2", 0.3))
    )
    assert np.ptp(record.x[-30:], axis=0).max() < 0.01 and travelled(record, 0) < 3.5


def test_the_timer_and_the_summary_say_who_blocks_the_only_door():
    network = Network(load_scenario(doors(1, **dies("r1", 0.3, rounds=40))))
    (timer,) = network.timers
    run_until(network, lambda: timer.next_round == 30)
    words = "r1 at (3, 1) blocks the only way for r2, r3"
    assert words in timer.heartbeat(network.now).problem
    assert network.run().summary()["obstruction"] == words


MISSION = [
    {"go": [2, 0]},
    {"wait": 0.5},
    {"objective": [{"formation": {"graph": "complete", "shape": "line", "spacing": 0.7}}]},
    {"go": [2, 2, 1]},
]


@pytest.mark.parametrize(
    ("anchored", "walls"), [(True, {}), (False, {"obstacles": [box(-3, 2, -2, 3)]})]
)
@pytest.mark.slow
def test_a_mission_goes_on_and_a_robot_that_returns_catches_up(anchored, walls):
    document = wedge(4, anchored=anchored, limits=LIMITS | walls, mission=MISSION)
    record = solve(document | dies("r3", 1, 35, rounds=600))
    last_without = [jump for jump in record.jumps if jump.absent][-1]
    assert last_without.decisions.stage == 4 and not last_without.decisions.goal
    summary = record.summary()
    assert summary["converged"] and summary["team_pose"] == pytest.approx([2, 2, 1], abs=2e-3)
    assert not find_violations(record, find_rises(record))


def test_a_run_that_ends_with_a_robot_absent_has_not_converged():
    document = journey(
        [[0, 0], [2, 0]], [[0, 2], [2, 0]], limits=LIMITS, **dies("r2", 0.3, rounds=80)
    )
    summary = solve(document).summary()
    assert summary["error"] < 1e-3 and summary["end"] == "rounds" and not summary["converged"]


def test_a_mission_goes_on_though_an_absent_robot_stands_on_a_place():
    document = journey(
        [[-2, 0], [0, 0]], [[-0.3, 0], [0, 1]], limits=LIMITS, mission=[{"go": [0, -3]}]
    )
    record = solve(document | dies("r2", 0.3))
    assert record.x[-1][:2] == pytest.approx([-0.15, -3.5], abs=2e-3)


def test_a_mission_goes_on_when_no_term_is_left():
    document = wedge(2, anchored=False, mission=[{"wait": 3}, {"go": [1, 0]}], limits=LIMITS)
    assert solve(document | dies("r2", 0.3, rounds=80)).summary()["stage"] == 2


def test_a_robot_waits_where_an_absent_one_plugs_a_convex_workspace():
    limits = LIMITS | {"workspace": box(-3, -0.5, 3, 0.5)}
    document = journey([[-2, 0], [0, 0]], [[2, 0], [0, 0]], limits=limits)
    summary = solve(document | dies("r2", 0.3, rounds=50)).summary()
    assert summary["obstruction"] == "r2 at (0, 0) blocks the only way for r1"


def test_an_order_says_whom_the_team_arrived_without():
    document = wedge(3, limits=LIMITS, **dies("r3", 0.3)) | {"stop": {"stay": True}}
    network = Network(load_scenario(document))
    (timer,) = network.timers
    run_until(network, lambda: network.now > 4)
    assert timer.on_order(GoTo(Goal(1 + 0.5j), id="a")).state is OrderState.ACCEPTED
    run_until(network, lambda: any(report.final for report in timer.follow_orders(network.now)))
    assert timer.report("a").message == "Arrived without r3."
