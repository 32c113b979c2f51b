"""Both simulators, against what their settings promise."""

import math
from dataclasses import replace

import numpy as np
import pytest

from hybrid_gd_ros import ScenarioError, load_scenario
from hybrid_gd_ros.problem.bases import PRESETS
from hybrid_gd_ros.problem.bases.base import Command, Pose
from hybrid_gd_ros.problem.bases.physics import Physics
from hybrid_gd_ros.simulation.bodies.engines import make_world
from hybrid_gd_ros.simulation.bodies.world import NO_WALLS
from support.scenarios import journey


@pytest.fixture(params=["kinematic", "mujoco"])
def engine(request):
    if request.param == "mujoco":
        pytest.importorskip("mujoco")
    return request.param


def world_of(engine, preset="turtlebot3", starts=((0, 0, 0),), walls=NO_WALLS, **physics):
    bases = [replace(PRESETS[preset], start=Pose(*at), odom_origin=Pose(*at)) for at in starts]
    return make_world(bases, Physics(noise=0, engine=engine, **physics), walls=walls)


def drive(world, command, seconds):
    for _ in range(round(seconds / 0.02)):
        for body in world.bodies:
            body.command(command)
        world.advance(0.02)
    return world.bodies[0]


@pytest.mark.parametrize("preset", PRESETS)
def test_a_body_does_as_it_is_told_and_odometry_agrees(engine, preset):
    command = Command(0.15, 0.1 * (preset == "holonomic"), 0.5)
    world = world_of(engine, preset)
    before = drive(world, command, 1).pose
    body = drive(world, command, 2)
    expected = before
    for _ in range(100):
        expected = expected.driven(command, 0.02)
    assert body.pose == pytest.approx(expected, abs=0.03)
    assert body.odometry == pytest.approx(body.pose, abs=0.03)


@pytest.mark.parametrize(("preset", "moving"), [("turtlebot3", True), ("turtlebot4", False)])
def test_only_a_turtlebot3_keeps_its_last_command(engine, preset, moving):
    world = world_of(engine, preset)
    body = drive(world, Command(0.119), 0.02)
    world.advance(2)
    x = body.pose.x
    world.advance(1)
    assert body.pose.x - x == pytest.approx(0.11 * moving, abs=0.002)


def test_commands_and_poses_come_late(engine):
    prompt = drive(world_of(engine), Command(0.1), 1).pose.x
    body = drive(world_of(engine, command_delay=0.2, pose_delay=0.1), Command(0.1), 1)
    assert prompt - body.pose.x == pytest.approx(0.02, abs=0.001)
    reading = body.read()
    for late in (reading.tracked.x, reading.odometry.x):
        assert body.pose.x - late == pytest.approx(0.01, abs=0.0015)


def test_motors_ignore_what_lies_in_their_dead_band(engine):
    world = world_of(engine, dead_band=(0.05, 0.3))
    assert drive(world, Command(0.045, 0, 0.25), 1).pose == pytest.approx((0, 0, 0), abs=0.001)
    assert drive(world, Command(0.065, 0, 0.25), 1).pose == pytest.approx((0.06, 0, 0), abs=0.006)


def test_unequal_wheels_bend_a_way_that_odometry_takes_for_straight(engine):
    world = world_of(engine, starts=[(0, 0, 0), (0, 5, 0)], wheel_mismatch=0.01)
    body = drive(world, Command(0.2), 10)
    aside = 0.01 / 0.16 * body.pose.x**2 / 2
    assert [body.pose.y, 5 - world.bodies[1].pose.y] == pytest.approx([aside, aside], rel=0.1)
    assert abs(body.odometry.y) < 0.005


def test_contacts_are_counted_once_and_only_rigid_bodies_are_stopped(engine):
    far = [[[x, 9], [x + 0.05, 9]] for x in np.arange(2000) * 0.05]
    walls = np.array([*far, [[0.4, 2], [0.4, 4]]])
    world = world_of(engine, starts=[(0, 0, 0), (0.6, 0, math.pi), (0, 3, 0)], walls=walls)
    drive(world, Command(0.1), 1)
    assert (world.truth()["contacts"], world.truth()["wall_contacts"]) == (0, 0)
    drive(world, Command(0.1), 3)
    truth, body = world.truth(), world.bodies[2]
    assert (truth["contacts"], truth["wall_contacts"]) == (1, 1)
    assert (truth["closest"] > 0.2) == (body.pose.x < 0.3) == (engine == "mujoco")
    assert body.odometry.x > 0.35  # against the wall, its wheels slip


@pytest.mark.parametrize(
    ("simulation", "words"),
    [
        ({"physics": "bullet"}, "kinematic, mujoco"),
        ({"command_delay": 80}, "from 0 to 5"),
        ({"dead_band": 0.05}, r"such as \[0.05, 0.3\]"),
        ({"wheel_mismatch": 1}, "from -0.2 to 0.2"),
    ],
)
def test_bad_settings_are_named(simulation, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(journey([[0, 0]], [[1, 0]], base="turtlebot3", simulation=simulation))
