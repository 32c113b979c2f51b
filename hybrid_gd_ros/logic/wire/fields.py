"""The numbers and words that all messages are made of, and the error for a bad one."""

import math
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from hybrid_gd_ros.common.arrays import Array

LARGEST = 1e100  # a block's square must stay finite
# [bytes] of a frame of 1,400 that are ours. Ethernet, IP, UDP and DDS take up to 174, and the
# stamps and lengths of a TimeReference 36.
PAYLOAD = 1180
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class Malformed(ValueError):
    """A message cannot be used. Its text is the reason, as diagnostics count it."""


def seconds(stamp: Any) -> float:
    """Convert a builtin_interfaces/Time."""
    return float(stamp.sec + stamp.nanosec * 1e-9)


def strict(read: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Make a reader raise Malformed for a missing key or a bad value."""

    @wraps(read)
    def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        try:
            return read(*args, **kwargs)
        except Malformed:
            raise
        except (LookupError, ValueError):
            raise Malformed("malformed") from None

    return guarded


def joined(words: dict[str, str]) -> str:
    """Write `key=value` words."""
    return " ".join(map("=".join, words.items()))


def read_pairs(label: str) -> dict[str, str]:
    """Read `key=value` words."""
    parts = label.replace("=", " ").split(" ") if label else []
    return dict(zip(parts[::2], parts[1::2], strict=True))


def read_count(text: str) -> int:
    """Read a whole number that is not negative."""
    if not 0 <= (value := int(text)) < 2**53:
        raise Malformed("malformed")
    return value


def read_amount(text: str) -> float:
    """Read a finite number."""
    if not abs(value := float(text)) < LARGEST:
        raise Malformed("not_finite")
    return value


def read_vector(values: Any, size: int) -> Array:
    """Read so many finite numbers."""
    if len(values) != size:
        raise Malformed("wrong_size")
    if not math.hypot(*values) < LARGEST:
        raise Malformed("not_finite")
    return np.array(values, dtype=float)
