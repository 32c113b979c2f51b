"""Groups, paths and spares, from the sender's outbox to the robots."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from hybrid_gd_ros import ScenarioError, load_scenario, simulate
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from hybrid_gd_ros.analysis.replay import Replay
from hybrid_gd_ros.analysis.stages import judge_stages
from hybrid_gd_ros.logic.orders.order import Cancel, Follow, Form, GoTo, Join, OrderState, Split
from hybrid_gd_ros.logic.team_status import TeamStatus
from hybrid_gd_ros.logic.wire.decisions import DECISIONS
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.simulation.network import Network
from hybrid_gd_ros.views.status import Status
from support.chaos import run_until
from support.operations import Points
from support.orders import Sender
from support.scenarios import ROOT
from support.seeing import box

LIMITS = {"radius": 0.12, "max_speed": 0.4, "workspace": box(-5, -4, 5, 4)}
RING = [{"formation": {"graph": "ring", "shape": "grid", "spacing": 0.6}}]
HEAVY_BALL = {"class": f"{ROOT}/config/heavy_ball.py:HeavyBall"}
LEFT, RIGHT = ("r1", "r2", "r3"), ("r4", "r5", "r6")


def document(count=6, **more):
    robots = {"count": count, "layout": "grid", "spacing": 0.6}
    stop = {"stay": True, "tolerance": 0.005}
    return {"robots": robots, "objective": RING, "limits": LIMITS, "stop": stop} | more


def live(loss=0.0, **more):
    network = Network(
        load_scenario(document(**more, **({"faults": {"loss": loss}} if loss else {})))
    )
    sender = Sender(network, loss)
    run_until(network, lambda: network.timers[0].decisions.status.arrived)
    return network, sender


def go(x, y, *group, **more):
    return GoTo(Goal(complex(x, y)), group=group, **more)


def path(*points, **more):
    return Follow(tuple(Goal(complex(*point)) for point in points), **more)


def arrives(sender, *orders):
    tickets = [sender.send(order) for order in orders]
    reports = [sender.finish(ticket) for ticket in tickets]
    assert all(report.state is OrderState.ARRIVED for report in reports), reports


def assert_sound(network):
    """The record breaks no guarantee, and replays."""
    record = network.builder.close()
    assert find_violations(record, find_rises(record)) == []
    replay = Replay(record, network.scenario).run()
    assert replay.first_difference is None and replay.checked
    return record


def status(network):
    heard = TeamStatus()
    for node in (*network.timers, *(agent for agents in network.agents for agent in agents)):
        heard.on_heartbeat(node.heartbeat(network.now), 0)
    return Status.of(heard.rows(0))


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"loss": 0.2},
        {"update": "momentum"},
        {"update": HEAVY_BALL, "timer": {"talk": {"threshold": 0.0005}}},
        {"timer": {"talk": {"threshold": 0.0005}}, "loss": 0.2},
        {"limits": {}},
        {"limits": LIMITS | {"obstacles": [box(-0.5, -2.2, 0.5, -1.8)]}},
        {"timer": {"own": {"r6": {"tau_min": 1, "tau_max": 1.5}}}},
    ],
)
def test_a_robot_goes_to_its_charger_stays_there_and_comes_back_into_shape(more):
    network, sender = live(**more)
    shape, before = pdist(sender.blocks), sender.blocks
    arrives(sender, go(0, -3, "r6"))
    assert sender.blocks[:5] == pytest.approx(before[:5], abs=0.01)
    arrives(sender, go(2, 1))
    assert sender.blocks[:5].mean(axis=0) == pytest.approx([2, 1], abs=0.01)
    assert sender.blocks[5] == pytest.approx([0, -3], abs=0.01)
    stood = sender.blocks
    arrives(sender, Join())
    assert pdist(sender.blocks) == pytest.approx(shape, abs=0.02)
    assert sender.blocks[:5] == pytest.approx(stood[:5], abs=0.02)
    assert network.timers[0].decisions.shape is None  # the scenario's own objective is back
    stages = judge_stages(assert_sound(network), [])
    charger = next(stage for stage in stages if stage["robots"] == ["r6"])
    assert charger["reached"] and "(0, -3)" in charger["what"] and stages[-1]["reached"]


def test_a_team_that_covers_a_floor_joins_where_it_was_sent():
    limits = LIMITS | {"obstacles": [box(2, -3, 2.2, -2)]}
    network, sender = live(
        count=3, objective=[{"coverage": {"area": box(-1, -1, 1, 1)}}], limits=limits
    )
    arrives(sender, GoTo(Goal(2, 1.0)))
    stood = sender.blocks
    arrives(sender, Split(group=("r1",)))
    arrives(sender, Join())
    assert sender.blocks == pytest.approx(stood, abs=0.01)
    assert network.timers[0].decisions.shape is None
    assert_sound(network)


@pytest.mark.parametrize(("width", "loss"), [(0.5, 0), (1.1, 0.2)])
def test_two_groups_cross_in_a_corridor(width, loss):
    walls = [box(-1, width / 2, 1, 4), box(-1, -4, 1, -width / 2)]
    starts = {f"r{k}": [x, 0] for k, x in enumerate((-2.5, -2, 2, 2.5), 1)}
    robots = [{"name": name, "start": start} for name, start in starts.items()]
    anchors = [{"anchor": {"robot": "all", "at": "start"}}]
    more = {"robots": robots, "objective": anchors, "limits": LIMITS | {"obstacles": walls}}
    network, sender = live(loss, **more)
    arrives(sender, go(3.5, 0, "r1", "r2"), go(-3.5, 0))
    assert sender.blocks[:, 0] == pytest.approx([3.25, 3.75, -3.75, -3.25], abs=0.01)
    assert assert_sound(network).min_separation >= 0.24


def test_a_parked_group_makes_way_and_returns():
    _, sender = live()
    arrives(sender, go(2, 0, "r1", "r2"))
    parked = sender.blocks[:2]
    arrives(sender, go(4, 0))
    sender.wait(3)
    assert sender.blocks[:2] == pytest.approx(parked, abs=0.01)


@pytest.mark.parametrize(
    ("order", "words"),
    [
        (go(3, 3, "r2"), "r1, of another group, is on its way to the place of r2"),
        (go(0.6, 0.3, "r2"), "of another group, stands on the place of r2"),
        (path((1, 2), (3, 3), (0, 3), group=("r2",)), "at point 2, (3, 3), r1"),
        (path((-1, 0), (9, 0), (0, 0)), "at point 2, (9, 0), the team cannot stand there"),
        (path(), "0 points"),
        (go(1, 1, speed=0), "its speed is 0 m/s"),
        (go(1, 1, "r9"), "no robot 'r9'"),
        (Split(group=("r2", "r2")), "names a robot twice"),
        (Form("line", 0.1, group=("r2", "r3")), "nearer than their radii"),
    ],
)
def test_a_refusal_names_its_cause_and_splits_nobody_off(order, words):
    network, sender = live()
    sender.send(go(3, 3, "r1"))
    report = sender.do(order)
    assert report.state is OrderState.REFUSED and words in report.message
    assert len(network.timers[0].decisions.groups) == 2


def test_a_group_that_cannot_be_certified_is_refused():
    anchors = [{"anchor": {"robot": "all", "at": "start"}}]
    _, sender = live(objective=anchors, timer={"tau_max": "paper"})
    assert "cannot be certified" in sender.do(Split(group=("r1",))).message


def test_each_group_has_its_own_order_and_the_team_may_be_left_empty():
    network, sender = live()
    left, right = sender.send(go(-3, -2, *LEFT)), sender.send(go(3, 2, *RIGHT))
    assert "join some first" in sender.do(go(0, 0)).message
    assert sender.do(Cancel(left.order.id)).message == "The group has halted."
    network.timers.clear()
    network.add_timer()
    assert sender.finish(right).state is OrderState.ARRIVED
    assert sender.finish(left).state is OrderState.CANCELLED
    arrives(sender, Join())
    assert sender.blocks.mean(axis=0) == pytest.approx([0, 0], abs=0.01)


def test_a_cancel_says_whom_it_misses_and_cancels_the_orders_of_all_that_it_names():
    _, sender = live(count=3)
    tickets = [sender.send(go(-4, -3, "r1")), sender.send(go(4, -3, "r2"))]
    going_on = " This does not halt the split-off r1, r2."
    assert sender.do(Cancel()).message == f"Nothing is left to cancel.{going_on}"
    sender.send(go(0, 3))
    assert sender.do(Cancel()).message == f"The team has halted.{going_on}"
    assert sender.do(Cancel(group=("r1", "r2"))).message == "The group has halted."
    assert [sender.finish(ticket).state for ticket in tickets] == [OrderState.CANCELLED] * 2


def test_a_cancel_splits_off_no_robot_that_rests():
    network = Network(load_scenario(with_spare()))
    sender = Sender(network)
    assert sender.do(Cancel(group=("r1", "r3"))).message == "Nothing is left to cancel."
    sender.send(go(-4, 0, "r1"))
    arrives(sender, Cancel(group=("r1", "r2", "r3")))
    assert [group.robots for group in network.timers[0].decisions.groups] == [(1,), (0,)]


def test_status_tells_of_a_cancel_only_until_any_group_has_a_later_order():
    network, sender = live(count=2)
    sender.send(go(3, 0))
    arrives(sender, Cancel())
    assert "was cancelled" in str(status(network))
    arrives(sender, go(-1, 0, "r1"))
    assert "was cancelled" not in str(status(network))


@pytest.mark.parametrize("shape", [Form("line", 0.6), Form(offsets=(0j, 0.6, 1.2, 1.8))])
def test_a_shape_that_was_ordered_meanwhile_takes_newcomers_in(shape):
    _, sender = live()
    arrives(sender, go(0, -3, "r1", "r2"), shape)
    arrives(sender, Join(group=("r1",)))
    arrives(sender, Join())
    distances = pdist(sender.blocks)
    assert distances.min() > 0.35 and distances.max() < 3.02


@pytest.mark.parametrize("restart", [False, True])
def test_a_parked_robot_may_be_switched_off_even_under_hold(restart):
    network, sender = live()
    arrives(sender, go(2, 0, "r6"), go(2.4, 0, "r5"))
    sender.wait(2)
    switch_off(network, 5)
    sender.wait(3)
    if restart:
        network.timers.clear()
        network.add_timer()
    arrives(sender, go(4, 0))
    assert network.agents[4][0].x == pytest.approx([2.4, 0], abs=0.01)
    assert status(network).ok and "parked" in str(status(network))
    assert "r6 must first be up" in sender.do(Join()).message
    network.add_agent(5)
    sender.wait(3)
    arrives(sender, go(0, 2))
    arrives(sender, Join())
    assert pdist(sender.blocks).max() < 1.4 and assert_sound(network).min_separation >= 0.24


def switch_off(network, robot):
    agent = network.agents[robot].pop()
    network.memories[robot] = agent.memory(agent.x.tolist())


def test_a_robot_that_is_off_stays_parked_while_the_timer_hears_nobody():
    network, sender = live(count=2)
    arrives(sender, go(-1, 0, "r1"))
    for robot in (0, 1):
        switch_off(network, robot)
        sender.wait(4)
    assert "r1 at (-1, 0)" in str(status(network))
    network.add_agent(1)
    sender.wait(3)
    arrives(sender, go(1, 0))


def test_every_robot_may_be_parked_and_off():
    network = Points(load_scenario(document(2)))
    sender = Sender(network)
    arrives(sender, Split(group=("r1", "r2")))
    switch_off(network, 0)
    switch_off(network, 1)
    sender.wait(4)
    assert status(network).ok
    network.add_agent(1)
    sender.wait(3)
    arrives(sender, go(1, 0, "r2"))


@pytest.mark.parametrize("robot", [1, 2])
def test_a_parked_or_spare_robot_takes_no_order_once_it_counts_as_off(robot):
    network = Network(load_scenario(with_spare()))
    sender = Sender(network)
    arrives(sender, Split(group=("r2",)))
    sender.wait(6)
    switch_off(network, robot)
    sender.wait(2.2)
    assert "must first be up" in sender.send(Join(group=(f"r{robot + 1}",))).report.message


@pytest.mark.parametrize("returns", [True, False])
def test_a_robot_on_its_own_is_waited_for_before_its_order_fails(returns):
    network, sender = live(on_peer_lost="continue")
    ticket = sender.send(go(3, 2, "r1"))
    sender.wait(2)
    switch_off(network, 0)
    sender.wait(10)
    assert not ticket.report.final and "nothing is heard from r1" in ticket.report.delay
    if returns:
        network.add_agent(0)
    assert sender.finish(ticket).state is (OrderState.ARRIVED if returns else OrderState.FAILED)


def with_spare(**more):
    starts = [[-0.3, 0], [0.3, 0], [2, 0]]
    robots = [{"name": f"r{k}", "start": start} for k, start in enumerate(starts, 1)]
    robots[2]["spare"] = True
    line = [{"formation": {"graph": "line", "shape": "line", "spacing": 0.6}}]
    return document(robots=robots, objective=line) | more


@pytest.mark.parametrize("objective", [None, [{"coverage": {"area": box(-1, -1, 1, 1)}}]])
def test_a_spare_need_not_be_up_is_kept_clear_of_and_can_be_joined(objective):
    network = Network(load_scenario(with_spare(**({"objective": objective} if objective else {}))))
    network.agents[2].clear()
    sender = Sender(network)
    assert status(network).ok and "spare" in str(status(network))
    assert "r3 must first be up" in sender.do(Join(group=("r3",))).message
    network.add_agent(2)
    arrives(sender, go(3.5, 0))
    assert sender.blocks[2] == pytest.approx([2, 0]) and status(network).ok
    assert sender.blocks[:2].mean(axis=0) == pytest.approx([3.5, 0], abs=0.01)
    assert sender.do(Join()).message == "Nobody is left to join."
    arrives(sender, Join(group=("r3",)))
    assert pdist(sender.blocks).max() < 1.5 and assert_sound(network).min_separation >= 0.24


def test_a_spare_can_be_sent_out_when_no_other_robot_is_left():
    objective = [{"coverage": {"area": box(-1, -1, 1, 1)}}]
    network = Points(load_scenario(with_spare(objective=objective, on_peer_lost="continue")))
    sender = Sender(network)
    sender.wait(2)
    switch_off(network, 0)
    switch_off(network, 1)
    sender.wait(4)
    arrives(sender, go(2, 1, "r3"))
    assert sender.blocks[0] == pytest.approx([2, 1], abs=0.01)


def test_an_order_for_a_spare_is_not_judged_before_its_first_round():
    network = Network(load_scenario(with_spare()))
    Sender(network).wait(3)
    timer, order = network.timers[0], go(2, 1, "r3")
    assert timer.on_order(order).state is OrderState.ACCEPTED
    timer.follow_orders(network.now)
    assert timer.report(order.id).state is OrderState.ACCEPTED


def test_a_mission_ends_without_its_spare():
    scenario = load_scenario(with_spare(mission=[{"go": [3.5, 0]}]))
    summary = simulate(scenario).summary()
    assert summary["converged"] and summary["x"]["r3"] == [2, 0] and not summary["absent"]
    assert summary["idle_fraction"] == 0


def speeds(record, robot=0):
    return np.abs(np.diff(record.x.view(complex)[:, robot])) / np.diff(record.t)


CIRCLE = [[1.5 * np.sin(a), 1.5 * np.cos(a) - 1.5] for a in np.linspace(0.1, 6, 90).tolist()]


@pytest.mark.parametrize("points", [[[1, 0], [1, 1], [-1, 1]], CIRCLE])
@pytest.mark.parametrize("count", [2, 4])
def test_a_path_is_driven_in_shape_at_its_speed_with_no_halt(points, count):
    points = np.array(points).tolist()
    mission = [{"follow": {"points": points, "speed": 0.2}}]
    record = simulate(load_scenario(document(count, mission=mission, stop={"tolerance": 0.005})))
    assert record.summary()["converged"]
    moving = np.trim_zeros(speeds(record).round(6))[:-1]
    assert moving.min() > 0.13 and moving.max() < 0.2001
    centres = record.x.view(complex).mean(axis=1)
    assert all(np.abs(centres - complex(*point)).min() < 0.03 for point in points)
    assert np.ptp([pdist(x.reshape(-1, 2)) for x in record.x], axis=0).max() < 1e-6


def test_a_path_goes_round_a_wall_between_its_points_with_no_halt():
    limits = LIMITS | {"obstacles": [box(1.8, 0.8, 3.2, 1.2)]}
    mission = [{"follow": [[2.5, -1], [2.5, 2.5], [0, 2.5]]}]
    record = simulate(load_scenario(document(2, mission=mission, limits=limits, stop={})))
    assert record.summary()["converged"]
    assert np.trim_zeros(speeds(record).round(6))[:-2].min() > 0.02


def test_a_robot_on_its_own_keeps_to_the_speed_round_walls():
    network, sender = live(limits=LIMITS | {"obstacles": [box(1.5, -1, 1.7, 1)]})
    arrives(sender, go(3, 0, "r6", speed=0.1))
    assert speeds(network.builder.close(), 5).max() < 0.106


def test_a_robot_skips_no_point_that_it_must_go_round_a_wall_to_reach_and_to_leave():
    network, sender = live(count=2, limits=LIMITS | {"obstacles": [box(1, 0.2, 1.2, 4)]})
    arrives(sender, path((1.6, 0.8), (0.5, 1), group=("r2",)))
    assert np.abs(network.builder.close().x.view(complex)[:, 1] - (1.6 + 0.8j)).min() < 0.03


def test_a_scenario_names_the_point_that_cannot_be_reached():
    with pytest.raises(ScenarioError, match=r"at point 2, \(9, 0\)"):
        load_scenario(document(mission=[{"follow": {"points": [[1, 0], [9, 0], [0, 0]]}}]))


@pytest.mark.slow
def test_analyze_judges_each_group_and_the_bag_replays(cli, tmp_path):
    from support.bags import Tape, write_ours

    messages = []
    more = {"faults": {"loss": 0.2}, "control_rate": 2}
    network = Tape(load_scenario(document(4, **more)), lambda *message: messages.append(message))
    sender = Sender(network, 0.2)
    arrives(sender, go(1.5, 1, "r1", "r2"), path((-1, 0), (-1, -1), speed=0.3))
    sender.send(go(-4, 3, "r1"))
    arrives(sender, Join())
    sender.wait(1)
    bag = write_ours(tmp_path / "bag", messages)
    found = cli("analyze", bag, "--strict", "--json", "--report", tmp_path / "report.html")
    assert found.code == 0
    judged = {stage["what"]: stage["reached"] for stage in found.json["stages"]}
    assert judged["live: to (1.5, 1) at 0 rad (r1, r2)"]
    assert judged["live: follow 2 points to (-1, -1) (r3, r4)"]
    assert not judged["live: to (-4, 3) at 0 rad (r1)"]
    assert cli("replay", bag, "--json").json["max_difference"] <= 1e-9
    assert cli("analyze", bag).out.count("\nStage ") == len(judged)


@pytest.mark.parametrize(
    "words",
    [
        {"robots": "0,9"},
        {"robots": "0,0"},
        {"robots": ""},
        {"unplaced": "7"},
        {"robots": "0", "others": "robots~1"},
        {"stage": "1", "shape": "line:0,0,1:0,1"},
        {"stage": "1", "shape": ":0,0,1,1:0,1", "robots": "0,1"},
    ],
)
def test_groups_from_the_network_must_fit_the_team(words):
    mission = load_scenario(document(3)).mission
    assert not mission.admits(DECISIONS.read(words))
    assert not load_scenario(document(3, stop={})).mission.admits(DECISIONS.read({"unplaced": "1"}))
