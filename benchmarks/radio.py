"""Ways to repair losses, between hosts with 20% packet loss and 30 ± 20 ms delay."""

import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress

from benchmarks.live import staged
from hybrid_gd_ros.ros.startup.supervisor import command_line, end
from support.hosts import Hosts, unavailable
from support.scenarios import ring, solve

PATIENCE = 120  # [s]
_NODE = """
import sys
from hybrid_gd_ros.logic import repeats
from hybrid_gd_ros.ros import main
from hybrid_gd_ros.ros.runtime import qos
repeats.COPIES = {copies}
if {reliable}:
    qos.ROUND = qos.QoSProfile(depth=16)
sys.exit(main.main(sys.argv.pop(1)))
"""


def repair() -> Iterator[str]:
    """Run a ring of 6 with each, until it converges or patience ends."""
    if why := unavailable():
        yield f"SKIPPED: {why}"
        return
    yield f"lossless: {solve(ring(6)).j[-1]} rounds"
    for reliable, copies in ((False, 1), (True, 1), (False, 2), (False, 3), (False, 5), (False, 8)):
        with staged() as stage:
            plan, code = stage.plan(ring(6)), _NODE.format(copies=copies, reliable=reliable)
            with Hosts(["station", *stage.scenario.team.names], stage.folder, 30, 20) as hosts:
                for name in hosts.names:
                    hosts.spoil(name, loss=20)
                for process in plan.values():
                    host = process.robots[0] if process.robots else "station"
                    line = [
                        *hosts.inside(host),
                        sys.executable,
                        "-c",
                        code,
                        *command_line(process)[3:],
                    ]
                    stage.open(line, env=stage.environment | hosts.environment())
                with suppress(subprocess.TimeoutExpired):
                    stage.children[0].wait(PATIENCE)
                end(stage.children)  # the monitor sums up what it has
            summary = json.loads((stage.folder / "result.json").read_text())
        yield (
            f"{'reliable' if reliable else 'best effort'}, {copies} a round: "
            f"{summary['rounds']} rounds, {summary['idle_fraction']:.0%} sat out, {summary['end']}"
        )
