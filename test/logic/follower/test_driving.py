"""How bodies truly move, with delays, sticky motors, poor trackers and shoves."""

import numpy as np
import pytest

from hybrid_gd_ros.problem.bases.base import Pose
from support.driving import (
    LATE,
    STICKY,
    abreast,
    floor_of,
    formation,
    in_top_speed_times,
    quick_formation,
    swap_of_four,
    trip,
    wedge_on_a_bad_radio,
)
from support.floor import TICK

STARTING = {"no pose has ever been heard"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("document", "physics"), [(formation, "kinematic"), (swap_of_four, "mujoco")]
)
def test_a_quarter_second_of_delay_costs_little_turning_and_time(document, physics):
    if physics == "mujoco":
        pytest.importorskip("mujoco")
    prompt, late = (floor_of(document(), physics=physics, **delays) for delays in ({}, LATE))
    times = [floor.finish()["t"] for floor in (prompt, late)]
    assert times[1] < 1.25 * times[0] and late.turning().max() < 1.5 * prompt.turning().max()
    assert late.errors().max() < 0.01 and not late.world.truth()["contacts"]
    assert late.problems <= STARTING and not late.warning()


@pytest.mark.parametrize("delay", [0.6, 0.9])
def test_a_delay_beyond_bearing_is_named(delay):
    floor = floor_of(trip(1, 1), command_delay=delay / 2, pose_delay=delay / 2)
    floor.wait(10)
    assert "with a delay of about" in floor.warning()
    measured = floor.followers[0].heartbeat("", floor.now).details["delay"]
    assert float(measured) == pytest.approx(delay + 0.05, abs=0.08)


@pytest.mark.slow
@pytest.mark.parametrize(("document", "most"), [(swap_of_four, 1.8), (quick_formation, 2)])
def test_rigid_bodies_lose_little_time_on_the_straight_way(document, most):
    pytest.importorskip("mujoco")
    floor = floor_of(document(), physics="mujoco")
    assert in_top_speed_times(floor) < most
    assert floor.errors().max() < 0.01 and not floor.world.truth()["contacts"]


@pytest.mark.slow
def test_a_wedge_of_rigid_bodies_keeps_its_shape_on_a_bad_radio():
    pytest.importorskip("mujoco")
    floor = floor_of(wedge_on_a_bad_radio(), physics="mujoco", command_delay=0.1)
    assert floor.finish()["converged"] and floor.distortion() < 0.1


@pytest.mark.parametrize(
    "troubles",
    [{}, LATE, {"lag": 0.15}, {"lag": 0.2, **LATE}],
    ids=["prompt", "late", "sluggish", "both"],
)
@pytest.mark.parametrize("preset", ["turtlebot3", "turtlebot4", "holonomic"])
def test_a_goal_straight_ahead_is_reached_in_one_motion(preset, troubles):
    floor = floor_of(trip(1.5), preset, **troubles)
    assert floor.finish()["idle_fraction"] < 0.05
    speeds = floor.rates()[0][:, 0]
    assert np.count_nonzero(np.diff(speeds > 0.025)) == 2
    assert floor.path[:, 0, 0].max() < 1.51 and floor.bodies[0].pose.distance(Pose(1.5)) < 0.01
    assert floor.turning()[0] < 0.6


@pytest.mark.parametrize("preset", ["turtlebot3", "turtlebot4"])
def test_a_slow_approach_is_followed_without_hops(preset):
    floor = floor_of({**trip(0.6, 0.3), "gain": 0.4}, preset)
    floor.finish()
    speeds, left = floor.rates()[0][:, 0], np.linalg.norm(floor.path[1:, 0] - (0.6, 0.3), axis=1)
    assert speeds[left < 0.03].max() < 0.025 and left[-1] < 0.01
    assert np.abs(np.diff(left[left < 0.1])).sum() < 0.11  # it never backs off


@pytest.mark.parametrize("troubles", [{}, LATE, {"noise": 0}], ids=["prompt", "late", "noiseless"])
@pytest.mark.parametrize("goal", [(0.012, 0), (0.003, 0.012), (0.5, 0.3)])
@pytest.mark.parametrize("preset", ["turtlebot3", "turtlebot4"])
def test_motors_with_a_dead_band_arrive_and_rest_without_a_fault(preset, goal, troubles):
    floor = floor_of({**trip(*goal), "gain": 1}, preset, **STICKY, **troubles)
    floor.finish()
    floor.wait(10)
    assert floor.errors()[0] < 0.01 and floor.problems <= STARTING
    assert not np.any(floor.sent[-100:])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("preset", "noise"), [("turtlebot3", 0.0003), ("turtlebot4", 0.002)])
def test_a_dead_band_is_learnt_through_coarse_commands_and_noise(preset, noise, seed):
    floor = floor_of({**trip(0.3), "gain": 1}, preset, noise=noise, seed=seed, **STICKY)
    floor.finish()
    assert floor.errors()[0] < 0.01 and floor.problems <= STARTING


def slow(period):
    """A tracker that measures seldom, and repeats itself meanwhile."""

    def tracker(floor):
        samples = {}
        return lambda pose: samples.setdefault(floor.now // period, pose)

    return tracker


TRACKERS = {
    "noiseless": lambda _: lambda pose: pose,
    "rounded to 1 cm": lambda _: lambda pose: Pose(*(round(value, 2) for value in pose)),
    "10 Hz": slow(0.1),
    "5 Hz": slow(0.2),
}


@pytest.mark.parametrize("troubles", [{}, LATE], ids=["prompt", "late"])
@pytest.mark.parametrize("tracker", TRACKERS)
def test_a_poor_tracker_halts_nothing(tracker, troubles):
    floor = floor_of(trip(1, 0.5), noise=0, **troubles)
    floor.misread = TRACKERS[tracker](floor)
    assert floor.finish()["t"] < 9
    floor.wait(5)
    assert floor.errors()[0] < 0.012 and floor.problems <= STARTING


@pytest.mark.parametrize("seconds", [0, 0.5, 3], ids=["unseen", "quick", "slow"])
@pytest.mark.parametrize("shove", [(0, -0.15), (0, -0.5), (-0.5, -0.25), (0.35, 0.35)])
@pytest.mark.parametrize("pose", ["mocap", "amcl"])
def test_a_shoved_robot_goes_on_from_where_it_stands(pose, shove, seconds):
    floor = floor_of(abreast(length=1.5), pose=pose, **LATE)
    floor.wait(4)
    floor.push(*shove, seconds)
    shoved = len(floor.poses)
    way = floor.bodies[0].pose.distance(Pose(1.5))
    assert floor.finish(25)["converged"] and floor.errors().max() < 0.012
    assert floor.rates()[0][shoved:, 0].sum() * TICK < way + 0.35


@pytest.mark.parametrize("seconds", [0, 1], ids=["unseen", "seen"])
@pytest.mark.parametrize("preset", ["turtlebot3", "turtlebot4"])
def test_a_team_that_stays_brings_a_shoved_robot_back(preset, seconds):
    floor = floor_of(abreast(length=0.2, stop={"stay": True}), preset, **LATE)
    floor.wait(5)
    floor.push(0.3, -0.4, seconds)
    floor.wait(10)
    assert floor.bodies[0].pose.distance(Pose(0.2)) < 0.01 and not floor.problem()


def test_a_rigid_body_is_shoved_too():
    pytest.importorskip("mujoco")
    floor = floor_of(abreast(), physics="mujoco")
    floor.wait(4)
    floor.push(0, -0.5, 1)
    assert floor.finish(25)["converged"] and floor.errors().max() < 0.01
