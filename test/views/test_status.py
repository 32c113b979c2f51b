from hybrid_gd_ros.logic.messages import Heartbeat, Phase
from hybrid_gd_ros.logic.team_status import Row
from hybrid_gd_ros.views.status import Status


def row(role, name, problem="", warning="", **details):
    beat = Heartbeat(role, name, "a", "s", phase=Phase.RUNNING, warning=warning, details=details)
    return Row(role, name, problem, beat)


def test_problems_and_warnings_stand_under_the_table_with_their_nodes():
    status = Status.of(
        [
            row("timer", "", warning="the last goal was refused", state="running", goal="(1, 0)"),
            row("agent", "r1", "waits for r2", state="sitting_out", block="0.100 0.200"),
            Row("agent", "r2", "not heard", None),
        ]
    )
    assert str(status).splitlines()[:-1] == [
        "Robot  Node   State      Details",
        "-      timer  warning    running, round 0, going to (1, 0)",
        "r1     agent  problem    standing still for a round, plans to be at (0.100, 0.200)",
        "r2     agent  not heard",
        "",
        "Problem: r1's agent: waits for r2.",
        "Problem: r2's agent: not heard.",
        "Warning: timer: the last goal was refused.",
    ]
    assert (status.ok, status.phase) == (False, "running")
    assert list(status.nodes[1]) == ["role", "robot", "up", "problem", "warning", "state", "block"]


def test_a_cancelled_order_does_not_read_as_an_arrival():
    text = str(Status.of([row("timer", "", arrived="True", cancelled="True")]))
    assert "cancelled" in text and "arrived" not in text


def test_each_agent_shows_its_loss_and_delay_as_the_timer_knows_them():
    timer = row("timer", "")
    timer.beat.team, timer.beat.links = ("r1", "r2"), ((0.0, 0.002), (0.12, 0.031))
    lines = str(Status.of([timer, row("agent", "r2"), row("follower", "r2")])).splitlines()
    assert lines[2].endswith("radio loss 12%, radio delay 31 ms") and "radio" not in lines[3]
