"""`hybrid-gd status`, `start` and `stop`."""

from argparse import Namespace

from hybrid_gd_ros.cli.answer import Answer
from hybrid_gd_ros.failure import require
from hybrid_gd_ros.logic.team_status import Row
from hybrid_gd_ros.phrases import table
from hybrid_gd_ros.startup.plan import team_namespace
from hybrid_gd_ros.wire.topics import Topics


def execute(arguments: Namespace) -> Answer:
    """Ask a live team how it is, or tell it to start or stop."""
    topics = Topics(team_namespace(arguments.namespace))
    require("rclpy")
    from hybrid_gd_ros.nodes import console

    if arguments.command != "status":
        done, message = console.call(topics.team(arguments.command), arguments.timeout)
        return Answer({"success": done, "message": message}, message, int(not done))
    rows = console.survey(topics, arguments.timeout)
    nodes = [
        {"role": row.role, "robot": row.name, "up": bool(row.beat), "problem": row.problem}
        | _facts(row)
        for row in rows
    ]
    lines = [("Robot", "Node", "State", "")]
    for row in rows:
        facts = ", ".join(f"{key} {value}" for key, value in _facts(row).items())
        lines.append((row.name or "-", row.role, row.problem or "ok", facts))
    return Answer({"nodes": nodes}, table(lines))


def _facts(row: Row) -> dict[str, object]:
    if not row.beat:
        return {}
    if row.role == "timer":
        return {"phase": row.beat.phase.value, "round": row.beat.round, **row.beat.details}
    return {**row.beat.details}
