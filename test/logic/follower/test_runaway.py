"""A pose that is wrong but looks sound must not leave a robot driving."""

import math
import random

import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.problem.bases.base import Pose
from support.floor import Floor
from support.scenarios import journey

PRESETS = ["turtlebot3", "turtlebot4", "holonomic"]


def floor_for(preset, goal=(5, 1), pose="mocap", **more):
    base = {"preset": preset, "pose": pose}
    return Floor(load_scenario(journey([[0, 0]], [list(goal)], base=base, **more)))


@pytest.mark.parametrize("turn", [math.pi / 2, -math.pi / 2, 2.5, math.pi])
@pytest.mark.parametrize("preset", PRESETS)
def test_a_wrong_heading_ends_in_zero_nearby(preset, turn):
    floor = floor_for(preset)
    floor.misread = lambda pose: pose.then(Pose(heading=turn))
    floor.wait(15)
    assert floor.commands == [(0, 0, 0)] and "stop and start" in floor.problem()
    assert "the heading of its pose" in floor.problem()
    assert math.hypot(*floor.path[-1][0]) < 0.4


@pytest.mark.parametrize("pose", ["odometry", "mocap"])
@pytest.mark.parametrize("preset", PRESETS)
def test_a_frozen_pose_with_noise_on_it_ends_in_zero_nearby(preset, pose):
    floor, noise = floor_for(preset, pose=pose), random.Random(1)
    floor.wait(5)
    frozen = floor.bodies[0].pose
    floor.misread = lambda _: frozen._replace(x=frozen.x + noise.gauss(0, 0.001))
    floor.wait(15)
    assert floor.commands == [(0, 0, 0)] and "does not follow" in floor.problem()
    assert floor.bodies[0].pose.distance(frozen) < 0.35


@pytest.mark.parametrize("preset", PRESETS[:2])
def test_a_mirrored_pose_ends_in_zero_nearby(preset):
    floor = floor_for(preset, (0, 2))
    floor.misread = lambda pose: Pose(pose.x, -pose.y, -pose.heading)
    floor.wait(20)
    assert floor.commands == [(0, 0, 0)] and "z axis may point down" in floor.problem()
    assert math.hypot(*floor.path[-1][0]) < 0.4


@pytest.mark.parametrize("seconds", [0.7, 1.5, 10])
def test_a_held_robot_goes_on_by_itself_or_after_a_stop_and_start(seconds):
    floor = floor_for("turtlebot3", (1, 0))
    floor.wait(3)
    floor.held = True
    floor.wait(seconds)
    floor.held = False
    if seconds > 2:
        assert floor.commands == [(0, 0, 0)]
        assert floor.operate("stop") and floor.operate("start")
    floor.wait(15)
    assert floor.bodies[0].pose.distance(Pose(1, 0)) < 0.02


def test_a_nudge_frees_a_robot_that_was_held_for_long():
    floor = floor_for("turtlebot3", (1, 0))
    floor.wait(3)
    floor.held = True
    floor.wait(10)
    floor.held = False
    floor.push(0, 0.05, 0.5)
    assert floor.finish(15)["converged"]


def test_odometry_that_strays_keeps_the_robot_standing_until_a_stop_and_start():
    floor = floor_for("turtlebot3", (1, 0), "odometry")
    floor.wait(3)
    body = floor.bodies[0]
    pushed = body.pose = body.odometry = body.pose.then(Pose(0, 0.2))
    floor.wait(5)
    assert body.pose.distance(pushed) < 0.1 and "strayed" in floor.problem()
    assert floor.operate("stop") and floor.operate("start")
    floor.wait(15)
    assert body.pose.distance(Pose(1, 0)) < 0.02


MISREADINGS = {
    "askew": lambda pose: pose.then(Pose(heading=math.pi / 2)),
    "shifted": lambda pose: pose._replace(y=pose.y + 1.8),
    "turned": lambda pose: pose.then(Pose(heading=2)),
}


@pytest.mark.parametrize("event", ["a gap in the radio", "an agent's restart"])
@pytest.mark.parametrize("fault", MISREADINGS)
def test_only_a_stop_clears_a_fault(fault, event):
    floor = floor_for("holonomic")
    floor.wait(0 if fault == "askew" else 5)
    floor.misread = MISREADINGS[fault]
    floor.wait(10)
    stood = floor.bodies[0].pose
    if "radio" in event:
        floor.jammed = True
        floor.wait(3)
        floor.jammed = False
    else:
        floor.restart()
    floor.wait(10)
    assert floor.bodies[0].pose.distance(stood) < 1e-6 and "stop and start" in floor.problem()


@pytest.mark.parametrize("memory", [True, False], ids=["relaunch", "reboot"])
@pytest.mark.parametrize("policy", ["hold", "continue"])
def test_odometry_that_was_reset_under_way_moves_nothing_and_misleads_nobody(policy, memory):
    document = journey([[0, 0], [2, 1]], [[5, 0], [-2, -1]], base="turtlebot3")
    floor = Floor(load_scenario({**document, "limits": {"radius": 0.11}, "on_peer_lost": policy}))
    floor.wait(5)
    floor.restart(memory=memory, follower=True)
    stood = floor.bodies[0].pose
    floor.bodies[0].odometry = Pose()
    floor.wait(20)
    assert floor.bodies[0].pose.distance(stood) < 1e-3 and "restarted" in floor.problem()
    assert min(math.dist(*points) for points in floor.path) > 0.22
    assert "r1" in floor.timers[0].heartbeat(floor.now).problem


@pytest.mark.parametrize("limits", [{"radius": 0.11}, {}], ids=["kept apart", "not kept apart"])
def test_a_team_that_keeps_apart_never_goes_on_without_a_pushed_robot(limits):
    document = journey([[0, 0], [4, 0.7]], [[0, 0], [-2, 0.7]], base="turtlebot3", limits=limits)
    floor = Floor(load_scenario({**document, "on_peer_lost": "continue"}))
    floor.wait(4)
    for _ in range(7):
        floor.bodies[0].odometry = floor.bodies[0].odometry.then(Pose(0, 0.1))
        floor.wait(0.05)
    floor.wait(40)
    assert "strayed" in floor.problem() and (floor.bodies[1].pose.x > 2) == bool(limits)


@pytest.mark.parametrize("memory", [True, False], ids=["relaunch", "reboot"])
@pytest.mark.parametrize("pose", ["odometry", "mocap"])
def test_a_restarted_robot_with_a_sound_pose_goes_on_unaided(pose, memory):
    floor = floor_for("turtlebot3", (2, 0), pose)
    floor.wait(5)
    floor.restart(memory=memory, follower=True)
    floor.wait(20)
    assert floor.bodies[0].pose.distance(Pose(2, 0)) < 0.02


@pytest.mark.parametrize("when", [3.0, 3.05, 3.1, 3.15])
@pytest.mark.parametrize("preset", PRESETS)
def test_a_dead_timer_ends_in_zero_within_the_margin_though_the_body_overshoots(preset, when):
    floor = floor_for(preset)
    floor.wait(when)
    floor.timers.clear()
    floor.wait(floor.scenario.schedule.tau_max + 0.4)
    for _ in range(50):
        assert floor.commands == [(0, 0, 0)]
        floor.wait(0.02)
    assert math.dist(floor.path[-1][0], floor.agents[0][0].x) < floor.scenario.limits.margin


def test_without_a_timer_a_robot_does_not_hold_its_place():
    floor = floor_for("turtlebot3")
    floor.wait(3)
    floor.timers.clear()
    floor.wait(2)
    pushed = floor.bodies[0].pose = floor.bodies[0].pose.then(Pose(0.1))
    floor.wait(2)
    assert floor.bodies[0].pose.distance(pushed) < 1e-3


@pytest.mark.parametrize("preset", PRESETS)
def test_a_sluggish_base_with_a_noisy_pose_is_not_taken_for_a_fault(preset):
    floor = floor_for(preset, (-2, 1), simulation={"lag": 0.25, "noise": 0.003})
    floor.wait(30)
    assert floor.bodies[0].pose.distance(Pose(-2, 1)) < 0.03 and not floor.problem()
