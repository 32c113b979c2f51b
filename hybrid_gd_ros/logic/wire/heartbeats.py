"""Heartbeats, as the values of a DiagnosticStatus. The reader raises Malformed."""

from operator import not_
from typing import Any

from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.logic.messages import ROBOT_ROLES, Heartbeat, Phase
from hybrid_gd_ros.logic.wire.codecs import BLOCKS, COUNT, PLACES, TEXT, member_of
from hybrid_gd_ros.logic.wire.decisions import DECISIONS
from hybrid_gd_ros.logic.wire.discs import discs_word, read_discs
from hybrid_gd_ros.logic.wire.fields import (
    PAYLOAD,
    joined,
    read_amount,
    read_pairs,
    read_vector,
    strict,
)
from hybrid_gd_ros.logic.wire.packing import Unpacker, packed, place_of
from hybrid_gd_ros.logic.wire.table import Codec, Part, Table, Word, Words
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.problem.rules import FIRST_RULES
from hybrid_gd_ros.problem.seen import Sighting


def _read_body(text: str) -> tuple[float, ...]:
    body = [float(part) for part in text.split()]
    return tuple(read_vector(body, 2).tolist()) if body else ()


def _links_text(links: tuple[tuple[float, float], ...]) -> str:
    return " ".join(f"{loss:.2f},{delay:.3f}" for loss, delay in links)


def _read_links(text: str) -> tuple[tuple[float, float], ...]:
    pairs = (link.split(",") for link in text.split())
    return tuple((read_amount(loss), read_amount(delay)) for loss, delay in pairs)


def _known(value: object) -> bool:
    return value is not None


_TRUTH = Codec(str, lambda text: text == "True")
_BODY = Codec(lambda body: " ".join(f"{value:.4f}" for value in body), _read_body)
_NAMES = Codec(" ".join, lambda text: tuple(text.split()))
_ROLES = Codec(" ".join, lambda text: tuple(text.split()[: len(ROBOT_ROLES)]))
_RESTING = Codec(
    lambda resting: joined({str(robot): why for robot, why in resting.items()}),
    lambda text: {int(robot): why for robot, why in read_pairs(text).items()},
)
_ORDERS = Codec(lambda made: joined(DECISIONS.write(made)), lambda t: DECISIONS.read(read_pairs(t)))
_DISCS = Codec(lambda two: ",".join(map(discs_word, two)), lambda t: map(read_discs, t.split(",")))

SIGHTING = Table(
    Sighting,
    Word("sighting", _DISCS, "there gone", when=any),
    Word("braked", _TRUTH),
)
FACTS: Table[Any] = Table(  # the fields that `status` shows to people too
    dict,
    Word("L", Codec("{:.6g}".format, float), when=_known),
    Word("error", Codec("{:.3g}".format, float), when=_known),
    Word("stage", TEXT),
    Word("goal", TEXT),
    Word("shape", TEXT),
    Word("groups", TEXT),
    Word("arrived", _TRUTH, when=_known),
    Word("state", TEXT),
    Word("cancelled", _TRUTH, "halted"),
    Word("end", member_of(End)),
)
HEARTBEAT = Table(
    Heartbeat,
    Word("role", TEXT, required=True),
    Word("scenario", TEXT, required=True),
    Word("ready", _TRUTH, required=True),
    Word("run", TEXT, required=True),
    Word("timer", TEXT, required=True),
    Word("timer_silent", _TRUTH, required=True),
    Word("round", COUNT, required=True),
    Word("rules", COUNT),
    Word("boot", TEXT, "instance", required=True),
    Word("strayed", _TRUTH),
    Word("body", _BODY),
    Word("located", Codec(str, lambda text: text != "False"), when=not_),
    Word("places", PLACES),
    Word("absent", BLOCKS),
    Word("stop", TEXT),
    Word("stop_age", Codec("{:.3f}".format, read_amount)),
    Word("warning", TEXT),
    Word("orders", _ORDERS, "decisions", when=Decisions().__ne__),
    Part("sighting", SIGHTING),
    Word("loss", Codec("{:.3f}".format, read_amount)),
    Word("links", Codec(_links_text, _read_links)),
    Word("team", _NAMES),
    Word("resting", _RESTING),
    Word("roles", _ROLES),
    Word("phase", member_of(Phase), required=True),
)
_TYPED = HEARTBEAT.keys | FACTS.keys | {"part", "packed", "problem"}
_SHOWN = 80  # [bytes] of a packed problem that stay in the clear
_MOST_CLEAR = 640  # [bytes] of a part; that holds the required values, with the longest name


def shown_values(beat: Heartbeat) -> dict[str, str]:
    """Write the facts and details that people are shown."""
    return FACTS.write(beat) | beat.details


def heartbeat_values(beat: Heartbeat) -> dict[str, str]:
    """Write all of a heartbeat but its name and problem, as a DiagnosticStatus's values."""
    return shown_values(beat) | HEARTBEAT.write(beat)


def _size(*texts: str) -> int:
    """Return the bytes that strings take in a message."""
    return sum(8 + len(text.encode()) // 4 * 4 for text in texts)


def framed_heartbeat(beat: Heartbeat) -> list[tuple[str, Words]]:
    """Return the problem and the values of each message that carries a heartbeat.

    Where one frame is too small, the longest values are packed, and a long problem among them.
    """
    values = heartbeat_values(beat)
    names = _size(f"hybrid_gd: {beat.name} {beat.role}", beat.name)
    taken = names + _size(*values, *values.values())
    if taken + _size(beat.problem or "ok") <= PAYLOAD:
        return [(beat.problem, values)]
    problem = beat.problem.encode()[:_SHOWN].decode(errors="ignore")
    long = []
    if problem != beat.problem:
        long += ["problem", beat.problem]
        problem += "…"
    taken += _size(problem or "ok")
    for key in sorted(values, key=lambda key: -_size(key, values[key])):
        if taken > _MOST_CLEAR and key not in HEARTBEAT.required:
            taken -= _size(key, values[key])
            long += [key, values.pop(key)]
    return [(problem, values | part) for part in packed("\0".join(long), _MOST_CLEAR)]


def _values(message: Any) -> Words:
    (status,) = message.status
    return {pair.key: pair.value for pair in status.values}


@strict
def heartbeat_place(message: Any) -> tuple[int, int]:
    """Return which part of a heartbeat a message is, counted from 1, and of how many."""
    return place_of(_values(message).get("part", "1/1"))


@strict
def read_heartbeat(message: Any, values: Words | None = None) -> Heartbeat:
    """Read a diagnostic_msgs/DiagnosticArray from the `status` topic, but not what is packed."""
    values = values or _values(message)
    (status,) = message.status
    return HEARTBEAT.read(
        values,
        name=status.hardware_id,
        problem=values.get("problem", "" if status.message == "ok" else status.message),
        rules=FIRST_RULES,
        details={key: value for key, value in values.items() if key not in _TYPED},
        **FACTS.read(values),
    )


class HeartbeatReader:
    """Reads the messages of the `status` topic."""

    def __init__(self) -> None:
        self._unpacker = Unpacker()

    @strict
    def __call__(self, message: Any) -> Heartbeat | None:
        """Return None for a part of a heartbeat that is not yet whole."""
        values = _values(message)
        if "part" in values:
            if (text := self._unpacker.add(values["boot"], values)) is None:
                return None
            long = text.split("\0")
            values.update(zip(long[::2], long[1::2], strict=True))
        return read_heartbeat(message, values)
