"""Simulated bases on real topics, judged on their true poses."""

import json
import re
import signal

import numpy as np
import pytest
from scipy.spatial.distance import pdist

pytest.importorskip("rclpy")

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from sensor_msgs.msg import JointState, TimeReference

from hybrid_gd_ros.logic.wire.fields import seconds
from hybrid_gd_ros.logic.wire.labels import read_body
from support.drive import FAR, Drive, SimulatedClock
from support.driving import abreast
from support.scenarios import journey, save


def follow_truth(stage):
    """Return each robot's true path, as rows of t, x and y."""
    return [
        stage.collect(
            PoseStamped, f"/{name}/ground_truth", lambda m: (seconds(m.header.stamp), *read_body(m))
        )
        for name in stage.scenario.team.names
    ]


def finish(stage, paths):
    """Wait for the monitor. Return the true positions at common times, and the summary."""
    stage.until(lambda: stage.children[0].poll() is not None)
    newest = follow_truth(stage)  # on a busy machine, `paths` may still have a queue to work off
    stage.until(
        lambda: all(new and path[-1] >= new[0] for path, new in zip(paths, newest, strict=True))
    )
    arrays = [np.array(path) for path in paths]
    t = arrays[0][:, 0]
    positions = [[np.interp(t, path[:, 0], path[:, axis]) for axis in (1, 2)] for path in arrays]
    return np.transpose(positions, (2, 0, 1)), json.loads(
        (stage.folder / "result.json").read_text()
    )


@pytest.mark.parametrize(("name", "walls"), [("formation", [2, 1.5]), ("swap", [1.4, 1.4])])
def test_differential_drives_arrive_without_touching(stage, name, walls):
    plan = stage.plan(name, processes=2)
    paths = follow_truth(stage)
    stage.start_all(plan)
    positions, summary = finish(stage, paths)
    goals = stage.scenario.objective.minimiser.reshape(-1, 2)
    assert summary["converged"] and np.linalg.norm(positions[-1] - goals, axis=1).max() < 0.03
    assert min(pdist(points).min() for points in positions) > 0.22
    assert (np.abs(positions) + 0.11 < walls).all()
    assert max(summary["true_errors"].values()) < 0.01 and summary["contacts"] == 0


def test_the_summary_never_compares_a_fresh_pose_with_an_old_one(stage):
    column = journey([[0.5, 0], [0, 0]], [[1, 0], [0.5, 0]], limits={"radius": 0.11})
    plan = stage.plan(column | {"base": "turtlebot3"}, processes=1)
    line = stage.node.create_publisher(PoseStamped, "/weak_link", 1)

    def pass_on(body):
        if body.pose.position.x < 0.55:
            line.publish(body)

    stage.collect(PoseStamped, "/r1/thin/body", pass_on)
    monitor = stage.start(plan["monitor"], "-r", "/r1/thin/body:=/weak_link")
    stage.until(lambda: line.get_subscription_count())
    stage.start_all(plan, "monitor")
    stage.until(lambda: monitor.poll() is not None)
    summary = json.loads((stage.folder / "result.json").read_text())
    assert summary["converged"] and summary.get("min_body_separation", 0.5) > 0.4


def test_rigid_bodies_run_on_the_same_topics_and_the_summary_tells_the_truth(stage):
    pytest.importorskip("mujoco")
    document = abreast(0.4, 1.3, base="turtlebot3", limits={"radius": 0.11, "margin": 0.04})
    document["simulation"] = {"physics": "mujoco", "wheel_mismatch": 0.03, "pose_delay": 0.1}
    result = stage.cli("run", save(stage.folder, document), "--processes", 1)
    assert "NOT arrived" in result.out and re.search(r"Closest bodies +0.(3[5-9]|4)", result.out)
    for words in ("believed centres", "believed, from odometry", "could have used up its margin"):
        assert words in result.out
    assert re.search(r"Contacts +\d+ between bodies; true centres came within 0.2[12]", result.out)
    assert float(re.search(r"True error +at most (\S+) m", result.out)[1]) > 0.03


@pytest.mark.parametrize("speed", [0.5, 2.0])
def test_every_pose_source_and_command_type_on_simulated_time_across_a_pause(stage, speed):
    starts = np.array([[0, 0], [1, 0], [2, 0]])
    document = journey(starts, starts + np.array([0.1, 0.35]), stop={"tolerance": 0.005})
    bases = [
        {"preset": "turtlebot4", "pose": "amcl"},
        {
            "preset": "holonomic",
            "pose": "mocap",
            "pose_topic": "/vrpn/{name}",
            "cmd_vel_type": "twist",
        },
        {"preset": "diff_drive_controller", "odom_origin": [-3, 4, 2]},
    ]
    for robot, base in zip(document["robots"], bases, strict=True):
        robot.update(base=base, heading=-1)
    plan = stage.plan(document, speed=speed, processes=1)
    paths = follow_truth(stage)
    stage.start_all(plan)
    clock = SimulatedClock(stage)
    stage.until(lambda: paths[1] and paths[1][-1][2] > 0.05)
    with clock.paused():
        clock.until_still(int(300 * speed))  # 3 s of real time
    positions, summary = finish(stage, paths)
    assert summary["converged"] and np.abs(positions[-1] - starts - [0.1, 0.35]).max() < 0.03


def test_nothing_moves_before_start_and_every_failure_ends_in_zero(stage):
    drive = Drive(stage, speed=0.5)  # slow time, so that a busy machine misses no deadline
    stage.until(lambda: stage.beats["timer"].ready and drive.commands)
    assert not any(speed for _, speed in drive.commands)
    drive.go()
    assert drive.time_to_zero(drive.stop) < 0.5
    drive.go()
    assert drive.time_to_zero(drive.nodes["agent r1"].kill) < 0.5
    stage.start(drive.plan["agent r1"])
    drive.go()
    assert drive.time_to_zero(lambda: drive.nodes["bases"].send_signal(signal.SIGSTOP)) < 0.5
    stage.until_says("follower r1", "its pose is stale (from /r1/odom): nothing has come")
    drive.nodes["bases"].send_signal(signal.SIGCONT)
    drive.go()
    assert drive.time_to_zero(drive.nodes["timer"].kill) < 0.2 + 0.5


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_the_followers_last_word_is_zero(stage, name):
    plan = stage.plan(FAR)
    (path,) = follow_truth(stage)
    stage.start(plan["timer"], wait_for="")
    follower = stage.start_all(plan, "timer", "monitor")["follower r1"]
    stage.until(lambda: path and path[-1][1] > 0.1)
    follower.send_signal(signal.Signals[name])
    stage.until(lambda: follower.poll() is not None)
    since = len(path)
    stage.until(lambda: len(path) > since + 45)
    assert follower.returncode == 0  # a TurtleBot3 would keep any other command for ever
    assert path[-1][1:] == pytest.approx(path[-10][1:], abs=1e-6)


@pytest.mark.parametrize("name", ["SIGKILL", "SIGSTOP"])
def test_the_agent_stops_a_base_whose_follower_is_killed_or_hangs(stage, name):
    drive = Drive(stage, speed=0.5)
    (path,) = follow_truth(stage)
    drive.go()
    follower = drive.nodes["follower r1"]
    time = drive.time_to_zero(lambda: follower.send_signal(signal.Signals[name]))
    follower.kill()
    assert time < 0.5  # of simulated time
    assert path[-1][1:] == pytest.approx(path[-10][1:], abs=1e-5)


def test_a_restarted_agent_moves_no_robot_until_it_can_stop_it(stage):
    drive = Drive(stage)
    drive.go()
    drive.nodes["agent r1"].kill()
    old = stage.beats["agent r1"].instance
    stage.start(drive.plan["agent r1"], "-r", "/r1/cmd_vel:=/unfound")  # as if DDS were slow
    stage.until(lambda: stage.beats["agent r1"].instance != old)
    stage.until_says("timer", "r1: its agent has yet to reach the base")
    stage.until(lambda: drive.commands[-1][1] == 0)
    drive.commands.clear()
    stage.until_round(stage.beats["timer"].round + 10)
    assert drive.commands and not any(speed for _, speed in drive.commands)
    stage.node.create_subscription(TwistStamped, "/unfound", lambda _: None, 1)
    stage.until(lambda: drive.commands[-1][1] > 0.1)


@pytest.mark.parametrize("kind", ["auto", "twist_stamped"])
def test_the_command_type_is_found_or_the_mismatch_named(stage, kind):
    stage.watch()
    stage.start(stage.plan({**FAR, "base": {"cmd_vel_type": kind}})["follower r1"])
    stage.until_says("follower r1", "no base subscribes to /r1/cmd_vel")
    heard = stage.collect(Twist, "/r1/cmd_vel")
    if kind == "auto":
        assert stage.until(lambda: heard)[0] == Twist()
    else:
        stage.until_says("follower r1", "probe takes twist, but the follower sends twist_stamped")
        assert not heard


def test_a_played_bag_drives_no_robot(stage):
    stage.name = "rosbag2_player"
    stage.watch()
    setpoints = stage.node.create_publisher(JointState, "/r1/setpoint", 1)
    triggers = stage.node.create_publisher(TimeReference, "/hybrid_gd/trigger", 1)
    speeds = stage.collect(TwistStamped, "/r1/cmd_vel", lambda message: message.twist.linear.x)
    stage.start_all(stage.plan(FAR), "monitor", "timer", "agent r1")
    stage.until_says("follower r1", "a bag is being played")
    label = f"v=1 run=old scenario={stage.scenario.fingerprint} timer=t n=1 round=0 phase=running"
    stage.node.create_timer(0.1, lambda: triggers.publish(TimeReference(source=label)))
    stage.node.create_timer(0.02, lambda: setpoints.publish(JointState(position=[0.1, 0.0])))
    stage.until(lambda: setpoints.get_subscription_count() and triggers.get_subscription_count())
    since = len(speeds)
    stage.until(lambda: len(speeds) > since + 100)
    assert not any(speeds)
