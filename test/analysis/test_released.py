"""Bags that the releases recorded. They must pass for good, so never record them anew."""

from itertools import groupby

import pytest

pytest.importorskip("rosbags")

from hybrid_gd_ros.analysis.bags.reader import Bag
from hybrid_gd_ros.analysis.bags.recording import read_recording
from hybrid_gd_ros.descent.marks import Mark
from support.scenarios import ROOT

BAGS = ROOT / "test/fixtures/released"


@pytest.mark.parametrize(
    ("name", "rounds", "causes"),
    [
        ("sidesteps", 35, {"r1, r2, r3, r4 sidestepped"}),
        ("absent", 46, {"r3 rejoined"}),
        ("bases", 40, set()),
    ],
)
def test_a_released_bag_is_judged_and_replayed_as_it_was(cli, name, rounds, causes):
    analysis = cli("analyze", BAGS / f"{name}.mcap", "--strict", "--json")
    assert analysis.code == 0 and analysis.json["converged"] and analysis.json["rounds"] == rounds
    assert {rise["cause"] for rise in analysis.json["rises"]} == causes
    assert_replays(cli, name)


@pytest.mark.parametrize(
    ("name", "rounds"), [("passing", 22), ("carried", 49), ("walls", 42), ("lost", 49)]
)
def test_a_bag_of_the_second_step_rules_is_judged_and_replayed_as_it_was(cli, name, rounds):
    analysis = cli("analyze", BAGS / f"{name}.mcap", "--strict", "--json")
    assert analysis.code == 0 and analysis.json["converged"] and analysis.json["rounds"] == rounds
    assert_replays(cli, name)


def assert_replays(cli, name):
    replay = cli("replay", BAGS / f"{name}.mcap", "--json")
    assert replay.code == 0 and replay.json["matches"] and not replay.json["unchecked_blocks"]


def read(name):
    return read_recording(BAGS / f"{name}.mcap").record


def marks(record):
    return {Mark(mark) for jump in record.jumps[1:] for mark in jump.marks}


@pytest.mark.parametrize(
    ("name", "rounds", "converged"),
    [
        ("plan", 39, True),
        ("seen", 30, True),
        ("own_timers", 114, True),
        ("orders", 90, True),
        ("medial", 39, True),
        ("medial_ways", 33, True),
        ("beside_absent", 60, False),
    ],
)
def test_a_bag_of_the_third_step_rules_is_judged_and_replayed(cli, name, rounds, converged):
    assert read(name).scenario.source.rules == 3
    analysis = cli("analyze", BAGS / f"{name}.mcap", "--strict", "--json")
    assert analysis.code == 0 and analysis.json["rounds"] == rounds
    assert analysis.json["converged"] is converged
    assert_replays(cli, name)


def test_a_bag_holds_a_plan():
    record = read("plan")
    assert Mark.PLANNED in marks(record)
    assert any(lead.point for jump in record.jumps for lead in jump.decisions.leads)


def test_a_bag_holds_a_way_round_a_seen_obstacle():
    record = read("seen")
    assert any(jump.decisions.seen for jump in record.jumps) and Mark.ROUTED in marks(record)


def test_a_bag_holds_a_robot_with_its_own_timer():
    assert sum(1 in jump.quiet for jump in read("own_timers").jumps) == 102


def test_a_bag_holds_orders_a_stop_and_a_start():
    jumps = read("orders").jumps
    orders = {jump.decisions.order: jump.decisions for jump in reversed(jumps)}
    assert list(orders) == ["cancel", "far", "form", "go", ""]
    assert orders["go"].goal and orders["form"].shape.name == "line"
    with Bag(BAGS / "orders.mcap") as bag:
        triggers = [data for topic, _, data in bag.messages() if topic.name.endswith("trigger")]
    stopped = [phase for phase, _ in groupby(b"stopped" in data for data in triggers)]
    assert stopped == [False, True, False]


def test_two_bags_hold_routes_on_a_medial_axis():
    carried, apart = read("medial"), read("medial_ways")
    assert all(record.scenario.limits.router.roadmap.medial for record in (carried, apart))
    assert any(len(jump.decisions.route) > 1 for jump in carried.jumps)
    assert Mark.ROUTED in marks(apart)


def test_a_bag_holds_a_robot_that_an_absent_neighbour_froze():
    record = read("beside_absent")
    last = record.jumps[-1]
    assert list(last.absent) == [0] and last.decisions.goal
    assert last.x[2:] == pytest.approx([0.55, 0])
