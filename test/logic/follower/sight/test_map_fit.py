"""A scan that contradicts the map stops its robot, and a changed world does not."""

import math
import re

import numpy as np
import pytest
import yaml

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.follower.follower import Follower
from hybrid_gd_ros.problem.bases.base import Pose
from support.maps import write_map
from support.scenarios import ROOT, journey
from support.scenes import FAULTY, HEALTHY, Scene
from support.seeing import LDS01, LDS02, RPLIDAR, Lab, with_lidars

FLAT = str(ROOT / "config/maps/flat.yaml")


def in_the_flat(goal=(2.2, 2.6), start=(1, 1), **base):
    document = with_lidars(journey([start], [goal], map=FLAT, stop={"tolerance": 0.01}))
    document["base"] |= base
    return document


def hall(folder, *blocks):
    """Return a map of 20 m by 20 m, which is black in these (left, bottom, right, top) [m]."""
    shades = np.full((400, 400), 254)
    for left, bottom, right, top in (20 * np.array(blocks)).astype(int):
        shades[bottom:top, left:right] = 0
    folder.mkdir(exist_ok=True)
    return write_map(folder, shades[::-1])


def turned(angle):
    return lambda scan: scan._replace(angle_min=scan.angle_min + angle)


def verdict(scenario, change, seed):
    """Return what a follower says of its first scan."""
    rng, base = np.random.default_rng(seed), scenario.bases[0]
    scene = Scene(scenario.limits.floor.grid, Pose(*rng.uniform((0.6, 0.6, -3), (2.2, 3, 3))), rng)
    change(scene)
    follower = Follower(scenario, 0)
    follower.on_pose(scene.pose.then(scene.error), 0)
    follower.on_scan(scene.scan((LDS01, LDS02, RPLIDAR)[seed % 3], base.scan_mount, rng), 0)
    return follower.problem(0)


@pytest.fixture(scope="module")
def flat():
    return load_scenario(in_the_flat())


@pytest.mark.parametrize("case", HEALTHY)
def test_a_changed_world_is_no_misfit(flat, case):
    assert not any(verdict(flat, HEALTHY[case], seed) for seed in range(6))


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("mounted backwards", "`scan_mount: [-0.032, 0, 3.14]`"),
        ("mounted sideways", "`scan_mount: [-0.032, 0, 1.57]`"),
        ("upside down", "`scan_flipped: true`;"),
        ("a pose 0.5 m and 0.2 rad off", "pose is probably wrong"),
        ("a pose 1 m off", "pose is probably wrong"),
    ],
)
def test_a_misfit_names_its_cause(flat, case, words):
    assert all(words in verdict(flat, FAULTY[case], seed) for seed in range(6))


def test_a_wrong_mount_starts_nothing_and_the_keys_that_are_named_mend_it():
    def wrongly_mounted(**keys):
        lab = Lab(in_the_flat(scan_mount=[0, 0, 0.5], **keys), LDS01, [(1.6 + 1.8j, 0.2)])
        lab.spoil = lambda scan: scan._replace(angle_increment=-scan.angle_increment)
        return lab

    lab = wrongly_mounted()
    lab.wait(3)
    assert not lab.operate("start") and "r1: its scan does not fit the map" in lab.answer
    assert not lab.followers[0].mark(lab.now)[0] and lab.at() == 1 + 1j and not lab.seen
    lab = wrongly_mounted(**yaml.safe_load("\n".join(re.findall("`(.*?)`", lab.answer))))
    assert lab.finish(30)["converged"] and lab.least_gap > 0.02


def test_a_few_pillars_show_a_lidar_that_is_mounted_backwards(tmp_path):
    pillars = hall(tmp_path, (11, 11, 11.4, 11.4), (12, 8.5, 12.4, 8.9))
    lab = Lab(with_lidars(journey([[10, 10]], [[13, 10]], map=pillars)))
    lab.spoil = turned(math.pi)
    lab.wait(3)
    assert "scan_mount: [-0.032, 0, 3.1" in lab.status() and lab.at() == 10 + 10j


@pytest.mark.parametrize("skid", [Pose(0, 0.1), Pose(-0.1), Pose(heading=0.1)], ids=str)
def test_a_robot_that_skids_stops_soon_and_reports_no_walls(skid):
    lab = Lab(in_the_flat((2.2, 3), pose="odometry"))
    lab.wait(2)
    while "does not fit" not in lab.problem():
        assert lab.now < 7 and not lab.seen
        lab.world.place(0, lab.bodies[0].pose.then(Pose().towards(skid, 0.1)))
        lab.wait(0.1)
    lab.wait(2)
    believed, true = lab.followers[0].belief.pose, lab.bodies[0].pose
    assert believed.distance(true) < 0.45 and not lab.seen and not any(lab.commands[0])
    assert "hybrid-gd mark r1" in lab.status() and "AMCL" in lab.status()
    assert lab.operate("stop") and not lab.operate("start")
    lab.world.place(0, lab.bodies[0].base.start)
    assert lab.followers[0].mark(lab.now)[0]
    lab.wait(3)
    assert lab.operate("start")


def test_an_operator_may_vouch_for_a_tracked_pose_against_the_map():
    lab = Lab(in_the_flat((1.5, 1.5)), off=0.4 + 0.3j)
    lab.wait(2)
    x, y = re.search(r"but would at \((.+?) m, (.+?) m", lab.status()).groups()
    assert abs(complex(float(x), float(y)) - lab.at()) < 0.1
    assert lab.followers[0].mark(lab.now)[0]
    assert lab.finish(15)["converged"] and "does not fit the map" in lab.warning()


def test_a_pose_that_is_10_cm_off_makes_no_obstacle_of_a_wall():
    lab = Lab(in_the_flat((2.2, 0.4), (0.4, 0.4)), off=0.1j)
    assert lab.finish(20)["converged"]
    assert not any(jump.decisions.seen for jump in lab.builder.record.jumps)


@pytest.mark.parametrize("model", [LDS01, LDS02], ids=["short range", "long range"])
@pytest.mark.parametrize("masked", [False, True], ids=["painted", "keepout"])
def test_a_zone_that_gives_no_return_is_kept_out_of_and_breaks_no_lidar(tmp_path, masked, model):
    zone = hall(tmp_path / "zone", (10.4, 9.8, 10.6, 11))
    maps = {"map": hall(tmp_path, (0, 0, 1, 1)), "keepout": zone} if masked else {"map": zone}
    lab = Lab(with_lidars(journey([[10, 10]], [[11, 10]], stop={"tolerance": 0.01}, **maps)), model)
    lab.spoil = lambda scan: scan._replace(ranges=np.full(360, model.nothing))
    assert lab.finish(20)["converged"] and lab.path[:, 0, 1].min() < 9.7


def test_a_lidar_that_is_dead_from_the_start_is_named_beside_a_real_wall():
    lab = Lab(in_the_flat())
    lab.spoil = lambda scan: scan._replace(ranges=np.zeros(360))
    lab.wait(2)
    assert "no return at all" in lab.status() and lab.at() == 1 + 1j
