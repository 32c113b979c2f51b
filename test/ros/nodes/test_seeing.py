"""Scans on real topics."""

import json

import numpy as np
import pytest

pytest.importorskip("rclpy")

from sensor_msgs.msg import LaserScan

from support.scenarios import save
from support.seeing import box, errand


def test_a_run_goes_round_a_box_and_its_bag_says_so(stage):
    pytest.importorskip("mcap")
    document = errand("turtlebot4", (1.8, 0), obstacles=[box(0.8, -0.2, 1.1, 0.1)])
    bag, report = stage.folder / "bag", stage.folder / "report.html"
    summary = stage.cli("run", save(stage.folder, document), "--record", bag, "--json").json
    assert summary["converged"] and summary["obstacle_contacts"] == 0
    findings = stage.cli("analyze", bag, "--json", "--report", report).json
    assert "Obstacles that are on no map cost time" in findings["verdict"]
    assert not findings["violations"] and not any("scan" in name for name in findings["topics"])
    assert json.dumps(findings["obstacles"]["at_the_end"][0]) in report.read_text()
    assert stage.cli("replay", bag).code == 0


def test_a_reliable_scan_with_a_wrong_clock_is_heard_and_its_silence_is_named(stage):
    plan = stage.plan(errand())
    blind = errand()
    del blind["base"]["scan_topic"]
    stage.watch()
    stage.start(plan["follower r1"])
    stage.start(stage.plan(blind, "blind.yaml")["bases"])
    stage.until_says(
        "follower r1", "no scan has ever been heard (from /r1/scan): nothing publishes"
    )
    publisher = stage.node.create_publisher(LaserScan, "/r1/scan", 10)
    rng = np.random.default_rng(0)
    scan = LaserScan(angle_min=-3.124, angle_increment=0.0087, range_max=12.0)

    def says(words, depth):
        scan.header.stamp.nanosec += 1000
        scan.ranges = (depth + rng.normal(0, 0.01, 720)).tolist()
        publisher.publish(scan)
        return words in stage.beats["follower r1"].problem

    stage.until(lambda: says("no return at all", np.inf))
    stage.until(lambda: says("hears no timer", 2.0))
    stage.until_says("follower r1", "its scan is stale (from /r1/scan): its driver sends nothing")
