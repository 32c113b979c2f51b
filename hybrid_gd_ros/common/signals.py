"""The signals that ask a process to end."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def note_signals(heard: list[int]) -> Callable[[], None]:
    """Append them to `heard` from now on. Return a function that restores the old handlers.

    Under `nohup` a hang-up stays ignored, so that a run outlives the terminal that started it.
    """
    numbers = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    old = {n: signal.signal(n, lambda number, _: heard.append(number)) for n in numbers}

    def restore() -> None:
        for number, handler in old.items():
            signal.signal(number, handler)

    return restore


@contextmanager
def ending_within(seconds: int) -> Iterator[None]:
    """Have the kernel end this process by SIGALRM, if the block takes longer than this.

    That works even inside a library call that never returns, where no Python code can run.
    """
    signal.alarm(seconds)
    try:
        yield
    finally:
        signal.alarm(0)
