"""Labels: the `key=value` words that say which run and round a message belongs to.

They stand in a TimeReference's `source` and a JointState's `header.frame_id`. Readers take
rclpy's messages and rosbags' alike, ignore keys they do not know, and raise Malformed.
"""

import math
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.logic.messages import (
    ROBOT_ROLES,
    Account,
    Admission,
    Block,
    Heartbeat,
    Phase,
    Run,
    Trigger,
)
from hybrid_gd_ros.logic.wire import trails
from hybrid_gd_ros.logic.wire import words as motion
from hybrid_gd_ros.logic.wire.discs import discs_word, read_discs
from hybrid_gd_ros.logic.wire.places import places_word, read_places
from hybrid_gd_ros.logic.wire.words import LARGEST
from hybrid_gd_ros.problem.rules import FIRST_RULES
from hybrid_gd_ros.problem.seen import Sighting

FORMAT = "1"
_MARKS = {mark.name.lower(): mark for mark in Mark}
_MARK_NAMES = {mark: name for name, mark in _MARKS.items()}
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class Malformed(ValueError):
    """A message cannot be used. Its text is the reason, as diagnostics count it."""


def axis_names(size: int) -> list[str]:
    """Name a block's coordinates."""
    return list("xyz"[:size]) if size <= 3 else [f"x{axis}" for axis in range(size)]


def seconds(stamp: Any) -> float:
    """Convert a builtin_interfaces/Time."""
    return float(stamp.sec + stamp.nanosec * 1e-9)


def _strict(read: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    @wraps(read)
    def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        try:
            return read(*args, **kwargs)
        except Malformed:
            raise
        except (LookupError, ValueError):
            raise Malformed("malformed") from None

    return guarded


def _prefix(run: Run) -> str:
    return f"v={FORMAT} run={run.id} scenario={run.scenario} timer={run.timer} rules={run.rules}"


def _label(words: dict[str, str]) -> str:
    return "".join(f" {key}={value}" for key, value in words.items())


def _pairs(label: str) -> dict[str, str]:
    parts = label.replace("=", " ").split(" ") if label else []
    return dict(zip(parts[::2], parts[1::2], strict=True))


def _words(label: str) -> tuple[Run, dict[str, str]]:
    words = _pairs(label)
    if words["v"] != FORMAT:
        raise Malformed("other_format")
    rules = int(words.get("rules", FIRST_RULES))
    return Run(words["run"], words["scenario"], words["timer"], rules), words


@_strict
def read_run(label: str) -> Run:
    """Return the run that a label names."""
    return _words(label)[0]


def _count(text: str) -> int:
    if not 0 <= (value := int(text)) < 2**53:
        raise Malformed("malformed")
    return value


def _amount(text: str) -> float:
    if not abs(value := float(text)) < LARGEST:
        raise Malformed("not_finite")
    return value


def _vector(values: Any, size: int) -> Array:
    if len(values) != size:
        raise Malformed("wrong_size")
    if not math.hypot(*values) < LARGEST:
        raise Malformed("not_finite")
    return np.array(values, dtype=float)


def _names(robots: tuple[int, ...], team: Team) -> str:
    return ",".join(team.names[robot] for robot in robots)


def _robots(names: str | None, team: Team) -> tuple[int, ...]:
    return tuple(team.index[name] for name in names.split(",")) if names else ()


def trigger_label(trigger: Trigger, team: Team) -> str:
    """Write all of a trigger but its period."""
    label = f"{_prefix(trigger.run)} n={trigger.serial} round={trigger.round}"
    label += f" phase={trigger.phase.value}"
    if trigger.copy:
        label += f" copy={trigger.copy}"
    if trigger.benched:
        label += f" benched={_names(trigger.benched, team)}"
    if trigger.quiet:
        label += f" quiet={trails.quiet_word(trigger.quiet, trigger.round, team)}"
    if trigger.unlocated:
        label += f" unlocated={_names(trigger.unlocated, team)}"
    if trigger.places:
        label += f" places={places_word(trigger.places)}"
    for robot, block in trigger.absent.items():
        label += f" absent.{team.names[robot]}={','.join(map(repr, block))}"
    for robot, incarnation in trigger.incarnations.items():
        label += f" life.{team.names[robot]}={incarnation}"
    label += _label(motion.decisions_words(trigger.decisions))
    if trigger.snapshot:
        label += f" team={motion.snapshot_word(trigger.snapshot)}"
    return label + (f" end={trigger.end.value}" if trigger.end else "")


@_strict
def read_trigger(message: Any, team: Team) -> Trigger:
    """Read a sensor_msgs/TimeReference."""
    run, words = _words(message.source)
    trigger = Trigger(run, _count(words["n"]), _count(words["round"]), Phase(words["phase"]))
    trigger.period = seconds(message.time_ref)
    trigger.copy = _count(words.get("copy", "0"))
    trigger.benched = _robots(words.get("benched"), team)
    trigger.unlocated = _robots(words.get("unlocated"), team)
    trigger.places = read_places(words.get("places", ""))
    trigger.end = End(words["end"]) if "end" in words else None
    trigger.decisions = motion.read_decisions(words, len(team))
    if "quiet" in words:
        trigger.quiet = trails.read_quiet(words["quiet"], trigger.round, team)
    if "team" in words:
        trigger.snapshot = motion.read_snapshot(words["team"], len(team))
    for key, value in words.items():
        if key.startswith("absent."):
            robot = team.index[key.removeprefix("absent.")]
            block = _vector([float(part) for part in value.split(",")], team.sizes[robot])
            trigger.absent[robot] = tuple(block.tolist())
        elif key.startswith("life."):
            trigger.incarnations[team.index[key.removeprefix("life.")]] = _count(value)
    if len(trigger.absent) == len(team):
        raise Malformed("malformed")
    return trigger


def block_label(block: Block, team: Team) -> str:
    """Write all of a block but x, its last move and the numbers of its trail."""
    label = f"{_prefix(block.run)} life={block.incarnation} n={block.serial} round={block.round}"
    for key, value in (
        ("resting", not block.running),
        ("copy", block.copy),
        ("seated", block.reset),
        ("lossy", block.lossy),
        ("unasked", block.unasked),
    ):
        if value:
            label += f" {key}={value:d}"
    if account := block.account:
        label += f" last={account.round}:{_MARK_NAMES[account.mark]}"
        if account.waited:
            label += f" waited={_names(account.waited, team)}"
        if account.delay is not None:
            label += f" delay={account.delay:.4f}"
    if block.trail:
        label += f" trail={trails.trail_word(block.trail, team)}"
    return label + _label(motion.intent_words(block.intent))


@_strict
def read_block(message: Any, robot: int, team: Team) -> Block:
    """Read a sensor_msgs/JointState from a robot's `block` topic."""
    run, words = _words(message.header.frame_id)
    account = None
    if "last" in words:
        number, mark = words["last"].split(":")
        account = Account(_count(number), _MARKS[mark], _robots(words.get("waited"), team))
        account.delay = _amount(words["delay"]) if "delay" in words else None
    block = Block(
        run,
        _count(words["life"]),
        _count(words["n"]),
        _count(words["round"]),
        "resting" not in words,
        _vector(message.position, team.sizes[robot]),
        _count(words["copy"]) if "copy" in words else 0,
        account,
        "seated" in words,
        "lossy" in words,
        motion.read_intent(words),
        _vector(message.velocity, team.sizes[robot]) if len(message.velocity) else None,
        unasked="unasked" in words,
    )
    if "trail" not in words:
        return block
    return block._replace(trail=trails.read_trail(words["trail"], message.effort, block, team))


def admission_label(admission: Admission) -> str:
    """Write all of an admission but x."""
    return (
        f"{_prefix(admission.run)} boot={admission.instance} life={admission.incarnation} "
        f"round={admission.round} x_round={admission.x_round}"
    )


@_strict
def read_admission(message: Any, size: int) -> Admission:
    """Read a sensor_msgs/JointState from a robot's `admission` topic."""
    run, words = _words(message.header.frame_id)
    x = _vector(message.position, size) if len(message.position) else None
    incarnation = _count(words["life"])
    number = _count(words["round"])
    return Admission(run, words["boot"], incarnation, number, x, _count(words["x_round"]))


_BEAT_KEYS = ("role", "scenario", "ready", "run", "timer", "timer_silent", "round", "rules")


def heartbeat_values(beat: Heartbeat) -> dict[str, str]:
    """Write all of a heartbeat but its name and problem, as a DiagnosticStatus's values."""
    values = {key: str(getattr(beat, key)) for key in _BEAT_KEYS}
    values["boot"] = beat.instance
    if beat.strayed:
        values["strayed"] = "True"
    if beat.body:
        values["body"] = " ".join(f"{value:.4f}" for value in beat.body)
    if not beat.located:
        values["located"] = "False"
    if beat.places:
        values["places"] = places_word(beat.places)
    if beat.warning:
        values["warning"] = beat.warning
    if words := motion.decisions_words(beat.decisions):
        values["orders"] = _label(words).strip()
    if beat.sighting.there or beat.sighting.gone:
        values["sighting"] = f"{discs_word(beat.sighting.there)},{discs_word(beat.sighting.gone)}"
    if beat.sighting.braked:
        values["braked"] = "True"
    if beat.team:
        values.update(team=" ".join(beat.team), roles=" ".join(beat.roles))
    return {**beat.details, **values, "phase": beat.phase.value}


@_strict
def read_heartbeat(message: Any) -> Heartbeat:
    """Read a diagnostic_msgs/DiagnosticArray from the `status` topic."""
    (status,) = message.status
    values = {pair.key: pair.value for pair in status.values}
    body = [float(part) for part in values.pop("body", "").split()]
    there, gone = map(read_discs, values.pop("sighting", ",").split(","))
    return Heartbeat(
        role=values.pop("role"),
        name=status.hardware_id,
        instance=values.pop("boot"),
        scenario=values.pop("scenario"),
        ready=values.pop("ready") == "True",
        problem="" if status.message == "ok" else status.message,
        run=values.pop("run"),
        timer=values.pop("timer"),
        timer_silent=values.pop("timer_silent") == "True",
        round=_count(values.pop("round")),
        phase=Phase(values.pop("phase")),
        strayed=values.pop("strayed", "") == "True",
        body=tuple(_vector(body, 2).tolist()) if body else (),
        located=values.pop("located", "") != "False",
        places=read_places(values.pop("places", "")),
        team=tuple(values.pop("team", "").split()),
        roles=tuple(values.pop("roles", "").split()[: len(ROBOT_ROLES)]),
        rules=_count(values.pop("rules", str(FIRST_RULES))),
        warning=values.pop("warning", ""),
        decisions=motion.read_decisions(_pairs(values.pop("orders", ""))),
        sighting=Sighting(there, gone, values.pop("braked", "") == "True"),
        details=values,
    )


def read_body(message: Any) -> Array:
    """Read the position in a geometry_msgs/PoseStamped from a robot's `body` topic."""
    return _vector((message.pose.position.x, message.pose.position.y), 2)


def read_setpoint(message: Any, size: int) -> Array:
    """Read the position in a sensor_msgs/JointState from a robot's `setpoint` topic."""
    return _vector(message.position, size)
