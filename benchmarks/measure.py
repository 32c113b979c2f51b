"""Time and memory of functions, commands and running processes."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

_PEAK = (
    "import atexit, sys; from benchmarks.measure import megabytes;"
    "atexit.register(lambda: print(megabytes('self', 'VmHWM'), file=sys.stderr));"
    "from hybrid_gd_ros.cli.main import main; sys.exit(main())"
)


def seconds(work: Callable[[], object]) -> float:
    """Time one call."""
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def race(*works: Callable[[], object]) -> list[float]:
    """Run the contestants in turn five times, and return the best time of each."""
    laps = [[seconds(work) for work in works] for _ in range(5)]
    return [min(times) for times in zip(*laps, strict=True)]


def command(*arguments: object) -> tuple[float, float]:
    """Run `hybrid-gd` in a new process. Return its time [s] and peak memory [MB]."""
    line, began = [sys.executable, "-c", _PEAK, *map(str, arguments)], time.perf_counter()
    done = subprocess.run(line, check=True, capture_output=True, text=True)
    return time.perf_counter() - began, float(done.stderr.split()[-1])


def megabytes(pid: int | str, field: str = "VmRSS") -> float:
    """Return a process's resident memory, now or with VmHWM at its peak."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) * 1024 / 1e6


def cpu_seconds(pid: int) -> float:
    """Return the CPU time that all of a process's threads have used."""
    tasks = os.listdir(f"/proc/{pid}/task")
    return (
        sum(int(Path(f"/proc/{pid}/task/{t}/schedstat").read_text().split()[0]) for t in tasks)
        / 1e9
    )
