"""Goals, shapes and cancels, from the sender's outbox to the robots."""

import math
from functools import partial

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.analysis.stages import judge_stages
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.logic.orders.order import Cancel, Form, GoTo, OrderState, Start, Stop
from hybrid_gd_ros.logic.timer.sightings import Sightings
from hybrid_gd_ros.problem.decisions import Goal, Velocity
from hybrid_gd_ros.simulation.network import Network
from support.chaos import run_until
from support.floor import Floor
from support.orders import Sender
from support.scenarios import SQUARE, wedge

ROOM = (8 * np.array(SQUARE) - 4).tolist()
LIMITS = {"radius": 0.15, "max_speed": 0.5, "workspace": ROOM}
WALL = [[1.4, -1.5], [1.6, -1.5], [1.6, 1.5], [1.4, 1.5]]
SLIT = [[[1.4, y], [1.6, y], [1.6, 4 * y / abs(y)], [1.4, 4 * y / abs(y)]] for y in (-0.3, 0.3)]
LINE = Form("line", 0.8)


def scenario(**more):
    stop = {"stay": True, "tolerance": 0.005}
    return load_scenario(wedge(3, anchored=False, limits=LIMITS, stop=stop) | more)


def live(loss=0.0, kind=Network, **more):
    network = kind(scenario(**more, **({"faults": {"loss": loss}} if loss else {})))
    return network, Sender(network, loss)


def go(x, y=0.0, heading=None):
    return GoTo(Goal(complex(x, y), heading))


def sides(points):
    return sorted(pdist(points))


def restart_timer(network):
    network.timers.clear()
    return network.add_timer()


def test_two_senders_under_loss_each_learn_the_fate_of_their_own():
    network, one = live(0.2)
    other = Sender(network, 0.2, seed=1)
    first = one.send(go(3))
    one.wait(2)
    assert 0 < first.report.progress < 0.5 and 1.5 < first.report.distance_left < 3
    assert other.do(go(0, 0.5)).state is OrderState.ARRIVED
    assert one.finish(first).state is OrderState.REPLACED
    late_copy = network.timers[0].on_order(first.order)
    assert late_copy.state is OrderState.REPLACED
    assert one.do(Cancel(first.order.id)).message == "Nothing is left to cancel."
    assert one.blocks.mean(axis=0) == pytest.approx([0, 0.5], abs=0.005)


def test_a_cancel_that_overtakes_its_order_still_cancels_it():
    network, sender = live()
    order = go(2)
    sender.do(Cancel(order.id))
    assert network.timers[0].on_order(order).state is OrderState.CANCELLED


@pytest.mark.parametrize(
    "more",
    [
        {"update": "momentum"},
        {"gain": 0.3},
        {"limits": {}},
        {"limits": LIMITS | {"obstacles": [WALL]}},
        {"objective": [{"coverage": {"area": (2 * np.array(SQUARE) - 1).tolist()}}]},
    ],
)
def test_a_team_forms_where_it_stands_and_keeps_the_shape_for_the_next_goal(more):
    _, sender = live(**more)
    sender.do(go(-1, 0.5, math.pi / 2))
    assert sender.do(Form("line", 0.8)).state is OrderState.ARRIVED
    line = np.array([[-1, -0.3], [-1, 0.5], [-1, 1.3]])
    assert sender.blocks[sender.blocks[:, 1].argsort()] == pytest.approx(line, abs=0.01)
    assert sender.do(go(-1.5, 0)).state is OrderState.ARRIVED
    assert sides(sender.blocks) == pytest.approx([0.8, 0.8, 1.6], abs=0.01)


def test_offsets_are_shared_out_unless_they_are_named():
    _, sender = live()
    before = sender.blocks
    offsets = tuple(complex(*point) + 7 for point in before[::-1])
    sender.do(Form(offsets=offsets))
    assert sender.blocks == pytest.approx(before, abs=1e-5)
    sender.do(Form(offsets=offsets, robots=("r1", "r2", "r3")))
    assert sender.blocks == pytest.approx(before[::-1], abs=0.005)


@pytest.mark.parametrize(
    ("order", "words"),
    [
        (Form("line", 0.2), "nearer than their radii"),
        (Form("line", 5), "outside the workspace"),
        (Form("line", math.nan), "outside the limits"),
        (Form("blob"), "use one of line, circle"),
        (Form(), "give either"),
        (Form(offsets=(0j, 1 + 0j)), "2 offsets for 3 robots"),
        (Form(offsets=(0j, 1j, 2j), robots=("r1", "r2", "r9")), "no robot 'r9'"),
        (Form(offsets=(0j, 1j, 1.7e308 + 1.7e308j)), "over the limit of 1,000 m"),
        (go(1.7e308, 1.7e308), "over the limit of 10,000 m"),
        (go(1, 0, 90), "give radians"),
    ],
)
def test_a_refusal_gives_the_reason_and_leaves_the_order_under_way(order, words):
    network, sender = live()
    standing = sender.send(go(1))
    report = sender.do(order)
    assert report.state is OrderState.REFUSED and words in report.message
    assert network.timers[0].report(standing.order.id).state is OrderState.ACCEPTED


def test_a_shape_that_cannot_be_certified_is_refused():
    anchors = [{"anchor": {"robot": "all", "at": "start"}}]
    _, sender = live(objective=anchors, timer={"tau_max": "paper"})
    assert "cannot be certified" in sender.do(LINE).message


@pytest.mark.parametrize("victim", ["timer", "agent"])
def test_a_shape_survives_loss_and_a_restart(victim):
    network, sender = live(0.2)
    ticket = sender.send(Form("line", 1.5))
    sender.wait(0.6)
    if victim == "timer":
        restart_timer(network)
    else:
        network.agents[1].clear()
        network.add_agent(1)
    assert sender.finish(ticket).state is OrderState.ARRIVED
    assert sides(sender.blocks) == pytest.approx([1.5, 1.5, 3], abs=0.01)


def test_the_next_timer_tells_an_outcome_that_was_never_heard():
    network, sender = live()
    ticket = sender.send(go(1))
    (timer,) = network.timers
    timer.on_order(go(-1))
    sender.outbox.on_report = lambda *_: None
    sender.wait(0.4)
    del sender.outbox.on_report
    restart_timer(network)
    assert sender.finish(ticket).state is OrderState.REPLACED


@pytest.mark.parametrize("restart", [False, True])
def test_stop_cancel_start_does_not_resume_the_goal(restart):
    network, sender = live()
    shape = sides(sender.blocks)
    ticket = sender.send(go(3))
    sender.wait(2)
    (timer,) = network.timers
    timer.stop(network.now)
    network.wake(timer)
    sender.wait(0.5)
    assert ticket.report.delay == "the team is stopped"
    stood = sender.blocks
    cancel = sender.send(Cancel())
    sender.wait(1)
    if restart:
        timer = restart_timer(network)
    run_until(network, lambda: timer.start(network.now)[0])
    network.wake(timer)
    assert sender.finish(cancel).state is OrderState.ARRIVED
    assert ticket.report.state is OrderState.CANCELLED
    assert sender.blocks == pytest.approx(stood, abs=1e-6)
    assert sides(sender.blocks) == pytest.approx(shape)


@pytest.mark.parametrize("seconds", [1, 4, 6])
def test_a_cancel_on_the_way_round_a_wall_halts_nearby_in_shape(seconds):
    _, sender = live(limits=LIMITS | {"obstacles": [WALL]})
    shape = sides(sender.blocks)
    sender.send(go(3))
    sender.wait(seconds)
    centre = sender.blocks.mean(axis=0)
    report = sender.do(Cancel())
    assert (report.state, report.message) == (OrderState.ARRIVED, "The team has halted.")
    assert math.dist(sender.blocks.mean(axis=0), centre) < 0.6
    assert sides(sender.blocks) == pytest.approx(shape, abs=0.01)


def test_a_cancel_between_shapes_leaves_the_robots_where_they_are():
    _, sender = live()
    sender.send(Form("line", 3))
    sender.wait(1.5)
    stood = sender.blocks
    sender.do(Cancel())
    assert sender.blocks == pytest.approx(stood, abs=0.21) and max(sides(stood)) < 3


def stream(network, velocity, seconds):
    for tick in range(10 * seconds):
        network.after(tick / 10, lambda: network.timers[0].on_velocity(velocity, network.now))


def test_a_joystick_off_centre_takes_no_goal_over():
    network, sender = live()
    ticket = sender.send(go(1))
    stream(network, Velocity(0.002 + 0j, 0.004), 10)
    assert sender.finish(ticket).state is OrderState.ARRIVED
    sender.wait(3)
    assert sender.blocks.mean(axis=0) == pytest.approx([1, 0], abs=1e-6)


def test_a_real_velocity_takes_over_and_the_goal_is_not_reached():
    network, sender = live(stop={"stay": True, "rounds": 50})
    ticket = sender.send(go(3))
    sender.wait(1)
    stream(network, Velocity(0.1j), 1)
    report = sender.finish(ticket)
    assert report.state is OrderState.REPLACED and "cmd_vel" in report.message
    sender.wait(3)
    beat = network.timers[0].heartbeat(network.now)
    assert beat.arrived is False and "cmd_vel took over" in beat.warning
    _, goal, drive = judge_stages(network.run(offline=False), [])
    assert (goal["what"], goal["reached"]) == ("live: to (3, 0) at 0 rad", False)
    assert "cmd_vel" in drive["what"]


def test_a_jam_fails_the_order():
    together = [{"consensus": {"graph": "ring"}}]  # which no bodies can do
    _, sender = live(objective=together)
    report = sender.do(go(0.2))
    assert report.state is OrderState.FAILED and "jammed: r1 is blocked by" in report.message


@pytest.mark.slow
def test_an_order_ends_when_the_bodies_are_there_and_fails_if_one_is_held():
    base = {"preset": "turtlebot3", "pose": "mocap"}
    physics = {"command_delay": 0.1, "pose_delay": 0.1}
    floor, sender = live(kind=Floor, base=base, simulation=physics, limits={"radius": 0.11})
    for order in (go(0.3, 0.2), Form("line", 0.5)):
        assert sender.do(order).state is OrderState.ARRIVED
        there = floor.path[-1]
        sender.wait(1)
        assert floor.errors().max() < 0.015 and floor.path[-1] == pytest.approx(there, abs=0.002)
    floor.held = True
    report = sender.do(go(2))
    assert report.state is OrderState.FAILED and "r1" in report.message


@pytest.mark.slow
def test_shapes_and_cancels_replay_from_the_bag(cli, tmp_path):
    from support.bags import Tape, write_ours

    messages = []
    tape = partial(Tape, emit=lambda *message: messages.append(message))
    network, sender = live(0.2, tape, stop={"stay": True, "rounds": 110}, control_rate=1)
    sender.do(Form("line", 0.8))
    sender.send(go(3))
    sender.wait(1)
    sender.do(Cancel())
    sender.do(Form(offsets=(0j, 0.7 + 0j, 0.7j)))
    network.run(offline=False)
    bag = write_ours(tmp_path / "bag", messages)
    found = cli("analyze", bag, "--strict", "--json")
    assert found.code == 0
    assert [(stage["what"][:12], stage["reached"]) for stage in found.json["stages"][1:]] == [
        ("live: form a", True),
        ("live: to (3,", False),
        ("live: to (0.", True),
        ("live: form t", True),
    ]
    assert cli("replay", bag, "--json").json["max_difference"] <= 1e-9


def form_wide_and_go(sender):
    sender.send(Form("line", 3))
    sender.wait(0.5)
    sender.send(go(0, 1))
    sender.wait(0.5)


def form_wide_stop_and_restart(sender):
    sender.send(Form("line", 3))
    sender.wait(1)
    sender.do(Stop())
    restart_timer(sender.network)


@pytest.mark.parametrize("before", [form_wide_and_go, form_wide_stop_and_restart])
def test_a_cancel_halts_robots_that_have_yet_to_form_whatever_came_between(before):
    network, sender = live()
    before(sender)
    stood = sender.blocks
    cancel = sender.send(Cancel())
    sender.do(Start(network.timers[0].standing_stop.name))
    assert sender.finish(cancel).message == "The team has halted."
    sender.wait(3)
    assert sender.blocks == pytest.approx(stood, abs=0.25) and max(sides(stood)) < 4


def test_a_cancel_says_when_the_robots_must_first_form_again():
    _, sender = live(limits=LIMITS | {"obstacles": SLIT})
    sender.send(go(3))
    run_until(sender.network, lambda: sender.blocks[:, 0].max() > 2.05)
    assert "must first form again, and drive up to" in sender.send(Cancel()).report.message


def test_a_cancel_while_robots_pass_does_not_slow_later_trips():
    def trip(sender):
        began = sender.network.now
        assert sender.do(go(0, 2.5)).state is OrderState.ARRIVED
        return sender.network.now - began

    _, sender = live()
    swapped = tuple(complex(*point) for point in sender.blocks[[0, 2, 1]])
    sender.send(Form(offsets=swapped, robots=("r1", "r2", "r3")))
    run_until(sender.network, lambda: min(sides(sender.blocks)) < 0.47)
    sender.do(Cancel())
    assert min(sides(sender.blocks)) < 0.5
    assert trip(sender) < 1.15 * trip(live()[1])


def test_no_late_copy_revives_a_cancelled_order_after_a_restart():
    network, sender = live()
    ticket = sender.send(go(3))
    sender.do(Cancel())
    timer = restart_timer(network)
    sender.wait(5)
    assert timer.on_order(ticket.order).state is OrderState.CANCELLED


def test_a_timer_that_dies_with_a_cancel_has_told_nobody_of_it():
    network, sender = live()
    ticket = sender.send(go(1))
    (timer,) = network.timers
    report = timer.on_order(Cancel())
    assert not timer.may_tell(report, network.now) and not timer.follow_orders(network.now)
    restart_timer(network)
    assert sender.finish(ticket).state is OrderState.ARRIVED


@pytest.mark.parametrize("order", [go(1), LINE, Cancel()])
def test_an_order_keeps_the_seen_obstacles_and_is_checked_against_them(order, monkeypatch):
    bin = Disc(-2.5 + 0j, 0.4)
    monkeypatch.setattr(Sightings, "next_seen", lambda *_: (bin,))
    network, sender = live(objective=[{"anchor": {"robot": "all", "at": "start"}}])
    (timer,) = network.timers
    sender.send(go(0.5))
    assert timer.on_order(order).state is OrderState.ACCEPTED and timer.decisions.seen == (bin,)
    assert "an obstacle at (-2.5, 0) stands on the place of" in sender.do(go(-2.5)).message


def test_status_forgets_a_velocity_that_was_held_back():
    network, sender = live()
    stream(network, Velocity(0.5 + 0j), 12)
    sender.wait(12)
    assert "cmd_vel is held back" in network.timers[0].heartbeat(network.now).problem
    sender.wait(6)
    assert not network.timers[0].heartbeat(network.now).problem
