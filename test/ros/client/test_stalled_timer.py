"""Commands that queue up at a timer whose process or clock is frozen, on real nodes."""

import json
import re
import signal
import time
from contextlib import closing, contextmanager, suppress
from urllib.request import ProxyHandler, Request, build_opener

import pytest

pytest.importorskip("rclpy")

from diagnostic_msgs.msg import DiagnosticArray
from sensor_msgs.msg import JointState
from std_srvs.srv import SetBool, Trigger

from hybrid_gd_ros import NoTimerError, OrderFailedError, connect
from hybrid_gd_ros.logic.messages import Phase
from hybrid_gd_ros.logic.orders.order import OUTDATED_START, OrderState, Start, Stop
from hybrid_gd_ros.logic.wire.fields import seconds
from hybrid_gd_ros.logic.wire.heartbeats import read_heartbeat
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.ros.client.session import Session
from hybrid_gd_ros.ros.timer.backlog import STALL
from support.scenarios import wedge
from support.stage import COMMAND, PATIENCE

pytestmark = pytest.mark.slow


class Team:
    def __init__(self, stage, environment=None):
        self.stage = stage
        plan = stage.plan(wedge(3, stop={"stay": True}))
        stage.watch()
        self._beats = []
        stage.collect(DiagnosticArray, "/hybrid_gd/status", self._keep)
        stage.start_all(plan, "monitor", "timer")
        self.timer = stage.start(plan["timer"], environment=environment, wait_for="")
        stage.until_round(2)

    @contextmanager
    def stalled(self, length=0.0):
        self.timer.send_signal(signal.SIGSTOP)
        until = time.monotonic() + length
        try:
            yield
            self.stage.until(lambda: time.monotonic() > until)
        finally:
            self.timer.send_signal(signal.SIGCONT)

    def phase(self):
        """As a heartbeat that is sent from now on says, since older ones may still be queued."""
        asked = time.time()
        self.stage.until(lambda: self._beats and self._beats[-1][0] > asked)
        return self._beats[-1][1].phase

    def _keep(self, message):
        if (beat := read_heartbeat(message)).role == "timer":
            self._beats.append((seconds(message.header.stamp), beat))

    def session(self):
        session = Session.open(Topics(), PATIENCE, self.stage.domain)
        session.until(session.timer, PATIENCE)
        return closing(session)

    def end_of(self, ticket):
        self.stage.until(lambda: ticket.report and ticket.report.final)
        return ticket.report


@pytest.mark.parametrize("executor", ["", "single_threaded"])
def test_a_stop_wins_over_a_start_that_is_queued_with_it(stage, executor):
    team = Team(stage, {"HYBRID_GD_EXECUTOR": executor})
    start, stop = (stage.node.create_client(Trigger, f"/hybrid_gd/{n}") for n in ("start", "stop"))
    stage.until(lambda: start.service_is_ready() and stop.service_is_ready())

    def answers(*calls):
        stage.until(lambda: all(call.done() for call in calls))
        return [call.result().success for call in calls]

    def call(client):
        return client.call_async(Trigger.Request())

    for length, clients in [(0.2, (start, stop)), (0.2, (stop, start)), (2, (start, stop))]:
        with team.stalled(length):
            calls = {client: call(client) for client in clients}
        assert answers(*calls.values())[clients.index(stop)]
        assert team.phase() is Phase.STOPPED
    assert answers(call(stop)) == [True]
    assert answers(call(start)) == [True]

    with team.session() as one, team.session() as other:
        for length, stopper in [(0.2, one), (0.2, other), (2, other)]:
            assert team.end_of(other.send(Stop())).state is OrderState.ARRIVED
            with team.stalled(length):
                started, bare = one.send(Start()), call(start)
                stage.until(lambda ticket=started: ticket.ever_sent or ticket.report)
                stopped = stopper.send(Stop())
            assert team.end_of(stopped).message.startswith("Stopped before round")
            team.end_of(started), answers(bare)
            assert team.phase() is Phase.STOPPED

        given = time.monotonic()  # as by a shell command, which takes a while to reach the team
        assert answers(call(stop)) == [True]
        with team.session() as late:
            assert team.end_of(late.send(Start(), given)).message == OUTDATED_START
            assert team.end_of(late.send(Start())).state is OrderState.ARRIVED
    assert team.phase() is Phase.RUNNING and team.timer.poll() is None


def impatient_script():
    with suppress(NoTimerError):
        return connect(timeout=2 * STALL)


def is_answered(script):
    with suppress(NoTimerError):
        return script.cancel()


def test_a_command_that_was_given_up_is_unknown_and_then_corrected(stage, cli, monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", str(stage.domain))
    team = Team(stage)
    with stage.until(impatient_script) as script:
        stage.until(lambda: is_answered(script))
        with team.stalled():
            with pytest.raises(NoTimerError, match="outcome is unknown") as caught:
                script.go(5, 0)
            assert (caught.value.order.state, caught.value.order.done) == ("unknown", False)
        stage.until(lambda: caught.value.order.done)
        with pytest.raises(OrderFailedError):
            caught.value.order.wait()
        assert team.phase() is Phase.RUNNING and not stage.beats["timer"].goal

        with team.stalled(), pytest.raises(NoTimerError, match="outcome is unknown") as caught:
            script.stop()
        stage.until(lambda: caught.value.order.state == "arrived")

    with team.stalled():
        assert cli("start", "--json", "--timeout", 1).json["state"] == "no_timer"
    assert team.phase() is Phase.STOPPED
    assert cli("start", "--timeout", PATIENCE).out.startswith("Running from round")
    assert cli("stop", "--json", "--timeout", PATIENCE).json["state"] == "accepted"
    assert team.phase() is Phase.STOPPED


def test_the_page_learns_what_became_of_a_start_and_a_stop_that_nobody_answered(stage):
    pytest.importorskip("aiohttp")
    view = stage.open([*COMMAND, "view", "--no-browser"])
    team = Team(stage)
    url = stage.until(lambda: re.search(r"http://(\S+)/\?token=(\S+)", view.files[0].read_text()))
    address, token = url.groups()

    def ask(path, body=None):
        request = Request(f"http://{address}/{path}", body, {"Authorization": f"Bearer {token}"})
        with build_opener(ProxyHandler({})).open(request, timeout=PATIENCE) as answer:
            return json.load(answer)

    def state(number):
        return ask(f"outcomes?id=tab-{number}")[f"tab-{number}"]["state"]

    stage.until(lambda: (ask("state") or {}).get("timer"))
    ask("stop?id=tab-1", b"")
    stage.until(lambda: state(1) == "arrived")
    with team.stalled():
        assert not ask("start?id=tab-2", b"")["success"]
        assert ask("stop?id=tab-3", b"")["state"] == "unknown"
    stage.until(lambda: state(3) == "arrived" and state(2) in ("failed", "refused"))
    assert team.phase() is Phase.STOPPED
    assert ask("start?id=tab-4", b"")["success"] and team.phase() is Phase.RUNNING


def test_a_shell_stops_and_starts_a_team_while_simulated_time_is_paused(stage, cli, monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", str(stage.domain))
    plan = stage.plan(wedge(3, stop={"stay": True}), speed=1)
    stage.watch()
    stage.start_all(plan, "monitor", "timer")
    stage.start(plan["timer"], wait_for="")
    stage.until_round(2)
    # Setpoints show that an agent has found /clock. If it did so in the pause, its time would leap.
    setpoints = [stage.collect(JointState, f"/r{k}/setpoint") for k in (1, 2, 3)]
    stage.until(lambda: all(setpoints))
    assert cli("stop", "--timeout", PATIENCE).code == 0
    stage.until(lambda: stage.beats["timer"].stop and stage.beats["timer"].ready)
    assert stage.client("pause", SetBool)(data=True).success
    assert cli("start", "--timeout", PATIENCE).out.startswith("Running from round")
    assert cli("stop", "--timeout", PATIENCE).out.startswith("Stopped before round")
