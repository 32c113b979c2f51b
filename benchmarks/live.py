"""Real nodes on real DDS, on this host."""

import signal
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import mean

from benchmarks.measure import cpu_seconds, megabytes
from support.drive import Drive
from support.scenarios import led_ring, ring, save, solve
from support.stage import Stage


@contextmanager
def staged() -> Iterator[Stage]:
    """Yield a stage in a scratch folder."""
    with tempfile.TemporaryDirectory() as folder, Stage(folder) as stage:
        stage.environment["HYBRID_GD_QUIET"] = "1"
        yield stage


def cpu() -> Iterator[str]:
    """Three rings of 5 at once, at 50 Hz control and 50 ms rounds: ours, and two bare ones."""
    with staged() as stage:
        timer = {"tau_min": 0.05, "tau_max": 0.05}
        plan = stage.plan(ring(5, timer=timer, gain=0.01, stop={"tolerance": 0}))  # never at rest
        stage.start(plan["timer"], wait_for="")
        rings = {"ours": list(stage.start_all(plan, "timer", "monitor").values())}
        for kind in ("events", "default"):
            script = Path(__file__).with_name("bare.py")
            rings[kind] = [stage.open([sys.executable, script, kind, i, 5]) for i in range(6)][1:]
        time.sleep(25)
        before = {kind: [cpu_seconds(node.pid) for node in nodes] for kind, nodes in rings.items()}
        time.sleep(30)
        shares = {
            kind: (mean(cpu_seconds(node.pid) for node in nodes) - mean(before[kind])) / 30
            for kind, nodes in rings.items()
        }
        for kind, nodes in rings.items():
            memory = max(megabytes(node.pid, "VmHWM") for node in nodes)
            yield f"{kind}: {shares[kind]:.2%} of a core an agent, at most {memory:.0f} MB"
        best = min(shares["events"], shares["default"])
        yield f"ratio to the best bare node {shares['ours'] / best:.2f}"
        stage.watch()
        stage.until_round(600)  # it really ran


def run_live(document: object) -> str:
    """Run a scenario over ROS, and say how it went beside `simulate`."""
    with staged() as stage:
        path = document if isinstance(document, str) else save(stage.folder, document)
        began = time.monotonic()
        result = stage.cli("run", path, "--json")
        summary, expected = result.json, solve(path).summary()
        off = max(
            abs(a - b)
            for n, x in summary["x"].items()
            for a, b in zip(x, expected["x"][n], strict=True)
        )
        return (
            f"{summary['rounds']:,} rounds, {summary['idle_fraction']:.3%} sat out, "
            f"{summary['end']}, {off:.1g} from `simulate`, {time.monotonic() - began:.0f} s, "
            f"{result.err.partition('Starting ')[2].split()[0]} processes"
        )


def rounds() -> Iterator[str]:
    """Rounds sat out at short periods."""
    for count, tau_max, number in ((20, 0.1, 600), (5, 0.02, 3000)):
        document = ring(count, timer={"tau_max": tau_max}, stop={"rounds": number, "tolerance": 0})
        yield f"{count} agents, τ up to {tau_max * 1e3:g} ms: {run_live(document)}"
    yield f"the paper's 5 agents: {run_live('paper')}"
    yield f"a ring of 20 with momentum: {run_live(led_ring(20, update='momentum'))}"


def crowd() -> Iterator[str]:
    """100 agents at the defaults, grouped as `run` chooses."""
    yield f"100 agents: {run_live(ring(100))}"


def halt() -> Iterator[str]:
    """The time from a failure to a command of zero, in real time, over 10 runs."""
    runs = [dict(_times_to_zero()) for _ in range(10)]
    for what in runs[0]:
        times = [run[what] for run in runs]
        yield f"{what}: zero after {min(times):.2f} to {max(times):.2f} s"


def _times_to_zero() -> Iterator[tuple[str, float]]:
    with staged() as stage:
        drive = Drive(stage)
        for what, mishap in (
            ("a stop", drive.stop),
            ("a killed agent", drive.nodes["agent r1"].kill),
            ("a pose that ceases", lambda: drive.nodes["bases"].send_signal(signal.SIGSTOP)),
            ("a killed follower", drive.nodes["follower r1"].kill),
            ("a killed timer", drive.nodes["timer"].kill),
        ):
            drive.go()
            yield what, drive.time_to_zero(mishap)
            drive.nodes["bases"].send_signal(signal.SIGCONT)
            if what in ("a killed agent", "a killed follower"):
                stage.start(drive.plan[f"{what.split()[-1]} r1"])


def soak() -> Iterator[str]:
    """Each node's memory over 100,000 rounds."""
    with staged() as stage:
        timer = {"tau_min": 0.002, "tau_max": 0.004}
        plan = stage.plan(ring(3, timer=timer, stop={"rounds": 200_000, "tolerance": 0}))
        stage.watch()
        nodes, samples = stage.start_all(plan), []
        for number in range(10_000, 100_001, 10_000):
            stage.until_round(number)
            samples.append({name: megabytes(node.pid) for name, node in nodes.items()})
        for name in nodes:
            first, last = samples[0][name], samples[-1][name]
            yield f"{name}: {first:.1f} MB at round 10,000 and {last:.1f} MB at round 100,000"
