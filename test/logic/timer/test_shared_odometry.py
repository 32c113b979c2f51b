import random

import pytest

from hybrid_gd_ros.logic.timer.shared_odometry import Odometer, SharedOdometry

ZERO = (0.0, 0.0, 0.0)


def problem(milliseconds, frames="odom/base_footprint", pose=ZERO, loss=0.0):
    """r1 and r3 hear the same messages. r2 has its own."""
    shared, rng = SharedOdometry(["r1", "r2", "r3"]), random.Random(1)
    for stamp in sorted(milliseconds):
        shared.hear(1, Odometer(stamp * 10**6, "r2/odom/base_link", pose))
        for robot in (0, 2):
            if rng.random() >= loss:
                shared.hear(robot, Odometer(stamp * 10**6, frames, pose))
    return shared.problem()


@pytest.mark.parametrize("phases", [(0, 0), (0, 0, 0, 0), (0, 7), (3, 4, 16), (0, 1, 9, 9)])
def test_models_that_publish_on_one_topic_are_found_at_rest(phases):
    stamps = [phase + 20 * k for phase in phases for k in range(80)]
    assert problem(stamps).startswith("r1, r3 report the same odometry")


@pytest.mark.parametrize("sign", [{"frames": "r1/odom/r1/base"}, {"pose": (0.4, 0.0, 0.0)}])
def test_one_model_that_is_bridged_to_two_robots_is_found(sign):
    assert "share one Gazebo topic" in problem(range(0, 2000, 20), **sign)


@pytest.mark.parametrize("loss", [0, 0.1, 0.5])
@pytest.mark.parametrize("gaps", [[20], [1], [34], [100], [30, 30, 40], [20, 20, 10], [19, 23, 18]])
def test_healthy_robots_may_read_alike_at_rest(gaps, loss):
    stamps = [k * sum(gaps) + sum(gaps[:i]) for k in range(100) for i in range(len(gaps))]
    assert problem(stamps, loss=loss) == ""
