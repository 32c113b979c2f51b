"""The commands that give orders, as far as they need no team."""

import subprocess
import sys

import pytest

from hybrid_gd_ros.cli.main import _parser


def test_negative_numbers_are_not_taken_for_flags():
    goal = _parser().parse_args(["goto", "-2", "-1e-3", "-.5", "--wait"])
    assert (goal.x, goal.y, goal.heading, goal.wait) == (-2, -1e-3, -0.5, True)
    assert _parser().parse_args(["form", "--offsets", "-1,0", "1,-1"]).offsets == ["-1,0", "1,-1"]


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("goto -inf 0", "not a finite number"),
        ("goto 0 0 90", "give radians"),
        ("form", "either a shape or --offsets"),
        ("form lin", "Did you mean 'line'"),
        ("form --offsets 0,0 1", "'1' is not an offset"),
        ("form --offsets r1=0,0 1,0", "name a different robot in every entry"),
    ],
)
def test_bad_input_exits_with_2_and_the_reason(cli, words, reason):
    result = cli(*words.split())
    assert result.code == 2 and reason in result.err


def test_the_client_imports_no_ros_and_says_that_it_needs_it():
    script = "import sys; sys.modules['rclpy'] = None; from hybrid_gd_ros import *; connect()"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "RunError: ROS 2 is needed" in result.stderr
