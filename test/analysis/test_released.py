"""Bags that the releases recorded. They must pass for good, so never record them anew."""

import pytest

pytest.importorskip("rosbags")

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
