"""Keeps every regular message within one frame of the radio, whatever it carries.

What is too long for a trigger or a heartbeat is compressed, and if need be cut into parts. A part
is a message of the same type, with the short words as usual. Readers raise Malformed or ValueError.
"""

import base64
import zlib
from typing import Any

from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.logic.messages import MOST_NODES, Trigger
from hybrid_gd_ros.logic.wire.fields import (
    PAYLOAD,
    Malformed,
    joined,
    read_pairs,
    seconds,
    strict,
)
from hybrid_gd_ros.logic.wire.labels import read_trigger, trigger_of
from hybrid_gd_ros.logic.wire.table import Words

MOST_PARTS = 200
_BESIDE_PIECE = 56  # [bytes] that `part`, and the key `packed`, may take
_USUAL_HEAD = 128  # [bytes] that the words in the clear keep within, for days
_CLEAR = ("v", "run", "scenario", "timer", "rules", "n", "round", "phase", "copy", "late")


def inflated(data: bytes) -> bytes:
    """Undo zlib's compression, or raise Malformed."""
    stream = zlib.decompressobj()
    try:
        whole = stream.decompress(data, 10 * MOST_PARTS * PAYLOAD)
    except zlib.error:
        raise Malformed("malformed") from None
    if not stream.eof:
        raise Malformed("malformed")
    return whole


def packed(text: str, taken: int) -> list[Words]:
    """Return the two words of each part of a text, for messages of which `taken` bytes are gone."""
    data = zlib.compress(text.encode())
    letters = base64.b64encode(data).decode().rstrip("=")
    room = PAYLOAD - taken - _BESIDE_PIECE
    pieces = [letters[first : first + room] for first in range(0, len(letters), room)]
    name = zlib.crc32(data, room)
    return [
        {"part": f"{number}/{len(pieces)}:{name:x}", "packed": piece}
        for number, piece in enumerate(pieces, 1)
    ]


def place_of(part: str) -> tuple[int, int]:
    """Return which part this is, counted from 1, and of how many."""
    number, count = map(int, part.partition(":")[0].split("/"))
    if not 1 <= number <= count <= MOST_PARTS:
        raise Malformed("malformed")
    return number, count


class Unpacker:
    """Joins parts, in any order. They are named by their text, so a repeat can fill a gap."""

    def __init__(self) -> None:
        self._pieces: dict[tuple[str, str], dict[int, str]] = {}

    def add(self, sender: str, words: Words) -> str | None:
        """Take a part's words. Return the text once it is whole."""
        number, count = place_of(words["part"])
        key = sender, words["part"].partition("/")[2]
        pieces = self._pieces.pop(key, {}) | {number: words["packed"]}
        if len(pieces) == count:
            letters = "".join(piece for _, piece in sorted(pieces.items()))
            return inflated(base64.b64decode(f"{letters}==")).decode()
        self._pieces[key] = pieces
        if len(self._pieces) > MOST_NODES:
            del self._pieces[next(iter(self._pieces))]
        return None


def framed(label: str) -> list[str]:
    """Return the labels of the messages that carry a trigger's label."""
    if len(label) <= PAYLOAD:
        return [label]
    words = read_pairs(label)
    head = joined({key: words.pop(key) for key in _CLEAR if key in words})
    taken = max(len(head), _USUAL_HEAD)  # so that the copies of a trigger are cut alike
    return [f"{head} {joined(part)}" for part in packed(joined(words), taken)]


class TriggerReader:
    """Reads the messages that carry triggers."""

    def __init__(self, team: Team) -> None:
        self._team = team
        self._unpacker = Unpacker()

    @strict
    def __call__(self, message: Any) -> Trigger | None:
        """Read a sensor_msgs/TimeReference. None is a part of a trigger that is not yet whole."""
        head, cut, tail = message.source.partition(" part=")
        if not cut:
            return read_trigger(message, self._team)
        if (rest := self._unpacker.add("", read_pairs(f"part={tail}"))) is None:
            return None
        return trigger_of(f"{head} {rest}", seconds(message.time_ref), self._team)
