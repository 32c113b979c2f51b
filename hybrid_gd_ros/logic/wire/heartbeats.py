"""Heartbeats, as the values of a DiagnosticStatus. The reader raises Malformed."""

from operator import not_
from typing import Any

from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.logic.messages import ROBOT_ROLES, Heartbeat, Phase
from hybrid_gd_ros.logic.wire.codecs import BLOCKS, COUNT, PLACES, TEXT, member_of
from hybrid_gd_ros.logic.wire.decisions import DECISIONS
from hybrid_gd_ros.logic.wire.discs import discs_word, read_discs
from hybrid_gd_ros.logic.wire.fields import joined, read_amount, read_pairs, read_vector, strict
from hybrid_gd_ros.logic.wire.table import Codec, Part, Table, Word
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
_TYPED = HEARTBEAT.keys | FACTS.keys


def shown_values(beat: Heartbeat) -> dict[str, str]:
    """Write the facts and details that people are shown."""
    return FACTS.write(beat) | beat.details


def heartbeat_values(beat: Heartbeat) -> dict[str, str]:
    """Write all of a heartbeat but its name and problem, as a DiagnosticStatus's values."""
    return shown_values(beat) | HEARTBEAT.write(beat)


@strict
def read_heartbeat(message: Any) -> Heartbeat:
    """Read a diagnostic_msgs/DiagnosticArray from the `status` topic."""
    (status,) = message.status
    values = {pair.key: pair.value for pair in status.values}
    return HEARTBEAT.read(
        values,
        name=status.hardware_id,
        problem="" if status.message == "ok" else status.message,
        rules=FIRST_RULES,
        details={key: value for key, value in values.items() if key not in _TYPED},
        **FACTS.read(values),
    )
