"""The simulated lidar, obstacles and walkers."""

import math

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.common.errors import ScenarioError
from hybrid_gd_ros.problem.bases.base import Command, Pose
from hybrid_gd_ros.problem.bases.physics import Walker
from hybrid_gd_ros.simulation.bodies.engines import make_world
from hybrid_gd_ros.simulation.bodies.lidar import cast
from hybrid_gd_ros.simulation.bodies.walkers import Walkers
from support.scenarios import journey, save
from support.seeing import box, errand, with_lidars


def world_of(engine="kinematic", preset="turtlebot3", **simulation):
    if engine == "mujoco":
        pytest.importorskip("mujoco")
    scenario = load_scenario(errand(preset, physics=engine, **{"obstacles": []} | simulation))
    return make_world(scenario.bases, scenario.physics, scenario.limits.radii)


def drive(world, speed, seconds):
    for _ in range(round(seconds / 0.1)):
        world.bodies[0].command(Command(speed))
        world.advance(0.1)


def test_every_beam_meets_a_square_room_where_it_should():
    corners = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
    edges = np.column_stack([corners, np.roll(corners, -1)])
    ranges = cast(Pose(0.3, -0.2, 2.0), edges, np.empty(0), np.empty(0))
    hits = 0.3 - 0.2j + ranges * np.exp(1j * (2.0 + np.arange(360) * math.tau / 360))
    assert np.maximum(abs(hits.real), abs(hits.imag)) == pytest.approx(1)


def test_the_lidar_is_noisy_and_sits_on_its_mount():
    world = world_of(preset="turtlebot4", obstacles=[box(1, -1, 2, 1)])
    ahead = [world.scan(0).ranges[270] for _ in range(50)]
    assert np.mean(ahead) == pytest.approx(1.04, abs=0.005) and 0.005 < np.std(ahead) < 0.02


@pytest.mark.parametrize("engine", ["kinematic", "mujoco"])
@pytest.mark.parametrize(
    ("key", "things"),
    [("obstacle", [box(0.3, -1, 0.5, 1)]), ("walker", [{"path": [[0.5, 0]]}])],
)
def test_a_blind_drive_into_something_is_a_contact(engine, key, things):
    world = world_of(engine, **{f"{key}s": things})
    drive(world, 0.2, 1.5)
    assert world.truth()[f"{key}_contacts"] == 1
    assert engine == "kinematic" or world.bodies[0].pose.x < 0.21


@pytest.mark.parametrize(("y", "passes"), [(0.1, True), (0, False)])
def test_a_walker_steps_round_a_robot_or_else_turns_back(y, passes):
    world, path = world_of(walkers=[{"path": [[2, y], [-2, y]], "speed": 1}]), []
    for _ in range(90):
        world.advance(0.1)
        path.append(complex(*world.truth()["walkers"][0]))
    assert path[9] == pytest.approx(complex(1, y)) and np.abs(path).min() > 0.45
    assert np.abs(np.diff(path)).max() < 0.1001 and (np.real(path).min() < -1.5) == passes
    assert path[-1].real > np.real(path).min() + 0.2


def test_a_walker_who_is_fenced_in_squeezes_out():
    robots = 0.46 * np.exp(1j * (0.2 + math.tau * np.arange(3) / 3))
    walkers, farthest = Walkers([Walker((0j, 3j))], np.full(3, 0.105)), 0
    for _ in range(300):
        walkers.advance(0.05, robots)
        farthest = max(farthest, abs(walkers.positions[0]))
    assert farthest > 1 and not walkers.contacts


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"base": {"scan_topic": "a b"}}, "base.scan_topic"),
        ({"base": {"scan_topic": "/scan"}}, "the same scan_topic"),
        ({"base": {"scan_topic": "scan", "scan_mount": [0, 0, 90]}}, "metres and radians"),
        ({"base": {"scan_topic": "scan", "scan_ignore": [[140, 220]]}}, "in radians"),
        ({"base": {"scan_topic": "scan", "scan_ignore": [2.4, 3.9]}}, r"scan_ignore\[0\]"),
        ({"base": {"scan_topic": "scan", "scan_flipped": "upside"}}, "scan_flipped"),
        ({"base": "turtlebot3_wafle"}, "Did you mean 'turtlebot3_waffle'"),
        ({"keepout": "mask.yaml"}, "needs a `map`"),
        ({"simulation": {"walkers": [{"speed": 1}]}}, r"walkers\[0\].path"),
        ({"simulation": {"walkers": [{"path": [[3, 3]], "speed": -1}]}}, "from 0 to 5"),
        ({"simulation": {"obstacles": [[[1, 1], [2, 2]]]}}, "has no area"),
        ({"simulation": {"obstacles": [box(-1, -0.5, 1, 0.5)]}}, "where r1 starts"),
        ({"simulation": {"walkers": [{"path": [[0.1, 1], [3, 3]]}]}}, "where r2 starts"),
    ],
)
def test_bad_keys_are_named(keys, said):
    with pytest.raises(ScenarioError, match=said):
        load_scenario(with_lidars(journey([[0, 0], [0, 1]], [[2, 0], [2, 1]])) | keys)


def test_a_lidar_implies_the_radius_of_the_preset():
    assert load_scenario(with_lidars(journey([[0, 0]], [[2, 0]]))).limits.radius == 0.105


def test_simulate_says_that_it_ignores_them(cli, tmp_path):
    code, out, err = cli("simulate", save(tmp_path, errand()))
    assert code == 0 and "Converged" in out and "ignores simulation.obstacles" in err
