"""Goals over real DDS: the command, RViz's topic and a teleop node's."""

import math
import signal

import numpy as np
import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from sensor_msgs.msg import JointState

from support.scenarios import save, wedge
from support.stage import COMMAND

ROOM = [[-3, -3], [3, -3], [3, 3], [-3, 3]]
STEERED = wedge(3, stop={"stay": True}, limits={"max_speed": 1, "workspace": ROOM})


class Team:
    def __init__(self, stage):
        self.stage = stage
        self._blocks = [stage.collect(JointState, f"/r{i}/block") for i in (1, 2, 3)]
        stage.watch()

    def points(self):
        self.stage.until(lambda: all(self._blocks))
        return np.array([blocks[-1].position for blocks in self._blocks])

    def until_at(self, x, y):
        self.stage.until(lambda: np.abs(self.points().mean(axis=0) - (x, y)).max() < 2e-3)
        self.stage.until(lambda: self.stage.beats["timer"].arrived)

    def publisher(self, kind, topic):
        publisher = self.stage.node.create_publisher(kind, f"/hybrid_gd/{topic}", 5)
        self.stage.until(publisher.get_subscription_count)
        return publisher


def test_goto_moves_a_team_and_the_bag_judges_and_replays_it(stage):
    pytest.importorskip("rosbags")
    team, bag = Team(stage), stage.folder / "bag"
    run = stage.open([*COMMAND, "run", save(stage.folder, STEERED), "--record", bag])
    stage.until_round(2)

    def goto(*numbers):
        return stage.cli("goto", "--timeout", 60, *numbers)

    assert goto(-1, 0.5, -1.5).out == "Going to (-1, 0.5) at -1.5 rad.\n"
    team.until_at(-1, 0.5)
    refused = goto(2.9, 0)
    assert refused.code == 1 and "outside the workspace" in refused.out
    assert goto("nan", 0).code == goto(0, 0, 90).code == 2
    assert stage.client("stop")().success
    assert "not running" in goto(0, 0).out
    run.send_signal(signal.SIGINT)
    stage.finish(run)
    findings = stage.cli("analyze", bag, "--strict", "--json")
    assert (
        findings.code == 0 and [entry["reached"] for entry in findings.json["stages"]] == [True] * 2
    )
    assert stage.cli("replay", bag).code == 0


def test_a_goal_pose_turns_the_team_and_outlives_the_timer(stage):
    team, plan = Team(stage), stage.plan(STEERED | {"limits": {"max_speed": 0.3}})
    stage.start_all(plan, "monitor", "timer")
    timer = stage.start(plan["timer"], wait_for="")
    stage.until_round(2)
    goals, goal = team.publisher(PoseStamped, "goal_pose"), PoseStamped()
    goal.header.frame_id, goal.pose.position.x = "odom", 1.0
    goal.pose.orientation.z = goal.pose.orientation.w = math.sqrt(0.5)
    stage.until(lambda: goals.publish(goal) or "frame 'odom'" in stage.beats["timer"].warning)
    goal.header.frame_id = "map"
    stage.until(lambda: goals.publish(goal) or team.points()[:, 0].mean() > 0.1)
    timer.kill()
    stage.start(plan["timer"], wait_for="")
    team.until_at(1, 0)
    assert team.points()[0, 0] == pytest.approx(1, abs=3e-3) and team.points()[0, 1] > 0.3


@pytest.mark.parametrize("kind", [Twist, TwistStamped])
def test_cmd_vel_drives_the_team_until_it_ceases(stage, kind):
    team, plan = Team(stage), stage.plan(STEERED | {"limits": {"max_speed": 1}})
    stage.start_all(plan, "monitor", "timer")
    stage.start(plan["timer"], wait_for="")
    teleop, message = team.publisher(kind, "cmd_vel"), kind()
    getattr(message, "twist", message).linear.y = 0.4
    stage.until(lambda: teleop.publish(message) or team.points()[:, 1].mean() > 0.3)
    stage.until_round(stage.beats["timer"].round + 15)
    rest = team.points()
    stage.until_round(stage.beats["timer"].round + 10)
    assert team.points() == pytest.approx(rest, abs=1e-6) and abs(rest[:, 0].mean()) < 1e-6
