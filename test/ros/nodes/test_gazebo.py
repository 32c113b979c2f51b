"""The real Gazebo, with its poses as the judge."""

import signal

import pytest

pytest.importorskip("rclpy")
pytest.importorskip("mcap")

from geometry_msgs.msg import PoseStamped

from hybrid_gd_ros.logic.messages import Phase
from support import hosts
from support.gazebo import IN_GAZEBO, MISSING, SWAP, OwnGazebo, share_topics
from support.scenarios import journey, save
from support.stage import COMMAND, PATIENCE, alive, children_of, words_of

pytestmark = pytest.mark.skipif(bool(MISSING), reason=MISSING)

PAIR = journey([[0, 0], [0, 1]], [[0.6, 0], [0.6, 1]], base="turtlebot3")
COUNT_WHAT_LEAVES = """table ip out {
chain output { type filter hook output priority 0; oifname "eth0" counter; }
}
"""


def test_four_robots_swap_places_on_odometry(stage, cli):
    bag = stage.folder / "bag"
    summary = stage.cli("run", SWAP, *IN_GAZEBO, "--record", bag, "--json").json
    assert summary["converged"] and summary["contacts"] == 0
    assert max(summary["true_errors"].values()) < 0.05
    found = cli("analyze", bag, "--strict", "--json")
    assert found.code == 0 and found.json["bodies"]["astray"] == []


def test_a_lidar_leads_past_a_box_that_is_on_no_map(stage):
    document = journey(
        [[0, 0]],
        [[1.6, 0]],
        base={"preset": "turtlebot4", "pose": "mocap", "scan_topic": "scan"},
        limits={"radius": "auto", "obstacles": [[[0, -0.6], [2, -0.6], [2, -0.4], [0, -0.4]]]},
        simulation={"obstacles": [[[0.7, -0.1], [0.9, -0.1], [0.9, 0.1], [0.7, 0.1]]]},
    )
    summary = stage.cli("run", save(stage.folder, document), *IN_GAZEBO, "--json").json
    assert summary["converged"] and summary["true_errors"]["r1"] < 0.05
    assert summary["wall_contacts"] == summary["obstacle_contacts"] == 0


@pytest.mark.skipif(bool(why := hosts.unavailable()), reason=f"test hosts: {why}")
def test_no_packet_leaves_the_host(stage):
    with hosts.Hosts(["here", "there"], stage.folder) as lab:
        hosts.run(*lab.inside("here"), "nft", "-f", "-", input=COUNT_WHAT_LEAVES)
        outward = {"GZ_IP": lab.address("here"), "GZ_RELAY": lab.address("there")}
        line = [*lab.inside("here"), *COMMAND, "run", save(stage.folder, PAIR), *IN_GAZEBO]
        result = stage.finish(stage.open(line, env=stage.environment | outward))
        assert result.out.startswith("Converged")
        assert "counter packets 0 " in hosts.run(*lab.inside("here"), "nft", "list", "ruleset")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_no_process_is_left_behind(stage, how):
    stage.watch()
    path = save(stage.folder, {**PAIR, "stop": {"stay": True}})
    stage.environment["TMPDIR"] = str(stage.folder)
    run = stage.open([*COMMAND, "run", path, *IN_GAZEBO])
    stage.until_round(2)
    started = children_of(run.pid)
    assert any("world.sdf" in " ".join(words_of(pid)) for pid in started)
    assert not any(map(children_of, started))
    if how == signal.SIGINT:
        assert "publishes /clock" in stage.cli("run", path, *IN_GAZEBO).err
    run.send_signal(how)
    stage.until(lambda: not any(map(alive, started)))
    assert "Traceback" not in stage.finish(run).err


def test_robots_that_share_a_topic_are_named_and_refused(stage):
    plan = stage.plan(PAIR, external=True)
    OwnGazebo(stage, stage.scenario.source.name, share_topics)
    stage.watch()
    stage.start_all(plan)
    stage.until_says("timer", "r1, r2 report the same odometry")
    stage.until(lambda: stage.beats["agent r1"].ready and stage.beats["agent r2"].ready)
    assert "share one Gazebo topic" in stage.client("start")().message
    assert stage.beats["timer"].phase is Phase.WAITING


@pytest.mark.parametrize("pose", ["odometry", "mocap"])
def test_a_team_goes_on_after_a_pause_and_a_reset_as_the_manual_says(stage, pose):
    base = {"preset": "turtlebot3", "pose": pose}
    plan = stage.plan(journey([[0, 0]], [[1, 0]], base=base, stop={"stay": True}), external=True)
    world = OwnGazebo(stage, stage.scenario.source.name)
    stage.watch()
    truth = stage.collect(PoseStamped, "/r1/ground_truth", lambda message: message.pose.position.x)
    stage.start_all(plan, "timer", "monitor")
    stage.start(plan["timer"], wait_for="")
    stage.until(lambda: truth and truth[-1] > 0.4)
    world.control("pause: true")
    stage.until(lambda: "paused" in stage.beats["timer"].warning)
    world.control("reset: {all: true}, pause: false")
    stage.until_says("follower r1", "world was reset")
    stage.until_round(stage.beats["timer"].round + 10)
    assert abs(truth[-1]) < 0.02
    assert stage.client("stop")().success
    stage.until(lambda: stage.cli("mark", "--timeout", PATIENCE).code == 0)
    start = stage.client("start")
    stage.until(lambda: start().success)
    stage.until(lambda: abs(truth[-1] - 1) < 0.02)
