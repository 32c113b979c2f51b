"""Carries out a sweep's runs on several cores, and leaves no process behind."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess

from hybrid_gd_ros.common.signals import note_signals
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.simulation.sweep.grid import Result, Trial, carry_out

_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")


def cores() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _end_with(parent: BaseProcess | None) -> None:
    if parent:
        parent.join()
        os._exit(1)


def _serve(pipe: Connection, source: Source) -> None:
    os.dup2(2, 1)  # a user's own term may print
    threading.Thread(target=_end_with, args=[multiprocessing.parent_process()], daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(carry_out(source, pipe.recv()))


@contextmanager
def _as_workers_start() -> Iterator[None]:
    """Have them inherit one thread each for algebra, and deafness to Ctrl-C, which we handle."""
    added = {name: "1" for name in _THREADS if name not in os.environ}
    os.environ.update(added)
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        for name in added:
            del os.environ[name]


class _Workers:
    """Processes that each take one run at a time, so that a death costs only that run."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._processes: dict[Connection, BaseProcess] = {}

    def start(self) -> Connection:
        """Start one, and return the pipe to it."""
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs, self._source))
        with _as_workers_start(), theirs:
            process.start()
        self._processes[ours] = process
        return ours

    def end(self, *pipes: Connection) -> None:
        """End these, or else all."""
        for pipe in pipes or list(self._processes):
            process = self._processes.pop(pipe)
            process.kill()
            process.join()
            pipe.close()


def run_all(
    source: Source, runs: Sequence[Trial], jobs: int, progress: Callable[[int], None]
) -> list[Result]:
    """Return the results in the order of the runs. After a signal, only those that are done."""
    signals: list[int] = []
    restore_handlers = note_signals(signals)
    workers = _Workers(source)
    waiting = list(reversed(range(len(runs))))
    idle: list[Connection] = []
    busy: dict[Connection, int] = {}
    results: dict[int, Result] = {}
    try:
        while (waiting or busy) and not signals:
            while waiting and len(busy) < jobs:
                pipe = idle.pop() if idle else workers.start()
                busy[pipe] = waiting.pop()
                with suppress(OSError):  # its death shows below
                    pipe.send(runs[busy[pipe]])
            ready = wait(list(busy), timeout=0.1)
            for pipe in [pipe for pipe in busy if pipe in ready and not signals]:
                number = busy.pop(pipe)
                try:
                    results[number] = pipe.recv()
                    idle.append(pipe)
                except (EOFError, OSError):
                    reason = "Its process died, perhaps for want of memory. Try fewer --jobs."
                    results[number] = Result(runs[number], "failed", reason=reason)
                    workers.end(pipe)
            progress(len(results))
    finally:
        workers.end()
        restore_handlers()
    return [results[number] for number in sorted(results)]
