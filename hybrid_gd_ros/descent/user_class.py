"""A user's own update law or rule for talking, and the objects of it that one run builds."""

import inspect
import traceback
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from hybrid_gd_ros.common.phrases import printable, shortened

LONGEST_FAULT = 300  # [characters], since a fault travels with a block
_Result = TypeVar("_Result")


class RobotFacts(NamedTuple):
    """What a user's class is told of its robot."""

    name: str
    gain: float
    beta: float
    K: float


class UnusableResultError(Exception):
    """A user's method returned what no robot can act on. The message says what."""


def fault_in_words(error: BaseException, file: str, line: int = 0) -> str:
    """Say what went wrong in a user's file, and where. `line` stands in if no frame is there.

    Ctrl-C is no fault of that file, and is raised again.
    """
    if isinstance(error, KeyboardInterrupt):
        raise error
    frames = traceback.extract_tb(error.__traceback__)
    line = next((frame.lineno or 0 for frame in reversed(frames) if frame.filename == file), line)
    place = f"{Path(file).name}, line {line}" if line else Path(file).name
    what = "" if isinstance(error, UnusableResultError) else f"raised {type(error).__name__}: "
    return shortened(printable(" ".join(f"{place}: {what}{error}".split())), LONGEST_FAULT)


@dataclass(frozen=True)
class UserClass:
    """A user's class, with its keyword arguments and the method that is called each round."""

    name: str  # as the scenario gives it
    method: str
    kind: Any = field(compare=False)
    params: Mapping[str, Any] = field(compare=False)

    def fault(self, error: BaseException, method: str = "") -> str:
        """Say what went wrong in a method, by default the one that is called each round."""
        function = getattr(self.kind, method or self.method, None)
        code = getattr(function and inspect.unwrap(function), "__code__", None)
        if not code or code.co_filename == "<string>":  # as that of a dataclass is
            return fault_in_words(error, self.name)
        return fault_in_words(error, code.co_filename, code.co_firstlineno)


class Instances:
    """Keeps each robot's objects for one run, since they may remember things."""

    def __init__(self) -> None:
        self._built: dict[tuple[str, int], tuple[RobotFacts, Any]] = {}
        self.faults: dict[int, str] = {}  # by robot, until whoever calls clears them

    def call(
        self,
        code: UserClass,
        robot: int,
        facts: RobotFacts,
        read: Callable[[Any], _Result],
        *arguments: object,
    ) -> _Result | None:
        """Call a robot's object, and `read` what it returns. If that fails, note why.

        The object is built anew when the facts change, as they may with a new objective.
        """
        key = code.method, robot
        try:
            if key not in self._built or self._built[key][0] != facts:
                self._built[key] = facts, code.kind(facts, **deepcopy(code.params))
            return read(getattr(self._built[key][1], code.method)(*arguments))
        except BaseException as error:
            self.faults.setdefault(robot, code.fault(error))
            return None

    def forget(self) -> None:
        """Have every object built anew."""
        self._built.clear()
