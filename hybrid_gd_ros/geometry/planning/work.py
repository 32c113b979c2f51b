"""Work that is done a little at a time, and counted in steps so that every run is the same.

A step is about the work of trying one move of one robot. Work on arrays is priced to match.
"""

from collections.abc import Generator, Iterator
from typing import Generic, TypeVar

STEPS_PER_SECOND = 30_000  # of a round; about a quarter of it on the machine of the benchmarks

Result = TypeVar("Result")
Work = Generator[float, None, Result]  # yields the steps taken since it last yielded


class Job(Generic[Result]):
    """Runs some work in instalments. Steps taken beyond one instalment are taken from the next."""

    def __init__(self, work: Work[Result]) -> None:
        self._work = work
        self._allowed = 0.0
        self.steps = 0.0
        self.done = False
        self.result: Result | None = None

    def advance(self, steps: float) -> Result | None:
        """Work for about this many steps more. Return the result, once there is one."""
        self._allowed += steps
        try:
            while not self.done and self.steps < self._allowed:
                self.steps += next(self._work)
        except StopIteration as stop:
            self.done = True
            self.result = stop.value
        return self.result


def within(budget: float, work: Work[Result]) -> Work[Result | None]:
    """Do some work, but give it up after this many steps."""
    try:
        while budget > 0:
            steps = next(work)
            budget -= steps
            yield steps
    except StopIteration as stop:
        return stop.value
    return None


def batches(count: int, size: int) -> Iterator[slice]:
    """Cut so many things into slices, between which work can pause."""
    return (slice(first, first + size) for first in range(0, max(count, 1), size))
