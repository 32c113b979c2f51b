"""Typed access to a scenario's keys. Every error names the file, the line, the key and a remedy."""

import difflib
import math
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import DataError, ScenarioError, UnknownKeyError
from hybrid_gd_ros.common.phrases import listed, quoted
from hybrid_gd_ros.scenario.files.source import Source, unzipped
from hybrid_gd_ros.scenario.files.text import to_number

LARGEST = 1e30  # cubes of sums of products stay finite
_UNBRACKETED = re.compile(r"\([-+.\d].*|[-+.\de]+((,? +|; *)[-+.\de]+)+")
_BRACKETS = "Write a list in square brackets with commas, such as [0, 0]"
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def suggest(word: object, valid: Collection[str]) -> str:
    """Word the remedy for a name that is not among the valid ones."""
    close = difflib.get_close_matches(str(word)[:100].lower(), list(valid)[:2000], 1)
    return (f"Did you mean '{close[0]}'? " if close else "") + f"Use one of: {listed(valid, 20)}"


class Field:
    """A value and the key that it stands under. Reading it adds it to the fingerprint."""

    def __init__(self, source: Source, key: str, value: Any, *, given: bool = True) -> None:
        self.source = source
        self.key = key
        self.value = value
        self.given = given and value is not None

    def error(self, problem: str, remedy: str) -> ScenarioError:
        """Build an error about this key."""
        return ScenarioError(
            self.source.name, self.key, problem, remedy, self.source.line_of(self.key)
        )

    def warn(self, doubt: str, remedy: str) -> None:
        """Say that this key may not have been read as its author meant it."""
        if (warning := f"{self.key}: {doubt}. {remedy}.") not in self.source.warnings:
            self.source.warnings.append(warning)

    def expected(self, what: str) -> ScenarioError:
        """Build the error for a value of the wrong kind."""
        found = "is missing" if self.value is None else f"is {quoted(self.value)}"
        if isinstance(self.value, str) and _UNBRACKETED.fullmatch(self.value):
            return self.error(found, f"Give {what}. {_BRACKETS}")
        return self.error(found, f"Give {what}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Turn a DataError into an error about this key and the file that it names."""
        try:
            yield
        except DataError as error:
            name = f"{self.value} " if isinstance(self.value, str) else ""
            raise self.error(name + error.problem, error.remedy) from None

    def note(self, parsed: object) -> None:
        """Count this key's parsed value towards the fingerprint."""
        if isinstance(parsed, np.ndarray):
            self.source.note(self.key, (parsed + 0.0).astype("<f8").tobytes())
        else:
            self.source.note(self.key, repr(parsed).encode())

    def keys(self, *allowed: str) -> "Field":
        """Require a mapping with no other keys than these. An absent one is empty."""
        if self.value is not None and not isinstance(self.value, dict):
            raise self.expected(f"a mapping with keys from: {', '.join(allowed)}")
        entries = self.value or {}
        blank = [key for key, value in entries.items() if value is None and key in allowed]
        for key in entries:
            if key not in allowed:
                raise self._unknown(key, allowed, blank)
        if self.key and blank:  # a blank `radius:` must not switch it off
            raise self.get(blank[0]).error("has no value", "Give it one, or remove the key")
        return self

    def _unknown(self, key: object, allowed: tuple[str, ...], blank: list[str]) -> ScenarioError:
        remedy = suggest(key, allowed)
        if ":" in str(key):
            remedy = "Put a space after the colon"
        elif re.fullmatch(r"[-+.\de]+\)|[-+]?\d*\.\d+", str(key)):
            remedy = _BRACKETS
        elif isinstance(key, int):
            remedy = f"Write decimals with a point, not a comma. {_BRACKETS}"
        elif blank and self.key:
            remedy = f"If it belongs to `{blank[0]}`, indent it further than that. {remedy}"
        path = self.get(key).key
        line = self.source.line_of(path)
        error = UnknownKeyError(self.source.name, path, "is not a known key", remedy, line)
        error.allowed = allowed
        return error

    def get(self, key: object, default: Any = None) -> "Field":
        """Return the value under a key of this mapping."""
        value = (self.value or {}).get(key)
        path = f"{self.key}.{key}" if self.key else str(key)
        return Field(
            self.source, path, default if value is None else value, given=value is not None
        )

    def one_of(self, *keys: str) -> str:
        """Return the one of these keys that this mapping has."""
        present = [key for key in keys if self.get(key).given]
        if len(present) != 1:
            problem = f"has {' and '.join(present)}" if present else f"has no {' or '.join(keys)}"
            raise self.error(problem, f"Give exactly one of: {', '.join(keys)}")
        return present[0]

    def items(self, what: str) -> list["Field"]:
        """Return the entries of a list that may not be empty."""
        if not isinstance(self.value, list) or not self.value:
            raise self.expected(f"a list of {what}")
        return [Field(self.source, f"{self.key}[{i}]", item) for i, item in enumerate(self.value)]

    def _float(self) -> float:
        value = to_number(self.value) if isinstance(self.value, str) else self.value
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise self.expected("a plain number in SI units, such as 0.5")
        if not abs(value) <= LARGEST:
            raise self.expected(f"a finite number, at most {LARGEST:g} in size")
        return float(value) + 0.0

    def number(self, least: float = -math.inf, most: float = math.inf) -> float:
        """Return a finite number within these bounds."""
        value = self._float()
        if not least <= value <= most:
            span = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
            raise self.expected(f"a number {span}")
        self.note(value)
        return value

    def positive(self, most: float = math.inf) -> float:
        """Return a finite number above zero."""
        if self._float() <= 0:
            raise self.expected("a number above 0")
        return self.number(1 / LARGEST, most)

    def integer(self, least: int = 0, most: int = 2**53) -> int:
        """Return a whole number within these bounds."""
        value = self.number()
        if value != int(value) or not least <= value <= most:
            raise self.expected(f"a whole number from {least:,} to the limit of {most:,}")
        return int(value)

    def boolean(self) -> bool:
        """Return true or false."""
        value = _TRUTH.get(str(self.value).strip().lower())
        if value is None:
            raise self.expected("true or false")
        self.note(value)
        return value

    def text(self, what: str = "a name") -> str:
        """Return a string."""
        if not isinstance(self.value, str) or not self.value.strip():
            raise self.expected(what)
        self.note(self.value.strip())
        return self.value.strip()

    def is_word(self, word: str) -> bool:
        """Tell whether the value is this keyword."""
        found = isinstance(self.value, str) and self.value.strip().lower() == word
        if found:
            self.note(word)
        return found

    def choice(self, options: Collection[str]) -> str:
        """Return one of these keywords."""
        for option in options:
            if self.is_word(option):
                return option
        raise self.error(self.expected("").problem, suggest(self.value, options))

    def vector(self, size: int | None = None) -> Array:
        """Return a list of numbers. A bare number is a list of one."""
        if isinstance(self.value, str) and to_number(self.value) is None:
            raise self.expected("a list of numbers")
        entries = self.items("numbers") if isinstance(self.value, list) else [self]
        if self.value is None:
            raise self.expected("a list of numbers, such as [0, 0]")
        values = np.array([entry._float() for entry in entries])
        if size is not None and len(values) != size:
            raise self.error(f"has {len(values)} numbers", f"Give {size}")
        self.note(values)
        return values

    def rows(self, width: int | None = None) -> Array:
        """Return a list of equally long lists of numbers."""
        entries = self.items("lists of numbers, such as [[0, 0], [1, 0]]")
        width = width or len(entries[0].vector())
        return np.array([entry.vector(width) for entry in entries])

    def file(self) -> bytes:
        """Return the file that this key names, unzipped. Note what is parsed from it."""
        with self.blamed():
            return unzipped(self.source.read(self.value))
