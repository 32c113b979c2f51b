"""Bases and a clock that another program provides. Here that is our own nodes, started apart."""

import pytest

pytest.importorskip("rclpy")

from rosgraph_msgs.msg import Clock
from std_srvs.srv import SetBool

from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.startup.supervisor import end
from support.scenarios import journey
from support.stage import PATIENCE

ERRAND = journey([[0, 0]], [[0.5, 0]], base="turtlebot3")
SKEWED = "simulation.wheel_mismatch=0.2"
FOREIGN = ("-r", "__node:=ros_gz_bridge")


def test_run_drives_external_bases_and_tells_where_they_truly_ended(stage):
    plan = stage.plan(ERRAND, speed=1)
    stage.start(plan["clock"])
    stage.start(plan["bases"], *FOREIGN, "-r", "/hybrid_gd/ground_truth:=/unheard", set=SKEWED)
    result = stage.cli("run", stage.scenario.source.name, "--bases", "external")
    assert result.out.startswith("NOT arrived") and "odometry alone" in result.out.splitlines()[0]
    assert result.err.index("Burger skids") < result.err.index("round ")


def test_two_publishers_of_one_odometry_are_named_and_refused(stage):
    plan = stage.plan(ERRAND)
    stage.watch()
    stage.start_all(plan, "timer", "monitor")
    stage.start(plan["timer"], autostart=False)
    second = stage.start(plan["bases"], *FOREIGN)
    stage.until_says("follower r1", "/r1/odom has 2 publishers (bases, ros_gz_bridge)")
    stage.until_says("timer", "2 publishers")
    assert not stage.client("start")().success
    end([second])
    stage.until(lambda: stage.beats["timer"].ready)


def test_status_works_while_time_stands_or_crawls_and_says_so(stage):
    plan = stage.plan(ERRAND, speed=0.02)
    stage.watch()
    stage.start_all(plan, "clock")

    def status(words):
        stage.until(lambda: words in stage.beats["timer"].warning)
        result = stage.cli("status", "--timeout", PATIENCE)
        assert words in result.out and "follower" in result.out

    status("has not begun")
    stage.start(plan["clock"], step=0.002)
    status("very slow")
    assert stage.client("pause", SetBool)(data=True).success
    status("stands still")


def test_only_a_leap_back_is_a_reset_and_a_nodes_time_never_goes_back(stage):
    from hybrid_gd_ros.ros.runtime.simulated_clock import SimulatedClock

    ticks = stage.node.create_publisher(Clock, "/clock", qos.NEWEST)
    stage.node.create_subscription(Clock, "/clock", print, qos.NEWEST)
    clock, tick = SimulatedClock(stage.node), Clock()
    seen = []
    for ticked, stamp in ((7, 7), (6.99, 7), (-1, 7), (8, 8), (0, 0), (1, 1)):
        tick.clock.sec, tick.clock.nanosec = divmod(round(ticked * 1e9), 10**9)
        stage.until(lambda stamp=stamp: ticks.publish(tick) or clock.stamp_ns() == stamp * 10**9)
        seen.append((round(clock.now()), clock.resets))
    clock.subscription.destroy()
    assert seen == [(7, 0), (7, 0), (7, 0), (8, 0), (8, 1), (9, 1)]
