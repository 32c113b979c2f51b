"""Runs a plan's processes without `ros2 launch`, and leaves none behind."""

import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import hybrid_gd_ros
from hybrid_gd_ros.common.errors import RunError
from hybrid_gd_ros.common.signals import note_signals
from hybrid_gd_ros.ros.startup.plan import Process

_PR_SET_PDEATHSIG = 1
_prctl = getattr(ctypes.CDLL(None), "prctl", None)
GRACE = 10.0  # [s] between SIGTERM and SIGKILL
BAD_INPUT = 2  # a node's exit code


def command_line(process: Process) -> list[str]:
    """Return the command that starts a process with this Python."""
    if process.command:
        return list(process.command)
    return [sys.executable, "-m", "hybrid_gd_ros.ros.main", process.kind, *ros_arguments(process)]


def ros_arguments(process: Process) -> list[str]:
    """Return the arguments of a process's executable."""
    line = [*process.arguments, "--ros-args"]
    if process.node_namespace:
        line += ["-r", f"__ns:={process.node_namespace}"]
    for name, value in process.parameters.items():
        text = (
            f"{value:.12f}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
        )
        line += ["-p", f"{name}:={text}"]
    return line


def spawn(line: list[str], environment: dict[str, str]) -> "subprocess.Popen[bytes]":
    """Start a node that ends when we do, even if we are killed. Its output goes to stderr."""
    paths = environment.get("PYTHONPATH", "").split(os.pathsep)
    pythonpath = os.pathsep.join(os.path.abspath(path) for path in paths if path)
    return subprocess.Popen(
        line,
        env={**environment, "PYTHONPATH": pythonpath},
        cwd=Path(hybrid_gd_ros.__file__).parents[1],  # so that it imports this very package
        stdin=subprocess.DEVNULL,
        stdout=2,
        start_new_session=True,  # Ctrl-C reaches only us, and we end the nodes in order
        preexec_fn=_prctl and (lambda: _prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)),
    )


def end(children: "list[subprocess.Popen[bytes]]") -> None:
    """Ask these processes to end, and kill those that do not."""
    for child in children:
        child.terminate()
    deadline = time.monotonic() + GRACE
    for child in children:
        try:
            child.wait(max(deadline - time.monotonic(), 0))
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()


def supervise(
    plan: list[Process], environment: dict[str, str], *, lasting: bool = False
) -> tuple[bool, list[Process]]:
    """Run until the plan's first process exits, or a signal comes.

    A `lasting` plan drives real robots, so it outlives any of its processes. It ends early only
    if one that it would restart has refused its input.

    Returns:
        Whether a signal came, and the processes that reported a failure as they ended.

    Raises:
        RunError: A process died.
    """
    signals: list[int] = []
    restore_handlers = note_signals(signals)
    children: list[subprocess.Popen[bytes]] = []
    lost: set[int] = set()
    try:
        for process in plan:
            children.append(spawn(command_line(process), environment | process.environment))
        while not signals and (lasting or children[0].poll() != 0):
            for place, process in enumerate(plan):
                code = children[place].poll()
                if code is None or (code == place == 0 and not lasting) or place in lost:
                    continue
                how = f"was ended by signal {-code}" if code < 0 else f"exited with code {code}"
                if not (process.respawn if lasting else process.vital):
                    print(f"The run goes on without {process.name}, which {how}.", file=sys.stderr)
                    lost.add(place)
                    continue
                if code == BAD_INPUT if lasting else (not process.respawn or code > 0):
                    raise RunError(f"The run was cut short: {process.name} {how}.")
                print(f"Restarting {process.name}, which {how}.", file=sys.stderr)
                children[place] = spawn(command_line(process), environment | process.environment)
            time.sleep(0.1)
    finally:
        end(children)
        restore_handlers()
    ended = zip(plan, children, strict=True)
    return bool(signals), [process for process, child in ended if child.returncode > 0]
