"""Bases with reflexes and limits of their own, and a localiser that scatters."""

import numpy as np
import pytest

from hybrid_gd_ros.logic.follower.pose.corrections import Corrections
from hybrid_gd_ros.problem.bases.base import Command, Pose
from support.driving import LATE, floor_of, trip
from support.floor import TICK
from support.quirks import Amcl, Obstacle, filter_commands, no_forward, no_reverse, speed_limit

EXACT = {"noise": 0}


def reaches(floor, goal, patience):
    deadline = floor.now + patience
    while floor.bodies[0].pose.distance(Pose(*goal)) > 0.015 and floor.now < deadline:
        floor.wait(0.2)
    return floor.now < deadline


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pose", "troubles", "reflex"),
    [
        ("mocap", {}, {}),
        ("mocap", LATE, {"back": 0.03}),
        ("mocap", EXACT, {"back": 0}),
        ("odometry", LATE, {"back": 0.3, "turn": 0.2}),
        ("amcl", {}, {"back": 0, "slips": True}),
    ],
    ids=["bumper", "cliff", "no reflex", "on odometry", "slipping wheels"],
)
def test_a_robot_gives_up_at_an_obstacle_and_goes_on_once_it_is_gone(pose, troubles, reflex):
    floor = floor_of(trip(1.2), "turtlebot4", pose, **troubles)
    obstacle = Obstacle(floor, 0.3, **reflex)
    floor.wait(28)
    assert 1 <= len(obstacle.tries) <= 3 and not floor.timers[0].end
    assert "r1: it is held up" in floor.timers[0].heartbeat(floor.now).problem
    assert ("bumper" in floor.problem()) == (reflex != {"back": 0})
    obstacle.remove()
    assert reaches(floor, (1.2, 0), 36) and not floor.problem()


@pytest.mark.parametrize(
    ("change", "goal", "troubles", "words"),
    [
        (lambda _: Command(), (0.3, 0), LATE, "its motors are off"),
        (lambda _: Command(), (0.3, 0), EXACT, "held up"),
        (lambda told: told._replace(turn=0.0), (0, 0.3), {}, "ignores commands to turn"),
        (no_forward, (0.3, 0), {}, "(forward), it moved 0.00 m"),
    ],
    ids=["held", "held, exact pose", "no turns", "no forward"],
)
def test_commands_without_effect_are_named_and_a_freed_robot_goes_on(change, goal, troubles, words):
    floor = floor_of(trip(*goal), **troubles)
    free = filter_commands(floor, change)
    floor.wait(10)
    assert "held up" in floor.problem() and words in floor.problem()
    free()
    assert reaches(floor, goal, 9) and not floor.problem()


@pytest.mark.parametrize(
    ("preset", "change", "goal", "troubles", "words"),
    [
        ("differential", no_reverse, (-0.15, 0), LATE, "`reverse: false`"),
        ("differential", no_reverse, (-0.15, 0), EXACT, "`reverse: false`"),
        ("holonomic", lambda told: told._replace(left=0.0), (0.3, 0.3), {}, "sideways"),
        ("turtlebot4", speed_limit(0.05), (0.4, 0.1), LATE, "no faster than 0.05 m/s"),
        ("turtlebot4", speed_limit(turn=0.3), (0, 0.3), {}, "much slower than it is told"),
    ],
    ids=["backup limit", "backup limit, exact pose", "no sideways", "speed", "turn rate"],
)
def test_a_limit_of_the_base_is_worked_round_and_named(preset, change, goal, troubles, words):
    floor = floor_of(trip(*goal), preset, **troubles)
    filter_commands(floor, change)
    assert reaches(floor, goal, 14) and words in floor.warning()
    assert floor.turning()[0] < 4.5 and not floor.problem()


def test_a_speed_limit_that_is_lifted_is_forgotten():
    floor = floor_of(trip(2))
    lift = filter_commands(floor, speed_limit(0.08))
    floor.wait(4)
    lift()
    floor.wait(6)
    assert floor.rates()[0][-50:].mean() > 0.15 and not floor.warning()


@pytest.mark.parametrize(
    ("preset", "troubles", "goal"),
    [("turtlebot3", {}, (0, 1.5)), ("turtlebot3", {}, (-1.5, 0)), ("turtlebot4", LATE, (1.5, 0))],
)
def test_amcls_scatter_costs_little_turning_and_the_robot_then_rests(preset, troubles, goal):
    floor = floor_of({**trip(*goal), "stop": {"stay": True}}, preset, "amcl", **troubles)
    amcl = Amcl(floor, 0.1, seed=3)
    floor.wait(14)
    arrived = len(floor.sent)
    for _ in range(3):
        amcl.set_pose(floor.bodies[0].pose.then(Pose(0, 0.03)))
        floor.wait(0.5)
    assert floor.turning()[0] < 5 and not np.any(floor.sent[arrived:])
    assert floor.bodies[0].pose.distance(Pose(*goal)) < 0.1 and not floor.problem()


def test_steady_drift_and_a_large_correction_are_not_taken_for_scatter():
    corrections, behind = Corrections(), []
    for tick in range(400):  # 4 m, with 2 cm of drift corrected every 0.25 m
        corrections.on_command(Command(0.2), 0.05)
        pose = Pose(tick / 100, 0.02 * (tick // 25))
        behind.append(corrections.blend(pose, Pose(tick / 100)).distance(pose))
    assert max(behind[100:]) < 0.04
    assert corrections.blend(Pose(4, 0.6), Pose(4)) == (4, 0.6, 0)


@pytest.mark.parametrize(
    ("goal", "most_back", "most_turn"),
    [((-1, 0), 0.25, 4.2), ((-0.7, 0.7), 0.02, 3.2), ((-0.1, 0), 0.12, 0.2)],
)
def test_only_a_short_way_is_driven_backwards(goal, most_back, most_turn):
    floor = floor_of(trip(*goal))
    assert reaches(floor, goal, 10)
    backwards = -np.minimum(np.array(floor.sent)[:, 0, 0], 0).sum() * TICK
    assert backwards < most_back and floor.turning()[0] < most_turn
