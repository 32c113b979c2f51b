"""Our nodes against bases and trackers of the test's own, with the habits that labs report."""

import json
import math
import os
import time
from pathlib import Path

import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, TransformStamped, TwistStamped
from nav_msgs.msg import Odometry
from std_msgs.msg import String

from hybrid_gd_ros.logic.agent.backstop import REPEAT
from hybrid_gd_ros.logic.wire.fields import seconds
from hybrid_gd_ros.problem.bases.base import Command, Pose
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.messages import set_pose, set_time
from hybrid_gd_ros.simulation.bodies.world import World
from support.driving import abreast, trip


class Lab:
    """Bodies that the probe simulates. Their bases drop stamped commands that look old."""

    def __init__(self, stage, document, kind=Odometry, topic="odom", clock=0.0):
        self.plan, self._kind, self._clock = stage.plan(document, processes=1), kind, clock
        self.world = World(stage.scenario.bases, stage.scenario.physics)
        self.bodies, self._time, self._publishers = self.world.bodies, time.monotonic(), []
        self.spoil = lambda robot, message: None
        for name, body in zip(stage.scenario.team.names, self.bodies, strict=True):
            self._publishers.append(stage.node.create_publisher(kind, f"/{name}/{topic}", 1))
            stage.collect(
                TwistStamped, f"/{name}/cmd_vel", lambda m, body=body: self._take(body, m)
            )
        stage.node.create_timer(1 / 30, self._tick)
        stage.watch()
        self.nodes = stage.start_all(self.plan, "timer", "monitor", "bases")
        stage.start(self.plan["timer"], autostart=False)

    def _take(self, body, message):
        if time.time() + self._clock - seconds(message.header.stamp) < 0.5:
            body.command(Command(message.twist.linear.x, 0, message.twist.angular.z))

    def _tick(self):
        elapsed, self._time = time.monotonic() - self._time, time.monotonic()
        self.world.advance(min(elapsed, 0.2))
        for robot, body in enumerate(self.bodies):
            reading, message = body.read(), self._kind()
            self._fill(message, reading)
            self.spoil(robot, message)
            self._publishers[robot].publish(message)

    def _fill(self, message, reading):
        set_pose(message, reading.odometry if self._kind is Odometry else reading.tracked)
        set_time(message.header.stamp, round((time.time() + self._clock) * 1e9))


class Nav2Lab(Lab):
    """Each robot has a TF topic of its own, on which its frames bear no robot's name."""

    def _fill(self, message, reading):
        correction = reading.tracked.then(reading.odometry.inverse())
        message.transforms = [
            link("map", "odom", correction),
            link("odom", "base_footprint", reading.odometry),
        ]


def link(parent, child, pose):
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id = parent
    set_pose(message, pose)
    set_time(message.header.stamp, time.time_ns())
    return message


def start(stage):
    call = stage.client("start")
    return stage.until(lambda: stage.beats["timer"].ready and (answer := call()).success and answer)


def test_a_turned_start_a_clock_ahead_and_a_restarted_base(stage):
    lab = Lab(stage, {**trip(0.8), "base": "turtlebot3"}, clock=2)
    (body,) = lab.bodies
    body.odometry = Pose(heading=0.6)
    stage.until(lambda: "its mark is" in stage.beats["follower r1"].warning)
    stage.until(lambda: "clock is about 2 s ahead" in stage.beats["follower r1"].warning)
    assert "Warning: r1: odometry has it start at" in stage.cli("status", "--timeout", 30).out
    assert "Did you mean 'r1'" in stage.cli("mark", "r11", "--timeout", 30).err
    assert "r1: marked at (0.00 m, 0.00 m, 0.00 rad)" in stage.cli("mark", "--timeout", 30).out
    stage.until(lambda: "its mark is" not in stage.beats["follower r1"].warning)
    assert "its base's clock" in start(stage).message

    stage.until(lambda: body.pose.x > 0.3)
    body.odometry = Pose()
    stage.until_says("timer", "its base has restarted")
    assert abs(body.pose.y) < 0.02 and stage.client("stop")().success
    assert "hybrid-gd mark r1" in stage.client("start")().message
    stage.until(lambda: max(map(abs, body.velocity)) < 1e-4)  # or it would roll off its mark
    lab.world.place(0, Pose())
    assert stage.cli("mark", "r1", "--json", "--timeout", 30).json["success"]
    start(stage)
    stage.until_ended()
    stage.until(lambda: body.pose.distance(Pose(0.8)) < 0.01)


def test_a_tracker_of_transforms_with_y_up_another_robots_marker_and_a_shove(stage):
    document = abreast(0.6, 1.5, base={"preset": "turtlebot3", "pose": "mocap"})
    lab = Lab(stage, document, TransformStamped, "pose")
    body = lab.bodies[0]

    def y_up(_, message):
        at = message.transform.translation
        at.y, at.z = 0.15, -at.y

    lab.spoil = y_up
    stage.until_says("follower r2", "the tracker probably has y up")
    assert not stage.client("start")().success
    lab.spoil = lambda *_: None
    start(stage)

    stage.until(lambda: body.pose.x > 0.2)
    lab.spoil = lambda _, message: set_pose(message, lab.bodies[1].read().tracked)
    stage.until_says("follower r1", "r2's marker")
    lab.spoil, x = lambda *_: None, body.pose.x
    stage.until(lambda: body.pose.x > x + 0.1)
    lab.world.place(0, Pose(body.pose.x, -0.5, 0.3))
    stage.until_ended()
    stage.until(lambda: math.dist(body.pose[:2], (1.5, 0)) < 0.01)


def test_a_robot_that_boots_with_amcl_at_its_start_stays_put_until_it_is_localised(stage):
    lab = Lab(stage, {**trip(0.8), "base": {"preset": "turtlebot3", "pose": "amcl"}})
    (body,) = lab.bodies
    amcl = stage.node.create_publisher(PoseWithCovarianceStamped, "/r1/amcl_pose", qos.LATCHED)

    def localise(pose):
        message = PoseWithCovarianceStamped()
        set_pose(message, pose)
        set_time(message.header.stamp, time.time_ns())
        amcl.publish(message)

    localise(Pose())
    start(stage)
    stage.until(lambda: body.pose.x > 0.5)
    for node in lab.nodes.values():
        node.kill()
        node.wait()
    for memory in Path("/dev/shm").glob(f"hybrid_gd.{os.getuid()}.{stage.domain}.r1.*"):
        memory.unlink()
    stage.until(lambda: body.command(Command()) or max(map(abs, body.velocity)) < 1e-4)
    body.odometry, stood = Pose(), body.pose
    localise(Pose())
    stage.start_all(lab.plan, "timer", "monitor", "bases")
    stage.until_says("timer", "but the robot was last at (0.")
    stage.until_round(stage.beats["timer"].round + 10)
    assert body.pose.distance(stood) < 0.005
    localise(body.pose)
    stage.until_ended()
    stage.until(lambda: body.pose.distance(Pose(0.8)) < 0.015)


def test_an_agent_sends_no_zero_into_the_trial_turns_of_a_follower_with_a_frozen_pose(stage):
    base = {"preset": "turtlebot3", "pose": "mocap"}
    lab = Lab(stage, {**trip(0.8), "base": base}, PoseStamped, "pose")
    lab.spoil = lambda _, message: set_pose(message, Pose())
    start(stage)
    stage.until_says("follower r1", "its pose is frozen")
    turn = []  # the stamps of the commands since the last zero

    def take(message):
        turn[:] = [*turn, seconds(message.header.stamp)] if message.twist.angular.z else []
        return turn[-1] - turn[0] if turn else 0

    unbroken = stage.collect(TwistStamped, "/r1/cmd_vel", take)
    assert stage.until(lambda: max(unbroken, default=0) > 2.5 * REPEAT)


def test_a_silent_pose_topic_says_why(stage):
    stage.watch()
    stage.collect(TwistStamped, "/r1/cmd_vel")
    stage.start(stage.plan({**trip(), "base": {"pose": "mocap"}})["follower r1"])
    stage.until_says("follower r1", "ever been heard (from /r1/pose): nothing publishes")
    wrong = stage.node.create_publisher(String, "/r1/pose", 1)
    stage.until_says("follower r1", "carries std_msgs/msg/String")
    stage.node.destroy_publisher(wrong)
    poses, message = stage.node.create_publisher(PoseStamped, "/r1/pose", 1), PoseStamped()
    stage.until_says("follower r1", "the follower waits for its first message")
    message.header.stamp.sec = 7
    stage.node.create_timer(0.03, lambda: poses.publish(message))
    stage.until_says("follower r1", "stale (from /r1/pose): /r1/pose repeats one stamp")


@pytest.mark.parametrize("topic", ["tf", "/tf"])
def test_a_team_drives_by_tf(stage, topic):
    pytest.importorskip("tf2_msgs")
    document = abreast(0.6, 0.5, base={"preset": "turtlebot3", "pose": "tf"})
    plan = stage.plan(document, processes=1)
    stage.start_all(plan, "bases")
    remaps = [word for name in ("r1", "r2") for word in ("-r", f"/{name}/tf:=/tf")]
    stage.start(plan["bases"], *(remaps if topic == "/tf" else ()))
    stage.until(lambda: stage.children[0].poll() is not None)
    summary = json.loads((stage.folder / "result.json").read_text())
    assert summary["converged"] and max(summary["true_errors"].values()) < 0.01


def test_nav2s_namespaced_trees_need_their_static_links(stage):
    kind = pytest.importorskip("tf2_msgs.msg").TFMessage
    document = abreast(0.6, 0.5, base={"preset": "turtlebot3", "pose": "tf"})
    lab = Nav2Lab(stage, document, kind, "tf")
    stage.until_says("follower r1", "no frame r1/base_link or base_link")
    for name in ("r1", "r2"):
        static = stage.node.create_publisher(kind, f"/{name}/tf_static", qos.LATCHED)
        static.publish(kind(transforms=[link("base_footprint", "base_link", Pose())]))
    start(stage)
    stage.until_ended()
    stage.until(lambda: lab.bodies[1].pose.distance(Pose(0.5, 0.6)) < 0.01)
