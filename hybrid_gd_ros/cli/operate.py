"""`hybrid-gd status`, `start`, `stop`, `mark` and `forget`."""

import time
from argparse import Namespace
from contextlib import closing
from typing import TYPE_CHECKING, Any

from hybrid_gd_ros.cli.answer import Answer
from hybrid_gd_ros.common.errors import InputError, NoTimerError, OrderError, RunError
from hybrid_gd_ros.common.failure import explain, require
from hybrid_gd_ros.logic.messages import HEARTBEAT
from hybrid_gd_ros.logic.orders.order import Forget, OrderState, Start
from hybrid_gd_ros.logic.team_status import Row
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.ros.client.handle import OrderHandle, stop_team
from hybrid_gd_ros.ros.startup.plan import team_namespace
from hybrid_gd_ros.scenario.files.fields import suggest
from hybrid_gd_ros.views.status import Status

if TYPE_CHECKING:
    from hybrid_gd_ros.ros.client.session import Session


def execute(arguments: Namespace) -> Answer:
    """Ask a live team how it is, start or stop it, mark its robots, or clear its obstacles."""
    topics = Topics(team_namespace(arguments.namespace))
    require("rclpy")
    from hybrid_gd_ros.ros.client.session import Session

    with closing(Session.open(topics, arguments.timeout)) as session:
        if arguments.command in ("start", "stop", "forget"):
            return _command(session, arguments)
        rows = _survey(session)
        if arguments.command == "mark":
            return _mark(session, _chosen(rows, arguments.robots))
    status = Status.of(rows)
    return Answer({"nodes": status.nodes}, str(status))


def _command(session: "Session", arguments: Namespace) -> Answer:
    try:
        if arguments.command == "stop":
            handle = stop_team(session)
        else:
            order = Start() if arguments.command == "start" else Forget()
            handle = OrderHandle(session, order, arguments.given)
            handle.wait()
        state, message = OrderState.ACCEPTED.value, handle.message
    except NoTimerError as error:
        return unanswered(error, arguments, {})
    except OrderError as error:
        state, message = error.state, str(error)
    done = state == OrderState.ACCEPTED
    return Answer({"success": done, "message": message, "state": state}, message, int(not done))


def _survey(session: "Session") -> list[Row]:
    """Listen to the heartbeats until the picture is whole, or time is up."""
    deadline = time.monotonic() + session.patience
    if not session.until(lambda: any(row.beat for row in session.rows()), session.patience):
        raise session.unheard(f"Nothing was heard on {session.topics.team('status')}")
    listened = time.monotonic() + 3 * HEARTBEAT

    def whole() -> bool:
        return time.monotonic() > listened and all(row.beat for row in session.rows())

    session.until(whole, deadline - time.monotonic())
    return session.rows()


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


def _mark(session: "Session", names: list[str]) -> Answer:
    """Tell each robot's follower that it stands on its mark."""
    unheard = False, f"its follower did not answer in {session.patience:g} s"
    answers = {name: session.call(session.topics.robot(name, "mark")) or unheard for name in names}
    done = all(success for success, _ in answers.values())
    text = "\n".join(f"{name}: {message}." for name, (_, message) in answers.items())
    robots = {name: {"success": ok, "message": message} for name, (ok, message) in answers.items()}
    return Answer({"success": done, "message": text, "robots": robots}, text, int(not done))
