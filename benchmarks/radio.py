"""What the radio carries: between hosts in network namespaces, and on a simulated channel."""

import json
import os
import time
from collections.abc import Iterator
from itertools import product
from statistics import mean

from benchmarks.live import staged
from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.ros.startup.supervisor import end
from support.channel import SharedChannel
from support.deployment import Deployment, ring_of_bases
from support.hosts import Hosts, start_on_hosts, unavailable
from support.scenarios import ring, solve, spread
from support.stage import COMMAND, PATIENCE

WINDOW = int(os.environ.get("HYBRID_GD_WINDOW", 30))  # [s]; as long as between DDS's announcements
SETTLING = 6  # [s] in which discovery ends, and a team gets up to speed


def air() -> Iterator[str]:
    """Count every packet on each robot's link, for rings of 5 and 10."""
    if why := unavailable():
        yield f"SKIPPED: {why}"
        return
    for count in (5, 10):
        yield from _packets(count)


def _packets(count: int) -> Iterator[str]:
    names = ["station", *(f"r{k}" for k in range(1, count + 1))]
    with staged() as stage, Hosts(names, stage.folder) as hosts:
        team = Deployment(stage, hosts, ring_of_bases(count))

        def line(what: str) -> str:
            time.sleep(SETTLING)
            rates, speed = team.measure(WINDOW)
            return (
                f"{count} robots, {what}: {mean(rates):.1f} packets a second, at most "
                f"{max(rates):.1f}; {speed:.3f} m/s; load {os.getloadavg()[0]:.1f}"
            )

        team.start()
        yield line("arrived")
        assert team.cli("goto", 100, 0).code == 0
        yield line("moving")
        page = team.open("station", *COMMAND, "view", "--no-browser")
        stage.until(lambda: "http" in "".join(file.read_text() for file in page.files))
        time.sleep(2 * SETTLING)
        yield line("moving, with the live page")
        end([page])
        for name in names:
            hosts.spoil(name, loss=10)
        yield line("moving at 10% loss")
        end(stage.children)


def repair() -> Iterator[str]:
    """Run a ring of 6 between hosts, with 20% packet loss and 30 ± 20 ms delay."""
    if why := unavailable():
        yield f"SKIPPED: {why}"
        return
    yield f"lossless: {solve(ring(6)).j[-1]} rounds"
    for _ in range(3):
        with staged() as stage:
            plan = stage.plan(ring(6))
            with Hosts(["station", *stage.scenario.team.names], stage.folder, 30, 20) as hosts:
                for name in hosts.names:
                    hosts.spoil(name, loss=20)
                start_on_hosts(stage, hosts, plan)["monitor"].wait(PATIENCE)
                end(stage.children)
            summary = json.loads((stage.folder / "result.json").read_text())
        yield f"{summary['end']} in {summary['rounds']} rounds, {summary['idle_fraction']:.1%} idle"


def channel() -> Iterator[str]:
    """Simulate 25 robots that move 1 m, on one channel that loses more as it fills."""
    ideal = solve(spread(25))
    yield f"no loss: {ideal.j[-1]} rounds, {ideal.t[-1]:.0f} s"
    for floor, power in product((0.02, 0.1), (4, 2)):
        network = SharedChannel(load_scenario(spread(25)), floor, power)
        summary = network.run().summary()
        yield (
            f"loss {floor:.0%} + load^{power} / 2: {summary['end']} in {summary['rounds']} rounds "
            f"and {network.now:.0f} s, {summary['idle_fraction']:.0%} sat out, "
            f"{network.frames / network.now:.0f} frames a second"
        )
