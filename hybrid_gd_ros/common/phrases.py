"""Lists, durations and tables as people read them."""

import math
import reprlib
import textwrap
from collections.abc import Iterable, Sequence


def listed(items: Iterable[object], most: int = 8) -> str:
    """Join items with commas, counting those past the first `most`."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def shortened(text: str, most: int) -> str:
    """Cut the middle out of a text of over `most` characters."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-most // 2 :]}"


def quoted(value: object) -> str:
    """Write a value for a message, briefly however large or deep it is."""
    writer = reprlib.Repr()
    writer.maxlevel = 3
    return shortened(writer.repr(value), 120)


def counted(count: float, noun: str) -> str:
    """Write "1 round" or "1,200 rounds"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rounded_down(bound: float, digits: int) -> str:
    """Write a number just below a bound, so that the figure in a message itself meets it."""
    unit = 10.0 ** (math.floor(math.log10(bound)) + 1 - digits)
    return f"{math.floor(bound * (1 - 1e-12) / unit) * unit:.{digits}g}"


def duration(seconds: float) -> str:
    """Write a time in the unit that suits it."""
    for unit, size in (("days", 86400.0), ("h", 3600.0), ("min", 60.0)):
        if seconds >= 2 * size:
            return f"{seconds / size:.3g} {unit}"
    if seconds >= 1 or seconds == 0:
        return f"{seconds:.3g} s"
    return f"{seconds * 1e3:.3g} ms" if seconds >= 1e-3 else f"{seconds * 1e6:.3g} µs"


def labelled(facts: dict[str, str]) -> str:
    """Set each text beside its label, wrapped. Empty texts are left out."""
    width = max(map(len, facts)) + 2
    return "\n".join(
        textwrap.fill(text, 100, initial_indent=label.ljust(width), subsequent_indent=" " * width)
        for label, text in facts.items()
        if text
    )


def table(rows: Sequence[Sequence[str]]) -> str:
    """Align rows in columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def printable(text: str) -> str:
    """Replace control characters, so that text from a bag or a topic cannot steer a terminal."""
    return "".join(char if char.isprintable() or char == "\n" else "?" for char in text)
