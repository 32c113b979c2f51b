"""Starts real nodes, and watches them through a real rclpy node."""

import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_srvs.srv import Trigger

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.common.signals import ending_within
from hybrid_gd_ros.logic.messages import Phase
from hybrid_gd_ros.logic.wire.heartbeats import HeartbeatReader
from hybrid_gd_ros.ros.startup.isolation import isolated_environment
from hybrid_gd_ros.ros.startup.plan import LaunchPlan
from hybrid_gd_ros.ros.startup.supervisor import command_line, end, spawn
from support.scenarios import Result, save

PATIENCE = 240  # [s]; only a failing test waits this long
COMMAND = [sys.executable, "-m", "hybrid_gd_ros"]


def children_of(pid):
    return [int(child) for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def words_of(pid):
    return Path(f"/proc/{pid}/cmdline").read_text().split("\0")


class Beats(dict):
    """Each node's last heartbeat. Asking for one waits for it: we may discover a node late."""

    def __init__(self, until):
        self._until = until

    def __missing__(self, name):
        return self._until(lambda: self.get(name))


class Stage:
    name = "probe"  # of the node that watches

    def __init__(self, folder):
        self.folder, self.children, self.beats = Path(folder), [], Beats(self.until)
        self._claim, self._node = socket.socket(socket.AF_UNIX), None
        self.domain = next(domain for domain in range(30, 100) if self._take(domain))
        for file in Path("/dev/shm").glob(f"hybrid_gd.{os.getuid()}.{self.domain}.*.placing"):
            file.unlink()  # a mark that an earlier test left in this domain
        self.environment = isolated_environment()
        self.environment.update(ROS_DOMAIN_ID=str(self.domain), ROS_HOME=str(self.folder / "ros"))

    def _take(self, domain):
        try:
            self._claim.bind(f"\0hybrid_gd_tests/{domain}")
        except OSError:
            return False
        return True

    def __enter__(self):
        return self

    def __exit__(self, *_):
        end(self.children)
        self.stop_watching()
        self._claim.close()

    def stop_watching(self):
        if self._node:
            with ending_within(PATIENCE):
                self._executor.shutdown()
                self._node.destroy_node()
                self._context.shutdown()
            self._node = None

    @property
    def node(self):
        if not self._node:
            assert os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
            self._context = rclpy.Context()
            self._context.init([], domain_id=self.domain, initialize_logging=False)
            self._node = rclpy.create_node(self.name, context=self._context, enable_rosout=False)
            self._executor = SingleThreadedExecutor(context=self._context)
            self._executor.add_node(self._node)
        return self._node

    def plan(self, document, name="scenario.yaml", namespace="", **options):
        """Return a simulation's processes by kind and robot, such as "timer" and "agent r1"."""
        path = document if isinstance(document, str) else save(self.folder, document, name)
        self.scenario = load_scenario(path)
        plan = LaunchPlan(self.scenario, namespace, sim_time="speed" in options)
        processes = plan.simulation(result=str(self.folder / "result.json"), **options)
        return {" ".join([p.kind, *p.robots[:1]]): p for p in processes}

    def start(self, process, *more, prefix=(), environment=None, **parameters):
        process = type(process)(**{**vars(process), "parameters": process.parameters | parameters})
        line = [*prefix, *command_line(process), *more]
        self.children.append(
            spawn(line, self.environment | process.environment | (environment or {}))
        )
        return self.children[-1]

    def start_all(self, plan, *but):
        return {name: self.start(process) for name, process in plan.items() if name not in but}

    def open(self, line, **options):
        """Start a command, with its output going to files that `finish` reads."""
        files = [self.folder / f"{len(self.children)}.{stream}" for stream in ("out", "err")]
        with files[0].open("w") as out, files[1].open("w") as err:
            options = {"env": self.environment, "start_new_session": True, **options}
            child = subprocess.Popen(list(map(str, line)), stdout=out, stderr=err, **options)
        child.files = files
        self.children.append(child)
        return child

    def finish(self, child):
        self.until(lambda: child.poll() is not None)
        return Result(child.returncode, *(file.read_text() for file in child.files))

    def cli(self, *arguments):
        return self.finish(self.open([*COMMAND, *arguments]))

    def collect(self, kind, topic, read=lambda message: message):
        """Return a list that fills with a topic's messages while we wait."""
        heard = []
        how = QoSProfile(depth=500, reliability=ReliabilityPolicy.BEST_EFFORT)
        self.node.create_subscription(kind, topic, lambda m: heard.append(read(m)), how)
        return heard

    def watch(self, namespace=""):
        """Keep each node's last heartbeat in `beats`, under its name in a plan."""
        read = HeartbeatReader()

        def keep(message):
            if beat := read(message):
                self.beats[f"{beat.role} {beat.name}".strip()] = beat

        self.collect(DiagnosticArray, f"{namespace}/hybrid_gd/status", keep)

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (value := condition()):
            assert time.monotonic() < deadline, f"waited in vain; last heard: {self.beats}"
            if self._node:
                self._executor.spin_once(timeout_sec=0.02)
            else:
                time.sleep(0.02)
        return value

    def until_says(self, name, words):
        self.until(lambda: words in self.beats[name].problem)

    def until_round(self, number):
        self.until(lambda: self.beats["timer"].round >= number)

    def until_ended(self):
        self.until(lambda: self.beats["timer"].phase is Phase.ENDED)

    def client(self, service, kind=Trigger):
        client = self.node.create_client(kind, f"/hybrid_gd/{service}")
        self.until(client.service_is_ready)

        def call(**fields):
            answer = client.call_async(kind.Request(**fields))
            self.until(answer.done)
            return answer.result()

        return call
