"""`hybrid-gd robot` and `hybrid-gd station`, on real DDS."""

import os
import signal

import pytest

pytest.importorskip("rclpy")
pytest.importorskip("mcap")

from support.scenarios import journey, save
from support.stage import COMMAND, alive, children_of, words_of


def test_a_robot_and_a_station_wait_for_the_operator_and_outlive_a_node(stage, cli):
    document = journey([[0, 0]], [[0.2, 0.1]], base="turtlebot3")
    stage.start(stage.plan(document)["bases"])
    path = save(stage.folder, document)
    stage.watch()
    robot = stage.open([*COMMAND, "robot", path, "r1"])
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

    nodes = children_of(robot.pid) + children_of(station.pid)
    for command in (robot, station):
        command.send_signal(signal.SIGINT)
        assert stage.finish(command).code == 0
    assert len(nodes) == 5 and not any(map(alive, nodes))
    assert cli("replay", stage.folder / "bag", "--json").json["matches"]


def test_a_robot_that_the_scenario_lacks_starts_nothing(cli):
    result = cli("robot", "swap", "r11")
    assert result.code == 2 and "'r11' is no robot" in result.err
