"""Own timers, and a user's law with a rule for talking, on the real nodes."""

import numpy as np
import pytest

pytest.importorskip("rclpy")
pytest.importorskip("mcap")
pytest.importorskip("rosbags")

from hybrid_gd_ros.analysis.bags.recording import read_recording
from hybrid_gd_ros.descent.marks import Mark
from support.scenarios import ROOT, ring, save, solve


def test_a_live_run_equals_the_simulator_and_its_slow_robot_sends_less(stage, cli):
    timer = {"tau_min": 0.2, "tau_max": 0.3, "own": {"r2": {"tau_min": 1.5, "tau_max": 2.5}}}
    document = ring(3, timer=timer, stop={"rounds": 30}, control_rate=5)
    bag, expected = stage.folder / "bag", solve(document)
    path = save(stage.folder, document)
    assert stage.cli("run", path, "--record", bag, "--processes", 1).code == 0

    record = read_recording(bag).record
    calm = next((jump.j for jump in record.jumps[1:] if jump.marks.max() > Mark.STEP), 31)
    assert calm > 1  # a busy machine may make a robot sit out; `replay` judges what follows
    assert np.abs(record.x[:calm] - expected.x[:calm]).max() < 1e-9
    found = cli("analyze", bag, "--json").json
    assert found["checked"] and not found["violations"]
    sent = {name: found["topics"][f"/{name}/block"]["messages"] for name in ("r1", "r2")}
    assert calm < 31 or sent["r1"] - sent["r2"] >= 20
    assert cli("replay", bag, "--json").json["matches"]


def test_a_trail_of_several_frames_reaches_the_bag_whole(stage, cli):
    timer = {"tau_min": 0.04, "tau_max": 0.04, "own": {"r2": {"tau_min": 5, "tau_max": 5}}}
    document = ring(3, timer=timer, gain=0.05, stop={"rounds": 140}, control_rate=5)
    bag, path = stage.folder / "bag", save(stage.folder, document)
    live = stage.cli("run", path, "--record", bag, "--processes", 1, "--json").json
    found = cli("analyze", bag, "--json").json
    assert found["checked"] and not found["violations"] and found["blocks_sent"] == live["messages"]
    assert len(np.unique(read_recording(bag).record.x[:, 2:4], axis=0)) > 70  # its quiet steps
    assert cli("replay", bag, "--json").json["matches"]


def test_a_live_run_of_a_users_law_and_rule_equals_the_simulator(stage, cli):
    rule = {"class": f"{ROOT}/config/shrinking.py:Shrinking", "params": {"first": 0.3}}
    update = {"class": f"{ROOT}/config/heavy_ball.py:HeavyBall"}
    timer = {"tau_min": 0.2, "tau_max": 0.3, "talk": rule}
    document = ring(3, timer=timer, update=update, stop={"rounds": 30}, control_rate=5)
    bag, expected = stage.folder / "bag", solve(document)
    path = save(stage.folder, document)
    live = stage.cli("run", path, "--record", bag, "--processes", 1, "--json").json

    found = cli("analyze", bag, "--scenario", path, "--json").json
    assert found["checked"] and not found["violations"] and not found["certified"]
    assert found["blocks_sent"] == live["messages"] < 3 * 25
    assert cli("replay", bag, "--scenario", path, "--json").json["matches"]
    if not live["idle_fraction"]:  # a busy machine may make a robot sit out
        assert np.abs(np.ravel(list(live["x"].values())) - expected.x[-1]).max() < 1e-9
        assert live["messages"] == expected.messages[-1]
