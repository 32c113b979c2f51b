"""Keeps every trigger within one frame of the radio, whatever it carries.

A label that is too long is compressed, and if need be cut into parts. Each part keeps the words
that say which trigger it belongs to.
"""

import base64
import zlib
from typing import Any

from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.logic.messages import Trigger
from hybrid_gd_ros.logic.wire.fields import Malformed, joined, read_pairs, seconds, strict
from hybrid_gd_ros.logic.wire.labels import read_trigger, trigger_of

PAYLOAD = 1180  # [bytes] of ours in a frame of 1,400; the rest is for the headers of IP and DDS
MOST_PARTS = 200
_CLEAR = ("v", "run", "scenario", "timer", "rules", "n", "round", "phase", "copy")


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


def framed(label: str) -> list[str]:
    """Return the labels of the messages that carry a trigger's label."""
    if len(label) <= PAYLOAD:
        return [label]
    words = read_pairs(label)
    head = joined({key: words.pop(key) for key in _CLEAR if key in words})
    packed = base64.b64encode(zlib.compress(joined(words).encode())).decode().rstrip("=")
    room = PAYLOAD - len(f"{head} part=200/200 packed=")
    pieces = [packed[first : first + room] for first in range(0, len(packed), room)]
    return [f"{head} part={k}/{len(pieces)} packed={piece}" for k, piece in enumerate(pieces, 1)]


class TriggerReader:
    """Reads the messages of one topic of triggers."""

    def __init__(self, team: Team) -> None:
        self._team = team
        self._head = ""
        self._pieces: dict[int, str] = {}

    @strict
    def __call__(self, message: Any) -> Trigger | None:
        """Read a sensor_msgs/TimeReference. None is a part of a trigger that is not yet whole."""
        label, cut, tail = message.source.partition(" part=")
        if not cut:
            return read_trigger(message, self._team)
        place, _, piece = tail.partition(" packed=")
        number, count = map(int, place.split("/"))
        if not 1 <= number <= count <= MOST_PARTS:
            raise Malformed("malformed")
        if label != self._head:
            self._head, self._pieces = label, {}
        self._pieces[number] = piece
        if len(self._pieces) < count:
            return None
        packed = "".join(self._pieces[k] for k in range(1, count + 1))
        rest = inflated(base64.b64decode(f"{packed}==")).decode()
        return trigger_of(f"{label} {rest}", seconds(message.time_ref), self._team)
