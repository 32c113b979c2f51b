"""`hybrid-gd status`, `start`, `stop`, `goto` and `mark`."""

import math
from argparse import Namespace

from hybrid_gd_ros.cli.answer import Answer
from hybrid_gd_ros.common.errors import InputError, RunError
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.common.phrases import table
from hybrid_gd_ros.logic.team_status import Row
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.ros.startup.plan import team_namespace
from hybrid_gd_ros.scenario.files.fields import suggest


def execute(arguments: Namespace) -> Answer:
    """Ask a live team how it is, give it an order, or put robots on their marks."""
    topics = Topics(team_namespace(arguments.namespace))
    require("rclpy")
    from hybrid_gd_ros.ros.operator import calls, console

    if arguments.command in ("start", "stop", "goto"):
        order = calls.goto(_goal(arguments)) if arguments.command == "goto" else calls.TRIGGER
        done, message = console.call(topics.team(arguments.command), order, arguments.timeout)
        return Answer({"success": done, "message": message}, message, int(not done))
    rows = console.survey(topics, arguments.timeout)
    if arguments.command == "mark":
        return _marked(console.mark(topics, _chosen(rows, arguments.robots), arguments.timeout))
    nodes = [
        {"role": row.role, "robot": row.name, "up": bool(row.beat), "problem": row.problem}
        | {"warning": row.warning}
        | _facts(row)
        for row in rows
    ]
    lines = [("Robot", "Node", "State", "")]
    for row in rows:
        facts = ", ".join(f"{key} {value}" for key, value in _facts(row).items())
        lines.append(
            (row.name or "-", row.role, row.problem or ("warns" if row.warning else "ok"), facts)
        )
    warnings = [f"Warning: {row.name}: {row.warning}." for row in rows if row.warning]
    return Answer({"nodes": nodes}, "\n".join([table(lines), *warnings]))


def _goal(arguments: Namespace) -> list[float]:
    heading = arguments.heading
    if heading is not None and abs(heading) > math.tau:
        raise InputError(f"A heading of {heading:g} is beyond a full turn. Give radians.")
    return [arguments.x, arguments.y, *([] if heading is None else [heading])]


def _chosen(rows: list[Row], names: list[str]) -> list[str]:
    team = list(dict.fromkeys(row.name for row in rows if row.role == "follower"))
    if not team:
        raise RunError("No follower was heard. Only a robot with a `base` has a mark.")
    for name in names:
        if name not in team:
            raise InputError(f"'{name}' is no robot of this team. {suggest(name, team)}.")
    return names or team


def _marked(answers: dict[str, tuple[bool, str]]) -> Answer:
    done = all(success for success, _ in answers.values())
    text = "\n".join(f"{name}: {message}." for name, (_, message) in answers.items())
    robots = {name: {"success": ok, "message": message} for name, (ok, message) in answers.items()}
    return Answer({"success": done, "message": text, "robots": robots}, text, int(not done))


def _facts(row: Row) -> dict[str, object]:
    if not row.beat:
        return {}
    if row.role == "timer":
        return {"phase": row.beat.phase.value, "round": row.beat.round, **row.beat.details}
    return {**row.beat.details}
