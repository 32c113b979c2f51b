"""Real DDS between separate hosts, on a network that loses, delays and splits."""

import json
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("rclpy")
pytest.importorskip("mcap")

from hybrid_gd_ros.ros.startup.supervisor import end
from support.deployment import Deployment, ring_of_bases
from support.hosts import Hosts, run, start_on_hosts, unavailable
from support.scenarios import journey, ring, solve

pytestmark = pytest.mark.skipif(bool(why := unavailable()), reason=f"test hosts: {why}")

# Each advertises the command topic only once it has found the base's subscription.
AWAIT_AGENT_AND_FOLLOWER = """
import rclpy
rclpy.init()
node = rclpy.create_node("onlooker")
while node.count_publishers("/r1/cmd_vel") < 2:
    rclpy.spin_once(node, timeout_sec=0.1)
"""

# Asking `status` would take seconds each time. A partition that outlasts DDS's lease of 20 s ends
# in a new discovery, during which the recorder misses the block that tells what the robot did.
PRINT_TRIGGERS = """
import rclpy
from rclpy.qos import qos_profile_sensor_data as how
from sensor_msgs.msg import TimeReference
rclpy.init()
node = rclpy.create_node("onlooker")
node.create_subscription(
    TimeReference, "/hybrid_gd/trigger", lambda m: print(m.source, flush=True), how
)
rclpy.spin(node)
"""


def hosts_for(stage, **delay):
    return Hosts(["station", *stage.scenario.team.names], stage.folder, **delay)


def outcome(stage, cli, nodes):
    """Wait for the end. Return the bag's findings, having checked them against the lossless run."""
    stage.until(lambda: nodes["monitor"].poll() is not None)
    end(list(nodes.values()))
    found = cli("analyze", stage.folder / "bag", "--json").json
    assert found["converged"] and found["violations"] == [] and found["rises"] == []
    assert np.ravel(list(found["x"].values())) == pytest.approx(
        stage.scenario.objective.minimiser, abs=2e-3
    )
    assert cli("replay", stage.folder / "bag", "--json").json["matches"]
    return found


def shifted_clock(hours):
    """Return a prefix that shifts a process's wall clock. It leaves the process its id."""
    library = run("faketime", "-f", "+0", "printenv", "LD_PRELOAD").strip()
    return ["env", f"LD_PRELOAD={library}", f"FAKETIME={hours:+}h", "DONT_FAKE_MONOTONIC=1"]


def test_loss_and_delay_at_most_double_the_rounds(stage, cli):
    plan = stage.plan(ring(6), record=str(stage.folder / "bag"))
    with hosts_for(stage, delay=30, jitter=20) as hosts:
        for name in hosts.names:
            hosts.spoil(name, loss=20)
        found = outcome(stage, cli, start_on_hosts(stage, hosts, plan))
    assert found["rounds"] <= 2 * solve(ring(6)).j[-1]
    assert all(robot["latency"]["median"] > 0.04 for robot in found["robots"].values())


@pytest.mark.skipif(not shutil.which("faketime"), reason="needs faketime")
def test_a_10_s_partition_heals_unaided_with_clocks_an_hour_apart(stage, cli):
    plan = stage.plan(ring(3, gain=0.5), record=str(stage.folder / "bag"))
    with hosts_for(stage) as hosts:
        nodes = start_on_hosts(
            stage, hosts, plan, prefixes={"r1": shifted_clock(1), "r2": shifted_clock(-1)}
        )

        line = [*hosts.inside("station"), sys.executable, "-c", PRINT_TRIGGERS]
        onlooker = stage.open(line, env=stage.environment | hosts.environment())

        def timer_round():
            return max(
                map(int, re.findall(r"round=(\d+) ", onlooker.files[0].read_text())), default=0
            )

        stage.until(timer_round)
        hosts.spoil("r2", loss=100)
        cut_at = stage.until(timer_round)
        stage.until(lambda: timer_round() > cut_at + 75)  # rounds last 0.15 s on average
        hosts.spoil("r2")
        found = outcome(stage, cli, nodes)
        end([onlooker])
    assert found["robots"]["r2"]["reasons"]["missed"] > 67 and "r2 missed" in found["verdict"]
    assert all(abs(robot["latency"]["median"]) < 0.1 for robot in found["robots"].values())


def test_a_discovery_server_serves_where_there_is_no_multicast(stage):
    beside_python = shutil.which("fast-discovery-server", path=Path(sys.executable).parent)
    server = (
        beside_python or shutil.which("fast-discovery-server") or pytest.skip("needs the server")
    )
    document = journey(
        [[0, 0], [1, 0]], [[0.2, 0], [1, 0.2]], base="turtlebot3", limits={"radius": 0.1}
    )
    takes_twist = stage.plan({**document, "base": {"cmd_vel_type": "twist"}}, "bases.yaml")["bases"]
    plan = stage.plan(document) | {"bases": takes_twist}
    with hosts_for(stage) as hosts:
        for name in hosts.names:
            hosts.spoil(name, multicast=False)
        address = hosts.address("station")
        new = b"command index" in Path(server).read_bytes()  # Fast DDS 3.2 numbers its commands
        line = [
            *hosts.inside("station"),
            server,
            *([42] if new else ["-i", 0]),
            "-l",
            address,
            "-p",
            11811,
        ]
        stage.open(line, env=stage.environment | hosts.environment())
        turtlebot4 = {"ROS_DISCOVERY_SERVER": f"{address}:11811", "ROS_SUPER_CLIENT": "False"}
        nodes = start_on_hosts(stage, hosts, plan, turtlebot4)
        stage.until(lambda: nodes["monitor"].poll() is not None)
        onlooker = stage.environment | hosts.environment() | turtlebot4 | {"ROS_SUPER_CLIENT": "1"}
        line = [*hosts.inside("station"), sys.executable, "-c", AWAIT_AGENT_AND_FOLLOWER]
        assert stage.finish(stage.open(line, env=onlooker)).code == 0
        end(stage.children)
    assert json.loads((stage.folder / "result.json").read_text())["converged"]


def test_robots_with_domains_of_their_own_spare_the_radio_and_still_obey(stage, cli):
    with Hosts(["station", "r1", "r2", "r3"], stage.folder) as hosts:
        hosts.spoil("r1", deaf_to="r3")  # as if DDS had yet to introduce them
        hosts.spoil("r3", deaf_to="r1")
        team = Deployment(stage, hosts, ring_of_bases(3))
        stage.until(lambda: team.cli("mark", "r2").code == 0)
        team.start()
        assert team.cli("goto", 0.4, 0, "--wait").code == 0
        assert team.travelled() == pytest.approx(0.4, abs=0.03)
        stage.until(lambda: max(team.measure(3)[0]) < 15)
        nodes = team.cli("status", "--json").json["nodes"]
        assert [node["up"] for node in nodes if node["robot"]] == [True] * 6
        assert sum("loss_percent" in node for node in nodes) == 3
        assert team.cli("stop").code == 0

        end([team.station])  # with no timer to pass them on, robots publish their own heartbeats
        stage.until(lambda: team.cli("status").out.count(" follower ") >= 3)
        end(stage.children)
    assert cli("replay", team.bag, "--json").json["matches"]
    assert cli("analyze", team.bag, "--json").json["min_body_separation"] > 0.9
