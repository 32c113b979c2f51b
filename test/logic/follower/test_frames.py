"""A pose from TF."""

import math

import pytest

from hybrid_gd_ros.logic.follower.pose.frames import FrameLink, Frames
from hybrid_gd_ros.logic.follower.pose.readings import Transform
from hybrid_gd_ros.problem.bases.base import Base, Pose

STATIC = math.inf


def link(parent, pose, heard, stamp=None):
    x, y, heading = pose
    transform = Transform((x, y, 0), (0, 0, math.sin(heading / 2), math.cos(heading / 2)))
    return FrameLink(parent, transform, heard + 100 if stamp is None else stamp, heard)


def nav2_tree():
    frames = Frames(Base(), "map", ["r1/base_link", "base_link"])
    frames.put("base_link", link("base_footprint", (0.1, 0, 0), STATIC))
    frames.put("base_footprint", link("odom", (1, 0, 0.5), 0))
    frames.put("odom", link("/map", (2, 3, math.pi / 2), 0))
    return frames


def test_the_chain_gives_one_pose_for_each_step_of_odometry():
    frames = nav2_tree()
    expected = Pose(2, 3, math.pi / 2).then(Pose(1, 0, 0.5)).then(Pose(0.1))
    assert frames.news(0).flat() == pytest.approx(expected)
    assert frames.odometry == pytest.approx(Pose(1, 0, 0.5).then(Pose(0.1)))
    frames.put("wheel", link("base_link", (0, 0, 1), 0.1))
    frames.put("odom", link("map", (2, 3, math.pi / 2), 0.1))
    frames.put("base_footprint", link("odom", (1, 0, 0.5), 0.1, stamp=100))
    assert frames.news(0.1) is None
    frames.put("base_footprint", link("odom", (1, 0, 0.5), 2))
    assert frames.news(2) and not frames.restarted and not frames.problem(2)


def test_a_dead_localiser_is_named():
    frames = nav2_tree()
    frames.put("base_footprint", link("odom", (1, 0, 0.5), 4))
    assert frames.news(4) is None
    assert frames.problem(4) == "the transform from map to odom has ceased"


@pytest.mark.parametrize(("stamp", "lost"), [(100, True), (None, False), (0, False)])
def test_a_correction_that_is_repeated_with_its_old_stamp_is_no_sign_of_life(stamp, lost):
    frames = nav2_tree()
    for now in range(1, 5):
        frames.put("odom", link("map", (2, 3, math.pi / 2), now, stamp))
        frames.put("base_footprint", link("odom", (1, 0, 0.5), now))
    assert (frames.news(4) is None) == ("map to odom repeats an old" in frames.problem(4)) == lost


def test_odometry_that_returns_to_zero_is_a_restart():
    frames = nav2_tree()
    frames.news(0)
    frames.put("base_footprint", link("odom", (0, 0, 0), 2))
    assert frames.news(2) and frames.restarted


def test_the_shared_frame_need_not_be_the_root():
    frames = Frames(Base(), "map", ["r1/base_link"])
    frames.put("map", link("world", (1, 0, math.pi / 2), STATIC))
    frames.put("r2/base_link", link("world", (7, 7, 0), 0))
    assert frames.news(0) is None and "no frame r1/base_link, only map, r2" in frames.problem(0)
    frames.put("r1/base_link", link("world", (1, 2, 0), 0))
    assert frames.news(0).flat() == pytest.approx((2, 0, -math.pi / 2))


def test_a_broken_tree_gives_no_pose():
    frames = Frames(Base(), "map", ["base_link"])
    frames.put("base_link", link("odom", (1, 0, 0), 0))
    assert frames.news(0) is None and "odom, which nothing joins to map" in frames.problem(0)
    frames.put("odom", link("base_link", (1, 0, 0), 0))
    assert frames.news(0) is None
    frames.put("odom", FrameLink("map", Transform(rotation=(0, 0, 0, 0)), 1, 0))
    assert math.isnan(frames.news(0).flat().x)
