"""Nodes started one by one, as on separate robots."""

import json
import math
import signal
from itertools import pairwise

import pytest

pytest.importorskip("rclpy")

from diagnostic_msgs.msg import DiagnosticArray
from sensor_msgs.msg import JointState, TimeReference

from hybrid_gd_ros.logic.messages import Phase
from hybrid_gd_ros.logic.wire.fields import seconds
from hybrid_gd_ros.ros.startup.supervisor import command_line, end
from support.scenarios import journey, ring

ENDLESS = ring(3, stop={"tolerance": 0})


def test_the_team_gathers_names_its_faults_and_needs_no_monitor(stage):
    mismatch = stage.plan({**ENDLESS, "gain": 0.5}, "other.yaml")["agent r3"]
    plan = stage.plan(ENDLESS)
    stage.watch()
    moves = stage.collect(JointState, "/r3/setpoint")
    stage.start_all(plan, "monitor", "timer", "agent r3")
    stage.start(plan["timer"], wait_for="")
    stage.until(lambda: stage.beats["timer"].problem == "missing r3")
    wrong = stage.start(mismatch)
    stage.until_says("timer", "r3 has another scenario")
    stage.until_says("agent r3", "will not move")
    nodes = stage.cli("status", "--json", "--timeout", 60).json["nodes"]
    problems = {node["robot"]: node["problem"] for node in nodes}
    assert problems["r3"].startswith("its scenario differs")
    refused = stage.cli("start", "--timeout", 60)
    assert refused.code == 1 and "r3" in refused.out and not moves

    wrong.terminate()
    stage.start(plan["agent r3"])
    stage.until_round(5)
    assert stage.cli("stop", "--timeout", 60).code == 0
    stage.until(lambda: stage.beats["agent r1"].phase is Phase.STOPPED)
    halted = stage.beats["agent r1"].round
    assert stage.cli("start", "--timeout", 60).code == 0
    stage.until_round(halted + 5)
    move = stage.until(lambda: moves)[-1]
    assert move.name == ["x", "y"] and move.header.frame_id == "map"


def test_killed_nodes_restart_and_doubled_ones_idle_with_no_jump(stage):
    plan = stage.plan(ring(3, limits={"max_speed": 0.05}, stop={"tolerance": 0}))
    stage.watch()
    setpoints = stage.collect(JointState, "/r1/setpoint")
    nodes = stage.start_all(plan)
    stage.until(lambda: setpoints)
    stage.until_round(5)
    run = stage.beats["timer"].run

    def restart(name, complaint, frozen=None):
        instance = stage.beats[name].instance
        nodes[name].kill()
        stage.until_says("agent r2", complaint)
        if frozen:
            nodes[frozen].send_signal(signal.SIGSTOP)
        stage.start(plan[name])
        stage.until(lambda: stage.beats[name].instance != instance and stage.beats[name].round)

    restart("agent r1", "waits for r1", frozen="agent r3")  # until we too hear the new agent
    heard = len(setpoints)
    stage.until(lambda: len(setpoints) > heard)
    nodes["agent r3"].send_signal(signal.SIGCONT)
    stage.until(lambda: math.dist(setpoints[heard].position, setpoints[-1].position) > 0.05)
    restart("timer", "hears no timer")
    stage.until_round(stage.beats["timer"].round + 10)
    assert stage.beats["timer"].run == run
    stage.start(plan["timer"])
    stage.start(plan["agent r1"])
    stage.until_says("timer", "a second timer is up, and stands by; a second agent claims r1")
    stage.until_round(stage.beats["timer"].round + 20)
    stage.until(lambda: stage.node.count_services("/hybrid_gd/stop") == 1)  # or one goes astray
    stage.until(lambda: math.dist(setpoints[0].position, setpoints[-1].position) > 0.1)
    for before, after in pairwise(setpoints):
        elapsed = min(seconds(after.header.stamp) - seconds(before.header.stamp), 1)
        assert math.dist(before.position, after.position) <= 0.05 * (elapsed + 0.05)


def test_bad_messages_are_dropped_and_counted_in_diagnostics(stage):
    plan = stage.plan(ring(2, stop={"tolerance": 0}))
    reports = stage.collect(DiagnosticArray, "/diagnostics")
    blocks = stage.collect(JointState, "/r2/block")
    stage.watch()
    nodes = stage.start_all(plan)
    stage.until_round(3)
    stage.until(lambda: blocks)
    label = blocks[-1].header.frame_id
    bad = {
        "malformed": ("hello", [0.0, 0.0]),
        "not_finite": (label, [math.nan, 0.0]),
        "wrong_size": (label, [0.0]),
        "other_run": (label.replace("run=", "run=x"), [9e9, 0.0]),
        "other_scenario": (label.replace("scenario=", "scenario=x"), [9e9, 0.0]),
    }
    publisher = stage.node.create_publisher(JointState, "/r2/block", 10)
    triggers = stage.node.create_publisher(TimeReference, "/hybrid_gd/trigger", 10)

    def pester():
        triggers.publish(TimeReference(source="gps"))
        for frame, position in bad.values():
            message = JointState(position=position)
            message.header.frame_id = frame
            publisher.publish(message)

    stage.node.create_timer(0.2, pester)

    def counted():
        statuses = reports[-1].status if reports else []
        return {pair.key for s in statuses if s.hardware_id == "r1" for pair in s.values}

    stage.until(lambda: counted() >= {f"dropped_{reason}" for reason in bad})
    assert all(node.poll() is None for node in nodes.values())
    assert max(map(abs, map(float, stage.beats["agent r1"].details["block"].split()))) < 5


def test_topics_follow_namespaces_and_remapping(stage):
    plan = stage.plan(ring(2, stop={"rounds": 5}), namespace="lab")
    moved = stage.collect(JointState, "/elsewhere")
    for process in plan.values():
        stage.start(
            process, "-r", "/lab/hybrid_gd/trigger:=/tick", "-r", "/lab/r1/setpoint:=/elsewhere"
        )
    stage.until(lambda: stage.children[0].poll() is not None)
    stage.until(lambda: moved and stage.node.count_subscribers("/tick") >= 2)
    assert json.loads((stage.folder / "result.json").read_text())["rounds"] == 5


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (["-p", "robot:=r9"], "'r9' is not a robot"),
        (["-p", "scenario:=nope"], "no such scenario"),
        (["-p", "team_namespace:=true"], "team_namespace"),
    ],
)
def test_a_node_refuses_bad_parameters_without_a_traceback(stage, extra, words):
    result = stage.finish(stage.open([*command_line(stage.plan(ENDLESS)["agent r1"]), *extra]))
    assert result.code == 2 and words in result.err and "Traceback" not in result.err


def test_an_error_in_a_callback_is_one_line(stage):
    monitor = stage.plan(ENDLESS)["monitor"]
    result = stage.finish(stage.open([*command_line(monitor), "-p", "patience:=1"]))
    assert result.code == 1 and 'File "' not in result.err
    assert result.err.endswith("No round began in 1 s; waiting for the timer.\n")


def test_stop_and_status_say_when_nobody_answers(stage):
    for command in ("stop", "status"):
        result = stage.cli(command, "--timeout", 0.5)
        assert result.code == 1 and "ROS_DOMAIN_ID" in result.err


def test_robots_listen_only_to_those_that_are_near(stage):
    limits = {"radius": 0.15, "max_speed": 0.4}
    plan = stage.plan(journey([[-3, 0], [0, 0], [0, 9]], [[3, 0], [0, 0], [0, 9]], limits=limits))
    stage.watch()
    nodes = stage.start_all(plan, "monitor", "timer")
    stage.start(plan["timer"], wait_for="")

    def listeners(robot):
        found = stage.node.get_subscriptions_info_by_topic(f"/{robot}/block")
        return {info.node_namespace for info in found if info.node_name == "agent"}

    stage.until(lambda: listeners("r2") == {"/r1"})
    stage.until_ended()
    stage.until(lambda: not listeners("r2"))
    assert stage.beats["timer"].end.value == "converged" and not listeners("r3")
    assert all(node.poll() is None for node in nodes.values())


def test_a_station_records_only_thin_copies_of_setpoints_and_bodies(stage, cli):
    pytest.importorskip("mcap")
    document = journey([[0, 0]], [[0.6, 0]], base="turtlebot3")
    plan = stage.plan(document, record=str(stage.folder / "bag"))
    nodes = stage.start_all(plan, "recorder")
    recorder = stage.start(plan["recorder"], thin=True)
    stage.until(lambda: nodes["monitor"].poll() is not None)
    end([recorder])
    found = cli("analyze", stage.folder / "bag", "--json").json
    robot, setpoints = found["robots"]["r1"], found["topics"]["/r1/setpoint"]["messages"]
    assert 3 * found["t"] < setpoints < 25 * found["t"] and robot["tracking_error"]["median"] < 0.07
    assert robot["jitter"]["median"] < 0.05
