import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.follower.follower import Follower
from hybrid_gd_ros.logic.follower.pose.localiser import Localiser
from hybrid_gd_ros.logic.messages import Phase, Run, Trigger
from hybrid_gd_ros.problem.bases import PRESETS
from hybrid_gd_ros.problem.bases.base import Command, Pose
from hybrid_gd_ros.problem.bases.physics import Physics
from hybrid_gd_ros.simulation.bodies.world import World
from support.floor import TICK, Floor
from support.scenarios import SQUARE, journey, swap


def follower_of(preset, margin=0.07):
    """Return a follower, and a function that gives it a trigger."""
    base = {"preset": preset, "pose": "mocap"}
    scenario = load_scenario(journey([[0, 0]], [[1, 0]], base=base, limits={"margin": margin}))
    follower = Follower(scenario, 0)

    def trigger(now, phase=Phase.RUNNING, run="run", fingerprint=scenario.fingerprint, timer="t"):
        follower.on_trigger(Trigger(Run(run, fingerprint, timer), 1, 0, phase), now)

    return follower, trigger


@pytest.mark.parametrize("heading", [0, 1.5, 3.1, -2])
@pytest.mark.parametrize("preset", PRESETS)
def test_the_centre_reaches_the_setpoint_within_the_bases_limits(preset, heading):
    base = replace(PRESETS[preset], start=Pose(0, 0, heading))
    world, commands = World([base], Physics()), [Command()]
    (body,) = world.bodies
    follower, trigger = follower_of(preset, 0.2)
    follower.command(-TICK)
    for now in np.arange(400) * TICK:
        trigger(now)
        follower.on_pose(body.read().tracked, now)
        follower.on_setpoint([0.4, 0.0], [], now)
        commands.append(follower.command(now))
        body.command(commands[-1])
        world.advance(TICK)
    assert body.pose.distance(Pose(0.4, 0)) < 0.01 and commands[-1] == (0, 0, 0)
    sent = np.array(commands)
    changes = np.diff(sent, axis=0) / TICK
    assert np.hypot(*sent[:, :2].T).max() <= base.max_speed + 1e-9
    assert np.hypot(*changes[:, :2].T).max() <= base.max_acceleration + 1e-9
    assert np.abs(sent[:, 2]).max() <= base.max_turn_rate + 1e-9
    assert np.abs(changes[:, 2]).max() <= base.max_turn_acceleration + 1e-9
    assert base.reverse or sent[:, 0].min() >= 0


@pytest.mark.parametrize(
    ("pose", "setpoint", "words"),
    [
        (None, [0.1, 0], "pose is stale"),
        (Pose(math.nan), [0.1, 0], "not finite"),
        (Pose(0, 2), [0.1, 2], "pose jumped"),
        (Pose(0, 0, 3), [0.1, 0], "pose jumped"),
        (Pose(), None, ""),
        (Pose(), [math.inf, 0], "finite numbers"),
        (Pose(), [0.1], "finite numbers"),
        (Pose(), [3, 0], "setpoint jumped"),
    ],
)
def test_doubt_means_zero(pose, setpoint, words):
    follower, trigger = follower_of("turtlebot3")

    def tick(now, pose, setpoint):
        trigger(now)
        if pose:
            follower.on_pose(pose, now)
        if setpoint:
            follower.on_setpoint(setpoint, [], now)
        return follower.command(now)

    assert tick(0, Pose(), [0.1, 0]).forward > 0
    commands = [tick(now, pose, setpoint) for now in np.arange(1, 200) * TICK]
    assert set(commands[16 if None in (pose, setpoint) else 0 :]) == {(0, 0, 0)}
    assert words in follower.problem(199 * TICK)
    assert tick(4, Pose(0.001), [0.1, 0]).forward > 0


def test_a_far_jump_is_accepted_only_once_the_team_is_stopped():
    follower, trigger = follower_of("turtlebot3")
    believes = follower.belief.on_pose
    believes(Pose(), 0)
    trigger(0)
    assert not believes(Pose(2, 2), 0.1) and not believes(Pose(2, 2), 99)
    trigger(99, Phase.WAITING, run="")  # a second timer that has just come up
    assert not believes(Pose(2, 2), 99)
    trigger(99)
    trigger(99, Phase.STOPPED, timer="one that has slept")
    assert not believes(Pose(2, 2), 99)
    trigger(99, Phase.STOPPED)
    assert believes(Pose(2, 2), 99)


@pytest.mark.parametrize(
    ("last_word", "now", "drives"),
    [({}, 0.1, True), ({}, 2, False), ({"phase": Phase.STOPPED}, 0.1, False)],
    ids=["running", "silent timer", "stopped"],
)
def test_a_setpoint_alone_drives_no_robot(last_word, now, drives):
    follower, trigger = follower_of("turtlebot3")
    trigger(0)
    trigger(0, **last_word)
    trigger(now, fingerprint="another")
    follower.on_pose(Pose(), now)
    follower.on_setpoint([0.1, 0], [], now)
    assert any(follower.command(now)) == drives


def test_odometry_is_placed_in_the_shared_frame():
    base = {"odom_origin": [1, 2, math.pi / 2]}
    follower = Follower(load_scenario(journey([[0, 0]], [[1, 0]], base=base)), 0)
    follower.on_odometry(Pose(3, 0, 0.1), 0, 0)
    assert follower.belief.pose == pytest.approx((1, 5, math.pi / 2 + 0.1))


def test_amcl_may_be_silent_while_the_robot_stands_but_not_while_it_drives():
    localiser = Localiser(replace(PRESETS["turtlebot3"], pose="amcl"))
    assert localiser.on_odometry(Pose(7, 0), 1) is None
    localiser.on_amcl(Pose(0, 5), 1)
    assert localiser.on_odometry(Pose(7.1, 0), 999) == pytest.approx((0.1, 5, 0))
    assert localiser.on_odometry(Pose(7.6, 0), 1002)
    assert localiser.on_odometry(Pose(8.1, 0), 1005) is None and "stale" in localiser.problem


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "preset"), [(0, "turtlebot3"), (1, "turtlebot4"), (2, "holonomic")]
)
def test_bodies_never_touch_with_30_percent_of_messages_lost(seed, preset):
    limits = {"radius": 0.11, "workspace": (2.8 * np.array(SQUARE) - 1.4).tolist()}
    document = swap(
        8, base=preset, limits=limits, faults={"loss": 0.3, "delay": 0.02, "seed": seed}
    )
    for robot in document["robots"]:
        robot["heading"] = "random"
    floor = Floor(load_scenario(document))
    assert floor.finish()["converged"]
    path = floor.path
    assert min(pdist(points).min() for points in path) > 0.22 and np.abs(path).max() < 1.4 - 0.11
    assert np.linalg.norm(np.add(path[-1], path[0]), axis=1).max() < 0.03
