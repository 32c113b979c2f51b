"""`hybrid-gd run`, as a user calls it."""

import os
import resource
import signal

import numpy as np
import pytest

pytest.importorskip("rclpy")

from sensor_msgs.msg import JointState
from visualization_msgs.msg import MarkerArray

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.wire.fields import seconds
from support.scenarios import SQUARE, assert_same_summary, reference, ring, save, solve
from support.stage import COMMAND, alive, children_of, words_of

ENDLESS = ring(2, stop={"tolerance": 0})


def read(folder, scenario=None):
    pytest.importorskip("rosbags")
    from hybrid_gd_ros.analysis.bags.recording import read_recording

    return read_recording(folder, scenario)


def assert_equal_until_a_robot_sits_out(record, expected):
    """A busy machine may make a robot sit out. From then on, `replay` is the judge."""
    full = next((p.j for p in record.jumps[1:] if p.marks.max() > 3), len(record.jumps))
    full = min(full, len(expected.jumps))
    assert np.abs(record.x[:full] - expected.x[:full]).max() < 1e-9
    assert record.summary()["idle_fraction"] < 0.5


def slow_reference():
    """The authors' second experiment, with time stretched so that a busy machine keeps up."""
    document, _ = reference("eta-at-minimiser")
    periods = [5 * period for period in document["timer"]["periods"][:10]]
    return {**document, "gain": 0.2, "timer": {"periods": periods}, "control_rate": 0.7}


LLOYD = {
    "robots": {"count": 3, "layout": "line", "spacing": 0.3, "centre": [0.5, 0.5]},
    "objective": [
        {"coverage": {"area": SQUARE, "repartition": True}},
        {"consensus": {"graph": "line"}},
    ],
    "limits": {"radius": 0.1, "max_speed": 0.3, "workspace": SQUARE},
    "stop": {"rounds": 15},
    "control_rate": 200,
}


@pytest.mark.parametrize(
    ("document", "options"),
    [(slow_reference(), []), (LLOYD, ["--processes", 1]), ("tether", ["--speed", 2])],
    ids=["slow control", "limits and repartition in one process", "own class on simulated time"],
)
def test_run_equals_simulate_and_its_bag_gives_the_same(stage, cli, document, options):
    pytest.importorskip("mcap")
    path = (
        document if isinstance(document, str) else save(stage.folder, document, "it's $x: ü.yaml")
    )
    bag, expected = stage.folder / "bag", solve(path)
    result = stage.cli("run", path, "--json", "--record", bag, *options)
    assert result.code == 0 and "Traceback" not in result.err
    assert_equal_until_a_robot_sits_out(read(bag, expected.scenario).record, expected)
    found = cli("analyze", bag, "--json", "--scenario", path).json
    assert found["first_round"] == 0
    assert_same_summary(found, result.json)
    assert cli("replay", bag, "--json", "--scenario", path).json["max_difference"] <= 1e-9
    again = cli("run", path, "--record", bag)
    assert again.code == 2 and "never overwrites" in again.err


def test_set_reaches_every_node_and_the_bag(stage, cli):
    pytest.importorskip("mcap")
    path, bag = save(stage.folder, ring(2)), stage.folder / "bag"
    changes = ["stop={rounds: 6}", 'objective.anchor.at=[3, "4"]', "frame='it''s $ü #1'"]
    options = [word for change in changes for word in ("--set", change)]
    result = stage.cli("run", path, *options, "--json", "--record", bag)
    assert (result.code, result.json["rounds"]) == (0, 6)
    expected = load_scenario(path, changes)
    assert read(bag).scenario.fingerprint == expected.fingerprint != load_scenario(path).fingerprint
    assert_same_summary(cli("analyze", bag, "--json").json, result.json)
    assert cli("replay", bag, "--json").json["matches"]
    assert not cli("replay", bag, "--scenario", path, *options, "--json").json["changed_scenario"]


def test_a_run_with_losses_replays_exactly(stage, cli):
    pytest.importorskip("mcap")
    faults = {"loss": 0.3, "delay": 0.02, "outages": [{"robot": "r2", "from": 0.5, "to": 3}]}
    document = ring(3, faults=faults, on_peer_lost="continue", peer_timeout=1, stop={"rounds": 35})
    result = stage.cli(
        "run", save(stage.folder, document), "--json", "--record", stage.folder / "b"
    )
    assert result.json["idle_fraction"] > 0.1
    found = cli("analyze", stage.folder / "b", "--json").json
    assert found["violations"] == [] and found["robots"]["r2"]["reasons"]["absent"] > 0
    assert cli("replay", stage.folder / "b", "--json").json["max_difference"] <= 1e-9


def test_a_team_of_30_begins_and_keeps_up(stage):
    path = save(stage.folder, ring(30, stop={"rounds": 20}, timer={"tau_min": 0.4, "tau_max": 0.5}))
    result = stage.cli("run", path, "--json")
    assert result.code == 0 and result.json["rounds"] == 20
    assert not result.json["absent"] and result.json["idle_fraction"] < 0.5


def begin(stage, *options, document=ENDLESS, **popen):
    stage.watch()
    run = stage.open([*COMMAND, "run", save(stage.folder, document), *options], **popen)
    stage.until_round(5)
    return run, children_of(run.pid)


@pytest.mark.parametrize(("victim", "code"), [("ctrl-c", 130), ("agent", 1), ("monitor", 1)])
def test_ctrl_c_or_a_crash_leaves_no_process_and_no_traceback(stage, victim, code):
    run, nodes = begin(stage)
    if victim == "ctrl-c":
        os.killpg(run.pid, signal.SIGINT)
    else:
        os.kill(next(pid for pid in nodes if victim in words_of(pid)), signal.SIGKILL)
    result = stage.finish(run)
    assert result.code == code and "Traceback" not in result.err
    assert len(nodes) == 4 and not any(map(alive, nodes))
    assert victim == "ctrl-c" or f"the {victim}" in result.err


def test_a_run_under_nohup_outlives_its_terminal(stage):
    stage.watch()
    run = stage.open(["nohup", *COMMAND, "run", save(stage.folder, ENDLESS)])
    stage.until_round(5)
    processes = [run.pid, *children_of(run.pid)]
    for pid in processes:
        os.kill(pid, signal.SIGHUP)
    later = stage.beats["timer"].round + 20
    stage.until(lambda: stage.beats["timer"].round > later or run.poll() is not None)
    assert len(processes) == 5 and all(map(alive, processes))


def test_a_run_stays_on_localhost_and_apart_from_another(stage):
    outward = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "ROS_STATIC_PEERS": "127.0.0.1"}
    _, nodes = begin(stage, env=stage.environment | outward)
    for pid in nodes:
        with open(f"/proc/{pid}/environ") as file:
            variables = file.read().split("\0")
        assert "ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST" in variables
        assert not any(variable.startswith("ROS_STATIC_PEERS") for variable in variables)
    second = stage.cli("run", save(stage.folder, ring(2, stop={"rounds": 3}), "b.yaml"), "--json")
    assert second.json["rounds"] == 3 and "under /run2" in second.err


def test_a_killed_recorder_loses_at_most_a_second_and_a_killed_run_its_nodes(stage):
    pytest.importorskip("mcap")
    stamps = stage.collect(
        JointState, "/r1/setpoint", lambda message: seconds(message.header.stamp)
    )
    run, nodes = begin(stage, "--record", stage.folder / "bag")
    stage.until_round(20)
    last_heard = stage.until(lambda: stamps)[-1]
    stage.stop_watching()  # Fast DDS can hang as it destroys a node whose peers were just killed
    os.kill(next(pid for pid in nodes if "recorder" in words_of(pid)), signal.SIGKILL)
    run.kill()
    stage.until(lambda: not any(map(alive, nodes)))
    recording = read(stage.folder / "bag")
    assert recording.robots[0].setpoints.stamp > last_heard - 1 and recording.record.j[0] == 0
    assert (stage.folder / "bag/metadata.yaml").exists()


def test_a_full_disk_is_reported_and_the_team_goes_on(stage):
    pytest.importorskip("mcap")
    run, nodes = begin(stage, "--json", "--record", stage.folder / "bag")
    recorder = next(pid for pid in nodes if "recorder" in words_of(pid))
    resource.prlimit(recorder, resource.RLIMIT_FSIZE, (20_000, 20_000))
    stage.until_says("recorder", "stops here")
    stage.until_round((full_at := stage.beats["timer"].round) + 20)
    run.send_signal(signal.SIGINT)
    result = stage.finish(run)
    assert result.code == 1 and result.json["rounds"] > full_at
    assert "goes on unrecorded" in result.err and "is incomplete" in result.err


def test_markers_are_drawn_live_and_in_a_replay_that_publishes_nothing_else(stage):
    pytest.importorskip("mcap")
    drawn = stage.collect(MarkerArray, "/hybrid_gd/markers", lambda m: {k.ns for k in m.markers})
    spaces = {"bodies", "setpoints", "eta", "edges", "cells", "trails", "names", "workspace"}
    document = {**LLOYD, "control_rate": 20, "stop": {"tolerance": 0}}
    run, _ = begin(stage, "--markers", "--record", stage.folder / "bag", document=document)
    stage.until(lambda: spaces in drawn)
    run.send_signal(signal.SIGINT)
    assert stage.finish(run).code == 130
    stage.until(lambda: not stage.node.count_publishers("/hybrid_gd/markers"))
    publish = ["replay", stage.folder / "bag", "--publish", "--rate"]
    drawn.clear()
    replay = stage.open([*COMMAND, *publish, 0.001])
    name = f"_hybrid_gd_{replay.pid}"
    stage.until(lambda: drawn.count(spaces) > 20 and name in stage.node.get_node_names())
    topics = dict(stage.node.get_publisher_names_and_types_by_node(name, "/"))
    assert topics.keys() <= {"/hybrid_gd/markers", "/rosout", "/parameter_events"}
    replay.send_signal(signal.SIGINT)
    result = stage.finish(replay)
    assert result.code == 130 and "Traceback" not in result.err
    assert stage.cli(*publish, 100).code == 0
