"""The executors, and how a process leaves ROS."""

import itertools
import signal
import sys

import pytest

pytest.importorskip("rclpy")

from rclpy.executors import SingleThreadedExecutor
from std_msgs.msg import Empty

from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.ros.runtime.spin import executor_type, ros, spinner

STUCK = """
import itertools
from rclpy.node import Node
from hybrid_gd_ros.ros.runtime import spin

class Stuck(Node):
    def destroy_node(self):
        any(itertools.repeat(False))  # like Fast DDS, it spins in C and keeps Python's lock

spin.TEARDOWN = 1
with spin.ros([]) as executor:
    node = Stuck("stuck")
    executor.add_node(node)
"""


def test_a_busy_subscription_starves_no_later_one_on_humbles_executor(stage):
    node, heard = stage.node, []

    def echo(topic):
        """Keep a topic busy for ever, by answering each message with two."""
        publisher = node.create_publisher(Empty, topic, 10)

        def answer(message):
            heard.append(topic)
            publisher.publish(message)
            publisher.publish(message)

        node.create_subscription(Empty, topic, answer, 10)
        return publisher

    publishers = [echo("first"), echo("second")]
    stage.until(lambda: all(publisher.get_subscription_count() for publisher in publishers))
    for publisher in publishers:
        publisher.publish(Empty())
    stage.until(lambda: min(heard.count("first"), heard.count("second")) > 10)
    heard.clear()
    spin_once = spinner(node.executor)
    for seconds in itertools.islice(itertools.cycle([0.01, 0.02, 0.0]), 200):
        spin_once(seconds)
    assert min(heard.count("first"), heard.count("second")) > 50


def test_the_environment_selects_humbles_executor(monkeypatch):
    monkeypatch.setenv("HYBRID_GD_EXECUTOR", "single_threaded")
    assert executor_type() is SingleThreadedExecutor
    monkeypatch.setenv("HYBRID_GD_EXECUTOR", "fast")
    with pytest.raises(InputError, match=r"'fast'.*single_threaded"):
        executor_type()


def test_a_process_that_hangs_as_it_leaves_ros_is_ended(stage):
    result = stage.finish(stage.open([sys.executable, "-c", STUCK]))
    assert result.code == -signal.SIGALRM


def test_a_process_that_has_left_ros_keeps_no_deadline():
    with ros([]):
        pass
    assert signal.alarm(0) == 0
