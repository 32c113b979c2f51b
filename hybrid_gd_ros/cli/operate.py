"""`hybrid-gd status`, `start`, `stop` and `mark`."""

from argparse import Namespace
from typing import Any

from hybrid_gd_ros.cli.answer import Answer
from hybrid_gd_ros.common.errors import InputError, NoTimerError, RunError
from hybrid_gd_ros.common.failure import explain, require
from hybrid_gd_ros.logic.orders.order import OrderState
from hybrid_gd_ros.logic.team_status import Row
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.ros.startup.plan import team_namespace
from hybrid_gd_ros.scenario.files.fields import suggest
from hybrid_gd_ros.views.status import Status


def execute(arguments: Namespace) -> Answer:
    """Ask a live team how it is, start or stop it, or put robots on their marks."""
    topics = Topics(team_namespace(arguments.namespace))
    require("rclpy")
    from hybrid_gd_ros.ros.operator import console

    if arguments.command in ("start", "stop"):
        service = topics.team(arguments.command)
        try:
            done, message = console.call(service, arguments.timeout)
        except NoTimerError as error:
            return unanswered(error, arguments, {})
        state = OrderState.ACCEPTED if done else OrderState.REFUSED
        data = {"success": done, "message": message, "state": state.value}
        return Answer(data, message, int(not done))
    rows = console.survey(topics, arguments.timeout)
    if arguments.command == "mark":
        return _marked(console.mark(topics, _chosen(rows, arguments.robots), arguments.timeout))
    status = Status.of(rows)
    return Answer({"nodes": status.nodes}, str(status))


def unanswered(error: NoTimerError, arguments: Namespace, more: dict[str, Any]) -> Answer:
    """Report that no timer answered: as any error, and with --json also in the object."""
    if not arguments.json:
        raise error
    data = {"success": False, "message": str(error), "state": error.state, **more}
    return Answer(data, "", explain(error, "hybrid-gd"))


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
