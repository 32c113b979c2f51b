"""Labels: the `key=value` words that say which run and round a message belongs to.

They stand in a TimeReference's `source` and a JointState's `header.frame_id`. Readers take
rclpy's messages and rosbags' alike, ignore keys they do not know, and raise Malformed.
"""

from typing import Any

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.logic.messages import (
    Account,
    Admission,
    Block,
    Phase,
    Run,
    Trigger,
)
from hybrid_gd_ros.logic.wire import trails
from hybrid_gd_ros.logic.wire import words as motion
from hybrid_gd_ros.logic.wire.fields import (
    Malformed,
    joined,
    read_amount,
    read_count,
    read_pairs,
    read_vector,
    seconds,
    strict,
)
from hybrid_gd_ros.logic.wire.places import places_word, read_places
from hybrid_gd_ros.problem.rules import FIRST_RULES

FORMAT = "1"
_MARKS = {mark.name.lower(): mark for mark in Mark}
_MARK_NAMES = {mark: name for name, mark in _MARKS.items()}


def axis_names(size: int) -> list[str]:
    """Name a block's coordinates."""
    return list("xyz"[:size]) if size <= 3 else [f"x{axis}" for axis in range(size)]


def _prefix(run: Run) -> str:
    return f"v={FORMAT} run={run.id} scenario={run.scenario} timer={run.timer} rules={run.rules}"


def _words(label: str) -> tuple[Run, dict[str, str]]:
    words = read_pairs(label)
    if words["v"] != FORMAT:
        raise Malformed("other_format")
    rules = int(words.get("rules", FIRST_RULES))
    return Run(words["run"], words["scenario"], words["timer"], rules), words


@strict
def read_run(label: str) -> Run:
    """Return the run that a label names."""
    return _words(label)[0]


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
    label += joined(motion.decisions_words(trigger.decisions))
    if trigger.snapshot:
        label += f" team={motion.snapshot_word(trigger.snapshot)}"
    if trigger.stop:
        label += f" stop={trigger.stop}"
    return label + (f" end={trigger.end.value}" if trigger.end else "")


@strict
def read_trigger(message: Any, team: Team) -> Trigger:
    """Read a sensor_msgs/TimeReference."""
    run, words = _words(message.source)
    trigger = Trigger(
        run, read_count(words["n"]), read_count(words["round"]), Phase(words["phase"])
    )
    trigger.period = seconds(message.time_ref)
    trigger.copy = read_count(words.get("copy", "0"))
    trigger.benched = _robots(words.get("benched"), team)
    trigger.unlocated = _robots(words.get("unlocated"), team)
    trigger.places = read_places(words.get("places", ""))
    trigger.end = End(words["end"]) if "end" in words else None
    trigger.stop = words.get("stop", "")
    trigger.decisions = motion.read_decisions(words, len(team))
    if "quiet" in words:
        trigger.quiet = trails.read_quiet(words["quiet"], trigger.round, team)
    if "team" in words:
        trigger.snapshot = motion.read_snapshot(words["team"], len(team))
    for key, value in words.items():
        if key.startswith("absent."):
            robot = team.index[key.removeprefix("absent.")]
            block = read_vector([float(part) for part in value.split(",")], team.sizes[robot])
            trigger.absent[robot] = tuple(block.tolist())
        elif key.startswith("life."):
            trigger.incarnations[team.index[key.removeprefix("life.")]] = read_count(value)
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
    return label + joined(motion.intent_words(block.intent))


@strict
def read_block(message: Any, robot: int, team: Team) -> Block:
    """Read a sensor_msgs/JointState from a robot's `block` topic."""
    run, words = _words(message.header.frame_id)
    account = None
    if "last" in words:
        number, mark = words["last"].split(":")
        account = Account(read_count(number), _MARKS[mark], _robots(words.get("waited"), team))
        account.delay = read_amount(words["delay"]) if "delay" in words else None
    block = Block(
        run,
        read_count(words["life"]),
        read_count(words["n"]),
        read_count(words["round"]),
        "resting" not in words,
        read_vector(message.position, team.sizes[robot]),
        read_count(words["copy"]) if "copy" in words else 0,
        account,
        "seated" in words,
        "lossy" in words,
        motion.read_intent(words),
        read_vector(message.velocity, team.sizes[robot]) if len(message.velocity) else None,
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


@strict
def read_admission(message: Any, size: int) -> Admission:
    """Read a sensor_msgs/JointState from a robot's `admission` topic."""
    run, words = _words(message.header.frame_id)
    x = read_vector(message.position, size) if len(message.position) else None
    incarnation = read_count(words["life"])
    number = read_count(words["round"])
    return Admission(run, words["boot"], incarnation, number, x, read_count(words["x_round"]))


def read_body(message: Any) -> Array:
    """Read the position in a geometry_msgs/PoseStamped from a robot's `body` topic."""
    return read_vector((message.pose.position.x, message.pose.position.y), 2)


def read_setpoint(message: Any, size: int) -> Array:
    """Read the position in a sensor_msgs/JointState from a robot's `setpoint` topic."""
    return read_vector(message.position, size)
