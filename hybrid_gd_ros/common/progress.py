"""A line of progress on standard error."""

import shutil
import sys
import time

from hybrid_gd_ros.common.phrases import printable


class ProgressLine:
    """Rewrites one line on a terminal, and prints a line now and then elsewhere.

    Work that is over within `quiet` [s] prints nothing.
    """

    def __init__(self, quiet: float = 1.0) -> None:
        self._terminal = sys.stderr.isatty()
        self._due = time.monotonic() + quiet
        self._shown = ""

    def show(self, text: str) -> None:
        """Offer the newest state."""
        if (now := time.monotonic()) < self._due or text == self._shown:
            return
        self._due = now + (0.1 if self._terminal else 2.0)
        self._shown = text
        text = printable(text)
        width = shutil.get_terminal_size().columns - 1
        sys.stderr.write(f"\r\x1b[K{text[:width]}\r" if self._terminal else f"{text}\n")
        sys.stderr.flush()

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def clear(self) -> None:
        """Take the line away."""
        if self._terminal and self._shown:
            sys.stderr.write("\r\x1b[K")
            sys.stderr.flush()
