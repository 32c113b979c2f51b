"""`hybrid-gd robot` and `hybrid-gd station`, on real DDS."""

import os
import signal
from contextlib import suppress

import numpy as np
import pytest

pytest.importorskip("rclpy")
pytest.importorskip("mcap")

from hybrid_gd_ros import InputError, load_bag
from hybrid_gd_ros.analysis.bags.reader import Bag
from support.scenarios import journey, save
from support.stage import COMMAND, alive, children_of, words_of


def topics_in(folder):
    with suppress(InputError), Bag(folder) as bag:
        return {topic.name for topic, _, _ in bag.messages()}
    return set()


def test_a_robot_and_a_station_wait_for_the_operator_and_outlive_a_node(stage, cli):
    document = journey([[0, 0]], [[0.2, 0.1]], base={"preset": "turtlebot3", "scan_topic": "scan"})
    stage.start(stage.plan(document)["bases"])
    path = save(stage.folder, document)
    stage.watch()
    robot = stage.open([*COMMAND, "robot", path, "r1", "--record", stage.folder / "own"])
    station = stage.open([*COMMAND, "station", path, "--record", stage.folder / "bag"])

    first = stage.beats["follower r1"].instance
    (follower,) = (pid for pid in children_of(robot.pid) if "follower" in words_of(pid))
    os.kill(follower, signal.SIGKILL)
    stage.until(lambda: stage.beats["follower r1"].instance != first)
    stage.until(lambda: stage.beats["timer"].ready and stage.beats["recorder"].ready)
    assert stage.beats["timer"].round == 0
    start = stage.client("start")
    stage.until(lambda: start().success)
    stage.until_ended()
    own = {f"/r1/{name}" for name in ("odom", "scan", "recorded/cmd_vel", "setpoint", "body")}
    stage.until(lambda: topics_in(stage.folder / "own") >= own)  # it may find the follower late

    nodes = children_of(robot.pid) + children_of(station.pid)
    for command in (robot, station):
        command.send_signal(signal.SIGINT)
        assert stage.finish(command).code == 0
    assert len(nodes) == 6 and not any(map(alive, nodes))
    assert cli("replay", stage.folder / "bag", "--json").json["matches"]
    assert topics_in(stage.folder / "own") == own
    sent = load_bag(stage.folder / "bag").table("messages")["topic"]
    assert not {"/r1/odom", "/r1/scan", "/r1/recorded/cmd_vel"} & set(sent)


def test_a_simulations_bag_tells_how_its_bodies_were_driven_and_truly_went(stage):
    base = {"preset": "holonomic", "cmd_vel_type": "twist"}
    path = save(stage.folder, journey([[0, 0]], [[0.3, 0]], base=base))
    assert stage.cli("run", path, "--record", stage.folder / "bag").code == 0
    run = load_bag(stage.folder / "bag")
    commands, truth = run.table("commands"), run.table("true_poses")
    asked = np.diff(commands["clock"]) @ commands["forward"][:-1]
    assert asked == pytest.approx(0.3, abs=0.1) and truth["x"][-1] == pytest.approx(0.3, abs=0.05)
    assert "/r1/cmd_vel" not in run.table("messages")["topic"]  # playing it would drive a robot


def test_a_robot_that_the_scenario_lacks_starts_nothing(cli):
    result = cli("robot", "swap", "r11")
    assert result.code == 2 and "'r11' is no robot" in result.err


@pytest.mark.parametrize(
    ("more", "words"), [([], "never overwrites"), (["--record-limit", 0.1], "at least 1")]
)
def test_a_robots_bag_is_checked_before_any_node_starts(tmp_path, cli, more, words):
    result = cli(
        "robot", save(tmp_path, journey([[0, 0]], [[1, 1]])), "r1", "--record", tmp_path, *more
    )
    assert result.code == 2 and words in result.err
