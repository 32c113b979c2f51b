"""Seen obstacles as one word of a label. Readers raise ValueError."""

import base64
import struct
from collections.abc import Iterable

from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.problem.seen import MOST_SEEN, PER_METRE, WIDEST, seen_disc

_ENTRY = struct.Struct("<iiB")  # x, y and the radius [cm]; nine bytes need no padding in base64
_MOST = 2 * MOST_SEEN  # a robot reports new ones beside those that are known


def discs_word(discs: Iterable[Disc]) -> str:
    """Write discs that `seen_disc` has rounded. One beyond 21,000 km is left out."""
    rows = [(disc.centre.real, disc.centre.imag, disc.radius) for disc in discs]
    whole = [[round(value * PER_METRE) for value in row] for row in rows]
    entries = (_ENTRY.pack(*row) for row in whole if max(map(abs, row)) < 2**31)
    return base64.b64encode(b"".join(entries)).decode()


def read_discs(word: str) -> tuple[Disc, ...]:
    """Read them."""
    entries = base64.b64decode(word, validate=True)
    if len(entries) % _ENTRY.size or len(entries) > _MOST * _ENTRY.size:
        raise ValueError(word)
    discs = tuple(
        seen_disc(complex(x, y) / PER_METRE, radius / PER_METRE)
        for x, y, radius in _ENTRY.iter_unpack(entries)
    )
    if not all(0 < disc.radius <= WIDEST for disc in discs):
        raise ValueError(word)
    return discs
