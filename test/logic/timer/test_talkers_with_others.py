"""Own timers together with plans, routes of the frame, orders, bodies and lidars."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from benchmarks.shapes import Course, box, door
from hybrid_gd_ros import load_scenario, simulate
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from hybrid_gd_ros.analysis.replay import Replay
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.logic.orders.order import Cancel, Form, GoTo, OrderState
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.simulation.network import Network
from support.chaos import run_until
from support.orders import Sender
from support.puzzles import NICHE, puzzle
from support.scenarios import journey, wedge
from support.seeing import Lab, with_lidars

TIMER = {"own": {"r2": {"tau_min": 1.5, "tau_max": 2}}}


def run_on_nodes(document):
    scenario = load_scenario(document | {"timer": TIMER})
    record = Network(scenario).run()
    assert record.summary()["converged"] and np.abs(record.x - simulate(scenario).x).max() < 1e-9
    assert find_violations(record, find_rises(record)) == []
    assert Replay(record, scenario).run().first_difference is None
    return record


def test_a_robot_talks_in_every_round_while_a_plan_leads_it():
    record = run_on_nodes(puzzle(NICHE, [[1, 0], [1, 8]], [[1, 8], [1, 0]]))
    led = [jump for jump in record.jumps[1:] if jump.marks[1] == Mark.PLANNED]
    assert led and not any(jump.quiet for jump in led) and record.turns[1] < record.j[-1]


@pytest.mark.slow
def test_a_shape_gets_through_a_door():
    run_on_nodes(Course(door(0.6) | {"max_speed": 0.6}, [1.2, 4], [6.8, 4.5]).document())


def live(**more):
    document = wedge(3, anchored=False, stop={"stay": True, "tolerance": 0.005}, timer=TIMER)
    network = Network(load_scenario(document | {"limits": {"max_speed": 0.5}} | more))
    return network, Sender(network)


def test_a_quiet_robot_keeps_up_with_a_goal_and_halts_in_shape():
    network, sender = live()
    shape, order = pdist(sender.blocks), sender.send(GoTo(Goal(8 + 0j)))
    run_until(network, lambda: network.timers[0].next_round > 40)
    network.after(0.01, lambda: None)
    sender.wait(0.01)  # every robot has stepped in the round under way
    centre = sender.blocks.mean(axis=0)
    assert centre[0] > 1.9 and pdist(sender.blocks) == pytest.approx(shape)
    assert network.timers[0].on_order(Cancel(order.order.id)).state is OrderState.ACCEPTED
    sender.wait(3)
    assert sender.blocks.mean(axis=0) == pytest.approx(centre, abs=0.01)
    record = network.builder.close()
    assert record.turns[1] < record.j[-1] / 8


@pytest.mark.parametrize("gain", ["auto", 0.1, {"r1": 0.3}])
def test_a_new_shape_is_certified_for_the_same_timers(gain):
    _, sender = live(gain=gain)
    assert sender.do(Form("line", 0.8)).state is OrderState.ARRIVED
    assert sorted(pdist(sender.blocks)) == pytest.approx([0.8, 0.8, 1.6], abs=0.01)


@pytest.mark.slow
def test_a_teammate_that_drives_on_unheard_is_not_reported_as_an_obstacle():
    limits = {"radius": "auto", "workspace": box(-3, -3, 3, 3)}
    timer = {"own": {"r2": {"tau_min": 8, "tau_max": 8}}}
    document = journey([[0, 0], [-0.3, 1.8]], [[0, 0], [0.3, 1.8]], limits=limits, timer=timer)
    lab = Lab(with_lidars(document | {"stop": {"rounds": 70}}, obstacles=[box(-2, -2.1, 2, -2)]))
    lab.finish()
    record = lab.builder.record
    assert lab.at(1).real > 0 and record.turns[1] == 2
    assert not [d for jump in record.jumps for d in jump.decisions.seen if d.centre.imag > 0]
