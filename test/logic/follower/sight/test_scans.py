"""What real lidars send, and what a follower makes of it."""

import math

import numpy as np
import pytest

from hybrid_gd_ros.logic.follower.sight.brake import FROM_STRANGERS, Brake
from hybrid_gd_ros.logic.follower.sight.cover import BULGE, SPARE, cover
from hybrid_gd_ros.logic.follower.sight.health import LidarCheck, malformed
from hybrid_gd_ros.logic.follower.sight.scan import Says, Scan, ScanReader
from hybrid_gd_ros.logic.follower.sight.view import View
from hybrid_gd_ros.problem.bases import PRESETS
from hybrid_gd_ros.problem.bases.base import ORIGIN, Base, Pose
from hybrid_gd_ros.problem.seen import seen_disc
from support.seeing import CLOCKWISE, LDS01, LDS02, RPLIDAR, read

NONE = np.empty(0, complex)
NO_EDGES = np.empty((0, 2), complex)
LIDARS = [
    ("turtlebot3", LDS01),
    ("turtlebot3", LDS02),
    ("turtlebot4", RPLIDAR),
    ("turtlebot4", CLOCKWISE),
]


def returns_of(things, preset="turtlebot3", model=LDS01, edges=NO_EDGES, seed=0, reader=None):
    base = PRESETS[preset]
    scan = read(model, base.scan_mount, edges, things, np.random.default_rng(seed))
    return (reader or ScanReader(base, base.radius)).read(scan)


def bare(scan):
    return ScanReader(Base(), 0.1).read(scan)


def view_of(returns, pose=ORIGIN):
    return View(returns, pose, 0, NONE)


def brake_for(returns):
    brake = Brake(PRESETS["turtlebot3"], 0.105)
    brake.keep_from(returns.points, np.full(len(returns.points), FROM_STRANGERS))
    return brake


@pytest.mark.parametrize(("preset", "model"), LIDARS)
@pytest.mark.parametrize("centre", [0.8, 0.5 + 0.6j, -0.7j])
def test_every_lidar_puts_a_bin_where_it_is_and_nothing_elsewhere(preset, model, centre):
    points = returns_of([(centre, 0.2)], preset, model).points
    assert len(points) > 12 and np.abs(np.abs(points - centre) - 0.2).max() < 0.03


@pytest.mark.parametrize("limits", [(0, 0), (1, 0.5), (math.nan, math.nan), (-1, math.inf)])
def test_false_range_limits_hide_nothing(limits):
    ranges = np.where(np.arange(360) < 20, 0.7, 0.0)
    assert len(bare(Scan(ranges, 0, math.tau / 360, *limits)).points) == 20


def test_a_range_at_the_limit_is_no_return_and_too_near_is_one():
    ranges = np.where(np.arange(360) < 20, -math.inf, 3.5)
    points = bare(Scan(ranges, 0, math.tau / 360, 0.12, 3.5)).points
    assert np.abs(points) == pytest.approx([0.12] * 20)


def test_specks_that_lie_near_each_other_do_not_add_up():
    ranges = np.where(np.arange(360) % 10 < 2, 0.14, math.inf)
    assert not len(bare(Scan(ranges, 0, math.tau / 360)).points)


def test_a_chair_leg_is_no_speck():
    way = brake_for(returns_of([(0.3, 0.01)])).free_way(Pose(), 1)
    assert way.length < 0.1


def test_only_the_way_towards_a_return_is_limited():
    brake = brake_for(returns_of([(0.33, 0.2)]))
    assert brake.speed_for(brake.free_way(Pose(), 1).length, 0.1) == 0
    assert (
        brake.free_way(Pose(), -1).length == brake.free_way(Pose(heading=2), 1).length == math.inf
    )


def test_a_bin_gets_its_own_circle_and_a_wall_takes_little_floor():
    view = view_of(returns_of([(1.3, 0.2)]))
    (disc,) = cover(view.points, view)
    assert abs(disc.centre - 1.3) < 0.04 and disc.radius == pytest.approx(0.21, abs=0.03)
    view = view_of(returns_of([], edges=np.array([[1 - 0.6j, 1 + 0.6j]])))
    discs = list(cover(view.points, view))
    assert len(discs) <= 8
    assert min(disc.centre.real - disc.radius for disc in discs) > 1 - BULGE - SPARE - 0.03
    assert all(any(abs(p - disc.centre) < disc.radius for disc in discs) for p in view.points)


def test_a_disc_is_gone_only_where_beams_pass_through_it():
    disc = seen_disc(1.3, 0.2)
    reader = ScanReader(PRESETS["turtlebot3"], 0.105)
    assert view_of(returns_of([], reader=reader)).evidence([disc]) == [Says.UNKNOWN]
    scenes = {Says.RETURN: [(1.3, 0.2)], Says.FREE: [], Says.UNKNOWN: [(0.6, 0.2)]}
    for says, things in scenes.items():
        assert view_of(returns_of(things, reader=reader)).evidence([disc]) == [says]
    forward_only = bare(Scan(np.full(90, 3.0), -0.8, math.tau / 360))
    assert view_of(forward_only).evidence([disc]) == [Says.FREE]
    assert view_of(forward_only, Pose(heading=3)).evidence([disc]) == [Says.UNKNOWN]


@pytest.mark.parametrize("nothing", [math.nan, math.inf, 0.0, 0.004, 4.5])
def test_a_sector_that_a_filter_has_blanked_erases_nothing(nothing):
    model, disc = LDS01._replace(blanked=(1, 2.2), nothing=nothing), seen_disc(1j, 0.15)
    ring = [(2 * np.exp(1j * k / 4), 0.4) for k in range(25)]
    returns = returns_of(ring, model=model._replace(specks=0))
    assert view_of(returns).evidence([disc]) == [Says.UNKNOWN] and not returns.own_share
    assert view_of(returns, Pose(heading=2)).evidence([disc]) == [Says.FREE]


@pytest.mark.parametrize("flipped", [False, True])
def test_ignored_sectors_and_a_flip_go_by_the_lidars_own_angles(flipped):
    base = Base(scan_mount=Pose(0, 0, 1), scan_flipped=flipped, scan_ignore=((0.5, -0.2),))
    returns = ScanReader(base, 0.1).read(Scan(np.full(360, 2.0), -math.pi, math.tau / 360))
    middle = 1 - 0.15 if flipped else 1 + 0.15
    assert np.abs(np.angle(returns.points) - middle).max() == pytest.approx(0.35, abs=0.02)
    assert returns.says(np.exp([1j * middle, 1j * (middle + 0.4)])).tolist() == [
        Says.FREE,
        Says.UNKNOWN,
    ]


@pytest.mark.parametrize(
    ("count", "first", "step"), [(0, 0, 0.1), (360, math.nan, 0.017), (360, 0, 0), (360, 0, 1)]
)
def test_a_message_that_is_no_scan_is_named(count, first, step):
    assert "its scan" in malformed(Scan(np.ones(count), first, step))


def judged(*scans, walls=None, driven=0.0, range_max=3.5):
    check = LidarCheck()
    for ranges in scans:
        scan = Scan(np.resize(ranges, 360), 0, math.tau / 360, 0.0, range_max)
        check.believes(scan, bare(scan), driven, walls, 0)
    return check.problem(0)


@pytest.mark.parametrize("blank", [0.0, math.nan, math.inf])
def test_a_blank_scan_is_a_fault_unless_the_floor_can_be_empty(blank):
    room, one_thing = 2.0, [1.0] * 30 + [blank] * 330
    assert "no return at all" in judged(blank, range_max=12)
    assert "no return at all" in judged(room, blank, blank)
    assert "no return at all" in judged(room, blank, range_max=0)
    assert "no return at all" in judged(one_thing, blank, walls=True)
    assert judged(one_thing, blank, blank) == judged(blank, walls=False, range_max=12) == ""
    assert judged(room, blank, room) == judged(blank) == ""


def test_a_covered_or_frozen_lidar_is_a_fault():
    assert "uncover" in judged(0.05)
    assert "exactly the same" in judged(2.0, 2.0, driven=0.04)
    assert judged(2.0, 2.0) == ""
