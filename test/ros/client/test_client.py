"""Scripts and commands, on real nodes."""

import re
import signal
import sys
from pathlib import Path

import numpy as np
import pytest

from hybrid_gd_ros import (
    InputError,
    NoTimerError,
    OrderRefusedError,
    OrderReplacedError,
    OrderTimeoutError,
    connect,
)

rclpy = pytest.importorskip("rclpy")

from support.scenarios import wedge
from support.stage import COMMAND, PATIENCE

pytestmark = pytest.mark.slow
EXAMPLE = Path(__file__).parents[3] / "examples/experiment.py"


def test_the_example_runs_as_the_tutorial_says(stage):
    stage.watch()
    smaller = ["--set", "robots.count=3", "--set", "control_rate=20"]
    run = stage.open([*COMMAND, "run", "steer", *smaller, "--processes", 1, "--speed", 2])
    stage.until_round(1)
    result = stage.finish(stage.open([sys.executable, EXAMPLE]))
    run.send_signal(signal.SIGINT)
    assert (result.code, result.err) == (0, "")
    nearest, refusal, cancelled = result.out.splitlines()
    assert float(re.search(r"[\d.]+", nearest)[0]) == pytest.approx(0.6, abs=0.03)
    assert refusal.startswith("Shape refused: it puts") and "was cancelled, with" in cancelled


def test_robots_take_turns_at_a_charger_and_a_shell_does_the_same(stage):
    stage.watch()
    smaller = ["--set", "robots.count=2", "--set", "control_rate=20"]
    run = stage.open([*COMMAND, "run", "steer", *smaller, "--processes", 1, "--speed", 3])
    stage.until_round(1)
    result = stage.finish(stage.open([sys.executable, EXAMPLE.with_name("charging.py")]))
    assert (result.code, result.err) == (0, "")
    assert result.out.splitlines()[1:] == ["r2 is at the charger.", "Every robot has had its turn."]
    sent = stage.cli("follow", "-2,1", "-2.5,1", "--robots", "r1", "--speed", 0.2, "--timeout", 60)
    assert sent.out == "Following 2 points to (-2.5, 1).\n"
    assert stage.cli("join", "--timeout", 60).out == "Joining r1.\n"
    run.send_signal(signal.SIGINT)


def test_two_clients_and_a_shell_each_learn_the_fate_of_their_own(stage, cli, monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", str(stage.domain))
    document = wedge(3, stop={"stay": True}, limits={"max_speed": 1}, faults={"loss": 0.2})
    plan = stage.plan(document, namespace="/lab")
    stage.start_all(plan, "monitor", "timer")
    timer = stage.start(plan["timer"], wait_for="", autostart=False)

    def shell(*words):
        return cli(*words, "--namespace", "lab", "--json", "--timeout", PATIENCE)

    rclpy.init(args=[])  # as in a user's own program
    try:
        with connect("lab", timeout=PATIENCE) as one, connect("/lab/", timeout=PATIENCE) as other:
            with pytest.raises(OrderRefusedError, match="not running"):
                one.go(1, 0)
            one.start()
            far = one.go(500, 0)
            with pytest.raises(OrderTimeoutError, match="The order stands"):
                far.wait(0.3)
            other.go(np.float32(0.5), 0).wait(PATIENCE)
            with pytest.raises(OrderReplacedError, match="later order"):
                far.wait(PATIENCE)
            assert far.cancel().state == "arrived" and one.status().phase == "running"
            with pytest.raises(InputError, match="must be a number"):
                one.go("north", 0)

            assert shell("goto", "--wait", -0.5, "-1e-3").json["state"] == "arrived"
            assert shell("form", "--wait", "--offsets", "r1=-1,0", "r2=0,0", "r3=1,0").code == 0
            points = np.array(list(one.positions().values()))
            assert points == pytest.approx(np.array([[-1.5, 0], [-0.5, 0], [0.5, 0]]), abs=5e-3)
            refused = shell("goto", 1.7e308, 1.7e308)
            assert (refused.code, refused.json["state"]) == (1, "refused")
            assert "Warning: timer: the last goal" in stage.until(
                lambda: (text := str(one.status())).count("Warning") and text
            )

            far = one.go(500, 0)
            one.forget_obstacles()
            assert shell("forget").json["success"] and not far.done
            assert shell("cancel", "--wait").code == 0
            assert stage.until(lambda: far.done) and far.state == "cancelled"

            far = one.go(500, 0)
            timer.kill()
            with pytest.raises(NoTimerError, match="is lost"):
                far.wait(3)
        assert rclpy.ok()
    finally:
        rclpy.shutdown()
    silent = cli("goto", 0, 0, "--json", "--timeout", 0.1)
    assert (silent.code, silent.json["state"]) == (1, "no_timer")
