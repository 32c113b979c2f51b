"""Waiting, planning and failing: time in which a robot cannot step counts against no plan."""

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario, simulate
from hybrid_gd_ros.analysis.record.outcome import headline
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.logic.orders.order import GoTo, OrderState
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer import ladder
from hybrid_gd_ros.logic.timer.events import RoundBegins
from hybrid_gd_ros.logic.timer.progress import Progress
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.simulation.network import Network
from support.orders import Sender
from support.scenarios import journey, ring

LANE = [[0, 0], [7, 0], [7, 0.5], [1, 0.5], [1, 1.5], [0, 1.5]]


def test_a_slow_recovery_from_a_disturbance_is_no_jam():
    scenario = load_scenario(ring(3, limits={"radius": 0.1}))
    task, robots = scenario.mission.task(scenario.mission.opening), np.arange(3)
    round = RoundBegins(0, 0.15, TeamState.at_start(scenario))

    def jams(values):
        progress = Progress(scenario)
        for value in values:
            progress.note_round(round, task, ())
            progress.note_heard(robots, value, 1e-9, np.full(3, Mark.BLOCKED))
            yield ladder.is_jammed(progress, robots, task, 1e-9, shut=False)

    assert not any(jams([1e-6, *0.99 ** np.arange(300)]))
    assert any(jams([1e-6, *1 + np.sin(np.arange(300))]))


@pytest.mark.parametrize(("robot", "begin"), [("r2", 2), ("r1", 0.5), ("r1", 20)])
def test_an_outage_uses_up_no_plan(robot, begin):
    limits = {"radius": 0.15, "max_speed": 0.2, "workspace": LANE}
    ends = [[6.3, 0.25], [6.8, 0.25]]
    outage = {"robot": robot, "from": begin, "to": begin + 60}
    more = {"stop": {"tolerance": 0.01, "rounds": 2000}, "faults": {"outages": [outage]}}
    scenario = load_scenario(journey(ends, ends[::-1], limits=limits) | more)
    assert simulate(scenario).summary()["converged"]


def line(count, spacing, **more):
    formation = {"graph": "line", "shape": "line", "spacing": spacing}
    robots = {"count": count, "layout": "line", "spacing": spacing}
    return {
        "robots": robots,
        "objective": [{"formation": formation}],
        "stop": {"stay": True},
    } | more


@pytest.mark.parametrize("policy", ["continue", "hold"])
@pytest.mark.parametrize("back", [{}, {"to": 50}])
def test_a_simulation_ends_once_a_robot_that_is_gone_for_good_is_all_that_it_lacks(policy, back):
    faults = {"outages": [{"robot": "r3", "from": 1} | back]}
    more = {"mission": [{"go": [0, 2]}], "limits": {"max_speed": 0.5}, "on_peer_lost": policy}
    scenario = load_scenario(line(3, 1, faults=faults, **more))
    summary = simulate(scenario).summary()
    assert summary["end"] == ("converged" if back else "absent")
    assert back or "gone for good" in headline(summary, scenario)
    assert policy == "hold" or summary["x"]["r1"][1] == pytest.approx(2, abs=0.01)


def test_an_order_that_a_dead_neighbour_freezes_fails_and_says_so():
    limits = {"radius": 0.15, "max_speed": 0.5}
    more = {"limits": limits, "timer": {"tau_max": 0.4}, "on_peer_lost": "continue"}
    network = Network(load_scenario(line(2, 0.42, **more)))
    sender = Sender(network)
    network.agents[0].clear()
    sender.wait(5)
    report = sender.do(GoTo(Goal(3 + 0j)))
    assert report.state is OrderState.FAILED
    assert "r1" in report.message and "keep trying" in report.message
