"""A pose that is wrong but looks sound must not leave a robot driving."""

import math

import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.bases.base import Pose
from support.floor import Floor
from support.scenarios import journey

PRESETS = ["turtlebot3", "turtlebot4", "holonomic"]


def floor_for(preset, goal=(5, 1), **more):
    return Floor(load_scenario(journey([[0, 0]], [list(goal)], base=preset, **more)))


@pytest.mark.parametrize("turn", [math.pi / 2, -math.pi / 2, 2.5, math.pi])
@pytest.mark.parametrize("preset", PRESETS)
def test_a_wrong_heading_ends_in_zero_nearby(preset, turn):
    floor = floor_for(preset)
    floor.misread = lambda pose: pose.then(Pose(heading=turn))
    floor.wait(30)
    assert floor.commands == [(0, 0, 0)] and "stop and start" in floor.problem()
    assert math.hypot(*floor.path[-1][0]) < 0.4


@pytest.mark.parametrize("preset", PRESETS)
def test_a_frozen_pose_ends_in_zero_nearby(preset):
    floor = floor_for(preset)
    floor.wait(5)
    frozen = floor.bodies[0].pose
    floor.misread = lambda _: frozen
    floor.wait(30)
    assert floor.commands == [(0, 0, 0)] and "does not follow" in floor.problem()
    assert floor.bodies[0].pose.distance(frozen) < 0.5


@pytest.mark.parametrize("seconds", [0.7, 10])
def test_a_held_robot_goes_on_by_itself_or_after_a_stop_and_start(seconds):
    floor = floor_for("turtlebot3", (1, 0))
    floor.wait(3)
    floor.held = True
    floor.wait(seconds)
    floor.held = False
    if seconds > 1:
        assert floor.commands == [(0, 0, 0)]
        assert floor.operate("stop") and floor.operate("start")
    floor.wait(15)
    assert floor.bodies[0].pose.distance(Pose(1, 0)) < 0.02


def test_a_robot_that_is_pushed_away_stands_until_a_stop_and_start():
    floor = floor_for("turtlebot3", (1, 0))
    floor.wait(3)
    pushed = floor.bodies[0].pose = floor.bodies[0].pose.then(Pose(0, 0.2))
    floor.wait(5)
    assert floor.bodies[0].pose.distance(pushed) < 0.1 and "strayed" in floor.problem()
    assert floor.operate("stop") and floor.operate("start")
    floor.wait(15)
    assert floor.bodies[0].pose.distance(Pose(1, 0)) < 0.02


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
    floor.wait(60)
    assert floor.bodies[0].pose.distance(Pose(-2, 1)) < 0.03 and not floor.problem()
