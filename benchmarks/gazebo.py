"""Runs in the real Gazebo, judged by its poses, and what its clock costs a node."""

import os
import re
import resource
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from rosgraph_msgs.msg import Clock

from benchmarks.live import staged
from benchmarks.measure import cpu_seconds
from hybrid_gd_ros.logic.wire.fields import seconds
from support.gazebo import IN_GAZEBO, MISSING, SWAP, OwnGazebo, with_model
from support.scenarios import ring
from support.stage import COMMAND

CASES = {
    "formation": ["formation"],
    "swap of four": [SWAP],
    "map_crossing": ["map_crossing"],
    "seeing": ["seeing", "--set", "simulation.walkers=[]"],
    "swap of eight": ["swap"],
}
WIDER = ["--set", "limits.radius=0.125"]
INERTIAL = (
    "<inertial><mass>0.001</mass>"
    "<inertia><ixx>1e-6</ixx><iyy>1e-6</iyy><izz>1e-6</izz></inertia></inertial>"
)
TICKER = """
import sys, time, rclpy
from rclpy.qos import qos_profile_sensor_data as how
from rosgraph_msgs.msg import Clock
rclpy.init()
ticks, tick = rclpy.create_node("ticker").create_publisher(Clock, "/clock", how), Clock()
step, began = 10**9 // int(sys.argv[1]), time.monotonic_ns()
for now in range(step, 10**13, step):
    time.sleep(max(began + now - time.monotonic_ns(), 0) * 1e-9)
    tick.clock.sec, tick.clock.nanosec = divmod(now, 10**9)
    ticks.publish(tick)
"""


def _turning(most: float) -> list[str]:
    limits = f"max_turn_rate: {most}, max_turn_acceleration: {most}"
    return ["--set", f"base={{preset: turtlebot3, {limits}}}"]


def _weighed(link: re.Match) -> str:
    return f'<link name="{link[1]}">{INERTIAL}{"</link>" if link[2] else ""}'


def _judged(summary: dict) -> str:
    contacts = sum(count for key, count in summary.items() if key.endswith("contacts"))
    worst = max(summary["true_errors"].values())
    return f"{summary['end']} in {summary['t']:.0f} s, {worst:.3f} m off, {contacts} contacts"


def gazebo() -> Iterator[str]:
    """Our own world. The real-time factor is from the first round on, and CPU is all the run's."""
    if MISSING:
        yield f"skipped: {MISSING}"
        return
    for name, arguments in CASES.items():
        with staged() as stage:
            stage.watch()
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            ticks = stage.collect(Clock, "/clock", lambda m: (seconds(m.clock), time.monotonic()))
            run = stage.open([*COMMAND, "run", *arguments, *IN_GAZEBO, "--json"])
            stage.until_round(1)
            first = ticks[-1]
            summary = stage.finish(run).json
            cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
            factor = (ticks[-1][0] - first[0]) / (ticks[-1][1] - first[1])
            yield f"{name}: {_judged(summary)}, real-time factor {factor:.2f}, {cpu:.0f} s of CPU"


def burger() -> Iterator[str]:
    """The swap with ROBOTIS's model, whose model.sdf BURGER_SDF names."""
    if why := MISSING or ("" if os.environ.get("BURGER_SDF") else "needs BURGER_SDF"):
        yield f"skipped: {why}"
        return
    stock = Path(os.environ["BURGER_SDF"]).read_text()
    light = re.sub(r'<link name="(base_footprint|imu_link)"(/?)>', _weighed, stock)
    for name, model, changes in (
        ("small inertials, turn limits of 1", light, _turning(1)),
        ("small inertials", light, []),
        ("turn limits of 1", stock, _turning(1)),
        ("as it is", stock, []),
    ):
        with staged() as stage:
            OwnGazebo(stage, SWAP, with_model(model))
            summary = stage.cli("run", SWAP, "--bases", "external", *WIDER, *changes, "--json").json
            yield f"{name}: {_judged(summary)}"


def clock() -> Iterator[str]:
    """An agent's and a follower's CPU for each simulated second, at two rates of /clock."""
    costs = {}
    for rate in (200, 1000):
        with staged() as stage:
            document = ring(2, base="turtlebot3", gain=0.01, stop={"tolerance": 0})
            plan = stage.plan(document, speed=1.0)
            stage.open([sys.executable, "-c", TICKER, rate])  # unlike our clock, it never skips
            stage.start(plan.pop("timer"), wait_for="")
            nodes = stage.start_all(plan, "clock", "monitor") | {"timer": stage.children[1]}
            stage.watch()
            stage.until_round(20)
            before = {name: cpu_seconds(node.pid) for name, node in nodes.items()}
            stage.until_round(120)
            lasted = sum(map(stage.scenario.schedule.period, range(20, 120)))
            for kind in ("agent", "follower", "timer"):
                used = [cpu_seconds(nodes[n].pid) - before[n] for n in nodes if n.startswith(kind)]
                costs[kind, rate] = mean(used) / lasted
    for kind in ("agent", "follower", "timer"):
        slow, fast = costs[kind, 200], costs[kind, 1000]
        yield f"{kind}: {slow:.1%} of a core at 200 Hz, {fast / slow:.2f} times that at 1 kHz"
