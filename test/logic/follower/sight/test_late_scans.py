"""An old stamp is a late scan or a clock that is behind."""

import pytest

from support.seeing import HOKUYO, LDS01, Lab, errand


def stamped(lab, behind, pose_behind=0.0):
    lab.spoil = lambda scan: scan._replace(age=scan.age + behind, pose_lead=-pose_behind)
    return lab


def speed(lab):
    return lab.rates()[0][-25:].mean()


@pytest.mark.parametrize("preset", ["turtlebot3", "turtlebot4"])
def test_scans_that_come_late_slow_the_robot_so_that_it_still_stops_for_legs(preset):
    lab = Lab(errand(preset), LDS01._replace(age=1.5), [(1.5 + 1j, 0.3)])
    lab.wait(7)
    assert "come 1.5 s late, so it drives slowly" in lab.warning() and speed(lab) > 0.05
    lab.things += [(lab.at() + 0.45 + side, 0.06) for side in (0.1j, -0.1j)]
    lab.wait(4)
    assert lab.least_gap > 0.02


@pytest.mark.parametrize("behind", [0.8, 1.5, 3600, -3600])
def test_a_clock_that_the_pose_shares_slows_nothing(behind):
    lab = stamped(Lab(errand()), behind, behind)
    lab.wait(1)
    assert not lab.warning()
    lab.wait(2)
    assert speed(lab) > 0.15


@pytest.mark.parametrize("behind", [1.5, 3600])
def test_the_worse_is_assumed_and_named_until_the_robots_motion_shows_a_clock(behind):
    lab = stamped(Lab(errand(), things=[(1.5 + 1j, 0.3)]), behind)
    lab.wait(1)
    assert "late, or the lidar's clock is behind" in lab.warning()
    lab.wait(5)
    assert not lab.warning() and speed(lab) > 0.15


@pytest.mark.parametrize(("model", "age"), [(LDS01, 4.0), (LDS01, 2.6), (HOKUYO, 3.0)])
def test_scans_that_are_too_late_to_drive_by_stop_the_robot_until_they_come_in_time(model, age):
    lab = Lab(errand("turtlebot4"), model._replace(age=age), [(1.5 + 1j, 0.3)])
    lab.wait(12)
    assert f"r1: its scans come {age} s late" in lab.status() and abs(lab.at()) < 0.1
    lab.model = model
    lab.wait(6)
    assert not lab.status() and abs(lab.at()) > 0.3
