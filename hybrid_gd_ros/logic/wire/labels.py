"""Labels: the `key=value` words that say which run and round a message belongs to.

They stand in a TimeReference's `source` and a JointState's `header.frame_id`. Readers take
rclpy's messages and rosbags' alike, ignore keys they do not know, and raise Malformed.
"""

from dataclasses import replace
from functools import lru_cache
from operator import not_
from typing import Any
from urllib.parse import quote, unquote

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import printable, shortened
from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.descent.user_class import LONGEST_FAULT
from hybrid_gd_ros.logic.messages import Account, Admission, Ask, Block, Phase, Run, Trigger
from hybrid_gd_ros.logic.step.intent import Intent
from hybrid_gd_ros.logic.wire import codecs
from hybrid_gd_ros.logic.wire.codecs import COUNT, FLAG, ROBOTS, TEXT, member_of
from hybrid_gd_ros.logic.wire.decisions import DECISIONS
from hybrid_gd_ros.logic.wire.fields import (
    PAYLOAD,
    Malformed,
    joined,
    read_amount,
    read_pairs,
    read_vector,
    seconds,
    strict,
)
from hybrid_gd_ros.logic.wire.table import Codec, Part, Table, Word, Words
from hybrid_gd_ros.logic.wire.trails import read_trail, trail_numbers, trail_pieces, trail_word
from hybrid_gd_ros.problem.rules import FIRST_RULES

FORMAT = "1"
_LONGEST_FAULT = 480  # [bytes], once it is quoted
_BESIDE_TRAIL = 360  # [bytes] of a past block that are neither numbers nor its trail's word


def _fault_text(fault: str) -> str:
    while len(text := quote(fault, safe="/:,()[]'")) > _LONGEST_FAULT:
        fault = shortened(fault, len(fault) * 3 // 4)
    return text


_BLOCK = Codec(lambda x: ",".join(map(repr, x)), lambda text: tuple(map(float, text.split(","))))
_SECONDS = Codec("{:.4f}".format, read_amount)
_DIGITS = Codec(lambda digits: "".join(map(str, digits)), lambda text: tuple(map(int, text)))
_FAULT = Codec(_fault_text, lambda text: printable(unquote(text)[: LONGEST_FAULT + 1]))
_TRAIL = Codec(trail_word, lambda *_: (), needs_team=True)  # `read_block` has its numbers too

RUN = Table(
    Run,
    Word("run", TEXT, "id", required=True),
    Word("scenario", TEXT, required=True),
    Word("timer", TEXT, required=True),
    Word("rules", Codec(str, int)),
)
TRIGGER = Table(
    Trigger,
    Word("n", COUNT, "serial", required=True),
    Word("round", COUNT, required=True),
    Word("phase", member_of(Phase), required=True),
    Word("copy", COUNT),
    Word("late", _SECONDS),
    Word("paused", _SECONDS),
    Word("copies", _DIGITS),
    Word("benched", ROBOTS),
    Word("quiet", codecs.AGES),
    Word("early", ROBOTS),
    Word("unlocated", ROBOTS),
    Word("places", codecs.PLACES),
    Word("absent.", _BLOCK, "absent"),
    Word("life.", COUNT, "incarnations"),
    Part("decisions", DECISIONS),
    Word("team", codecs.SNAPSHOT, "snapshot"),
    Word("end", member_of(End)),
    Word("stop", TEXT),
)
ACCOUNT = Table(
    Account,
    Word("last", codecs.LAST, "round mark", required=True),
    Word("waited", ROBOTS),
    Word("delay", _SECONDS, when=lambda delay: delay is not None),
    Word("fault", _FAULT),
)
INTENT = Table(
    Intent,
    Word("intent", codecs.COURSE, "course push since veer blocked yields", when=any),
    Word("point", codecs.POINT, when=lambda point: point is not None),
)
BLOCK = Table(
    Block,
    Word("life", COUNT, "incarnation", required=True),
    Word("n", COUNT, "serial", required=True),
    Word("round", COUNT, required=True),
    Word("resting", Codec(FLAG.write, lambda _: False), "running", when=not_),
    Word("copy", COUNT),
    Word("seated", FLAG, "reset"),
    Word("unasked", FLAG),
    Word("early", FLAG),
    Word("past", FLAG),
    Part("account", ACCOUNT),
    Word("trail", _TRAIL),
    Part("intent", INTENT),
)
ASK = Table(Ask, Word("ask", COUNT, "round", required=True), Word("copy", COUNT))
ADMISSION = Table(
    Admission,
    Word("boot", TEXT, "instance", required=True),
    Word("life", COUNT, "incarnation", required=True),
    Word("round", COUNT, required=True),
    Word("x_round", COUNT, required=True),
)


def axis_names(size: int) -> list[str]:
    """Name a block's coordinates."""
    return list("xyz"[:size]) if size <= 3 else [f"x{axis}" for axis in range(size)]


@lru_cache(maxsize=8)
def _prefix(run: Run) -> str:
    return f"v={FORMAT} {joined(RUN.write(run))} "


def _words(label: str) -> tuple[Run, Words]:
    words = read_pairs(label)
    if words["v"] != FORMAT:
        raise Malformed("other_format")
    return RUN.read(words, rules=FIRST_RULES), words


@strict
def read_run(label: str) -> Run:
    """Return the run that a label names."""
    return _words(label)[0]


def _counted_back(trigger: Trigger) -> dict[int, int]:
    """Turn the rounds in which quiet robots talked into the ages that travel, or the reverse."""
    return {robot: trigger.round - number for robot, number in trigger.quiet.items()}


def trigger_label(trigger: Trigger, team: Team) -> str:
    """Write all of a trigger but its period."""
    if trigger.quiet:
        trigger = replace(trigger, quiet=_counted_back(trigger))
    return _prefix(trigger.run) + joined(TRIGGER.write(trigger, team))


@strict
def read_trigger(message: Any, team: Team) -> Trigger:
    """Read a sensor_msgs/TimeReference that is not packed. A `TriggerReader` reads any."""
    return trigger_of(message.source, seconds(message.time_ref), team)


def trigger_of(label: str, period: float, team: Team) -> Trigger:
    """Read a trigger's whole label."""
    run, words = _words(label)
    if "packed" in words:
        raise Malformed("malformed")
    trigger = TRIGGER.read(words, team, run=run, period=period)
    trigger.quiet = _counted_back(trigger)
    for robot, block in trigger.absent.items():
        read_vector(block, team.sizes[robot])
    talked = all(0 <= number < trigger.round for number in trigger.quiet.values())
    whole = trigger.decisions.robots is None  # or else all may be spare, or parked and off
    if not talked or (whole and len(trigger.absent) == len(team)):
        raise Malformed("malformed")
    return trigger


def block_label(block: Block, team: Team) -> str:
    """Write all of a block but x, its last move and the numbers of its trail."""
    return _prefix(block.run) + joined(BLOCK.write(block, team))


def framed_block(block: Block, team: Team) -> list[Block]:
    """Return the messages that carry a block. A trail that does not fit goes ahead, in pieces."""
    if not block.trail:
        return [block]
    room = PAYLOAD - 16 * len(block.x)  # for x, and the names of its axes
    sender = len(" from=") + codecs.LONGEST_NAME
    if len(block_label(block, team)) + sender + 8 * len(trail_numbers(block.trail)) <= room:
        return [block]
    pieces = trail_pieces(block.trail, team, room - _BESIDE_TRAIL)
    return [*pieces, block._replace(trail=())]


@strict
def read_block(message: Any, robot: int, team: Team) -> Block:
    """Read a sensor_msgs/JointState from a robot's `block` topic."""
    run, words = _words(message.header.frame_id)
    x = read_vector(message.position, team.sizes[robot])
    move = read_vector(message.velocity, len(x)) if len(message.velocity) else None
    block = BLOCK.read(words, team, run=run, running=True, x=x, move=move)
    if "trail" not in words:
        return block
    return block._replace(trail=read_trail(words["trail"], message.effort, block, team))


def repair_label(message: Block | Ask, sender: int, team: Team) -> str:
    """Write the label of a message for one receiver, whose topic does not name the sender."""
    words = ASK.write(message) if isinstance(message, Ask) else BLOCK.write(message, team)
    return _prefix(message.run) + joined(words | {"from": codecs.robot_text(sender, team)})


@strict
def read_repair(message: Any, team: Team) -> tuple[int, Block | Ask]:
    """Read a sensor_msgs/JointState from a `repair` topic. Return its sender too."""
    run, words = _words(message.header.frame_id)
    sender = codecs.read_robot(words["from"], team)
    return sender, ASK.read(words, run=run) if "ask" in words else read_block(message, sender, team)


def admission_label(admission: Admission) -> str:
    """Write all of an admission but x."""
    return _prefix(admission.run) + joined(ADMISSION.write(admission))


@strict
def read_admission(message: Any, size: int) -> Admission:
    """Read a sensor_msgs/JointState from a robot's `admission` topic."""
    run, words = _words(message.header.frame_id)
    x = read_vector(message.position, size) if len(message.position) else None
    return ADMISSION.read(words, run=run, x=x)


def read_body(message: Any) -> Array:
    """Read the position in a geometry_msgs/PoseStamped from a robot's `body` topic."""
    return read_vector((message.pose.position.x, message.pose.position.y), 2)


def read_setpoint(message: Any, size: int) -> Array:
    """Read the position in a sensor_msgs/JointState from a robot's `setpoint` topic."""
    return read_vector(message.position, size)
