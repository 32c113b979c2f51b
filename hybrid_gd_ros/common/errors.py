"""The errors this package raises on purpose."""

from typing import Any

from hybrid_gd_ros.common.phrases import shortened

_LONGEST = 1000  # characters of a problem or a remedy, whatever of the input it quotes


class HybridGDError(Exception):
    """Base class. The message is complete: show it without a traceback."""


class InputError(HybridGDError, ValueError):
    """A file, flag or parameter is unusable. Commands exit with 2."""


class ScenarioError(InputError):
    """A scenario is unusable. Carries the file, the line, the key, the problem and the remedy."""

    def __init__(
        self, file: str, key: str, problem: str, remedy: str, line: int | None = None
    ) -> None:
        key, problem, remedy = (shortened(text, _LONGEST) for text in (key, problem, remedy))
        self.file = file
        self.key = key
        self.problem = problem
        self.remedy = remedy
        self.line = line  # None where the key stands in no file
        place = ": ".join(filter(None, (file, f"line {line}" if line else "", key)))
        super().__init__(f"{place}: {problem.rstrip('.')}. {remedy.rstrip('.')}.")

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:  # or a process pool would hang on it
        return type(self), (self.file, self.key, self.problem, self.remedy, self.line)


class UnknownKeyError(ScenarioError):
    """A mapping has a key other than those `allowed` in it."""

    allowed: tuple[str, ...] = ()


class DataError(InputError):
    """Data is unusable. Raised by code that does not know which file or key held it."""

    def __init__(self, problem: str, remedy: str) -> None:
        problem = shortened(problem, _LONGEST)
        remedy = shortened(remedy, _LONGEST)
        self.problem = problem
        self.remedy = remedy
        super().__init__(f"{problem}. {remedy}.")

    def __reduce__(self) -> tuple[type, tuple[str, ...]]:
        return type(self), (self.problem, self.remedy)


class RunError(HybridGDError, RuntimeError):
    """The input was good but the job failed. Commands exit with 1."""


class OrderError(RunError):
    """A live team has not done as it was told. `state` says why in a word, as `--json` does."""

    state = ""


class OrderRefusedError(OrderError):
    """The timer did not accept an order, a start or a stop."""

    state = "refused"


class OrderReplacedError(OrderError):
    """A later order, or cmd_vel, took over."""

    state = "replaced"


class OrderCancelledError(OrderError):
    """The order was cancelled."""

    state = "cancelled"


class OrderFailedError(OrderError):
    """The team is jammed or held up, or the run has ended."""

    state = "failed"


class OrderTimeoutError(OrderError, TimeoutError):
    """The team has not arrived in the time given. The order stands."""

    state = "timeout"


class NoTimerError(OrderError):
    """No timer answers. `order` is the handle of an order that had no answer, if any."""

    state = "no_timer"
    order: Any = None
