"""Bytes to text, and text to numbers."""

import codecs
import re
import unicodedata
from contextlib import suppress

from hybrid_gd_ros.common.errors import DataError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TYPOGRAPHY = str.maketrans(
    {
        **dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " "),
        **dict.fromkeys("\ufeff\u200b\x1a"),
        **dict.fromkeys("\u2212\u2013", "-"),
        **dict.fromkeys("“”", '"'),
        **dict.fromkeys("‘’", "'"),
    }
)
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|\.?inf(inity)?|\.?nan)", re.IGNORECASE)


def _encoding(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:200]:
        return "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    return encoding


def _characters(data: bytes) -> str:
    try:
        return data.decode(_encoding(data))
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def is_text(data: bytes) -> bool:
    """Tell text from a binary format.

    Valid Unicode without a NUL is text, whatever its script. In any other encoding, much of a
    text is ASCII, since names and numbers are.
    """
    with suppress(UnicodeDecodeError):
        return "\0" not in data.decode(_encoding(data))
    start = _characters(data[:4096])
    plain = sum(" " <= char <= "~" or char.isspace() for char in start)
    return not re.search("[\0-\x08\x0e-\x19]", start) and plain >= len(start) / 5


def decode(data: bytes) -> str:
    """Decode by the byte-order mark, else as UTF-16, UTF-8 or Windows-1252.

    Names and numbers are ASCII, so a wrong guess of code page changes only comments and titles.
    Line ends become LF, and a word processor's spaces, dashes and quotes become plain ones.
    The fences of a block copied from Markdown go.
    """
    text = _characters(data)
    if "\0" in text:
        raise DataError("is not a text file", "Save it as text in UTF-8")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "```" in text:
        text = re.sub(r"(?m)^\ufeff?```\w*[ \t]*$", "", text)
    return text.translate(_TYPOGRAPHY)


def to_number(text: str) -> float | None:
    """Read a number with a decimal point, or return None."""
    text = text.strip() if text.isascii() else unicodedata.normalize("NFKC", text).strip()
    if not _NUMBER.fullmatch(text):
        return None
    return float(text.replace(".", "") if text[-1] in "fFnN" else text)
