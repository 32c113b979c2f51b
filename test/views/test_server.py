"""The live page's server, on loopback, with no ROS behind it."""

import json
import re
import socket

import pytest

pytest.importorskip("aiohttp")

from hybrid_gd_ros import InputError
from hybrid_gd_ros.logic.orders.order import Cancel, Forget, Form, Stop
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.views.page.server import Server
from support.served import Site

COMMANDS = {
    "/start": "",
    "/stop": "",
    "/cancel": "",
    "/forget": "",
    "/goto": "[1, 2]",
    "/form": '{"shape": "line"}',
}
DONE = {"success": True, "state": "arrived", "message": "Done.", "delay": ""}


@pytest.fixture
def site():
    with Site({"state": b'{"serial": 1}'}) as site:
        yield site


def test_a_command_with_the_token_is_passed_on(site):
    status, answer = site.order("/goto", "[1, 2.5]", Origin=f"http://127.0.0.1:{site.port}")
    assert (status, json.loads(answer)) == (200, DONE)
    assert site.order("/stop", Host="localhost:9000")[0] == 200  # as through an ssh tunnel
    assert site.order("/form", '{"shape": "line", "spacing": 2}')[0] == 200
    assert site.order("/cancel")[0] == 200
    assert site.order("/forget")[0] == 200
    goto, stop, form, cancel, forget = site.commands
    assert forget == Forget(id=forget.id)
    assert (goto.goal, stop) == (Goal(1 + 2.5j), Stop(id=stop.id))
    assert (form, cancel) == (Form("line", 2, id=form.id), Cancel(id=cancel.id))


@pytest.mark.parametrize(
    "headers",
    [
        {"Authorization": ""},
        {"Authorization": "Bearer guess"},
        {"Authorization": "Bearer é"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Host": "other.example"},
        {"Host": "other.example", "Origin": "http://other.example"},
        {"Host": "localhost.other.example"},
        {"Host": "[bad"},
    ],
    ids=str,
)
def test_a_command_from_elsewhere_is_refused(site, headers):
    for path, body in COMMANDS.items():
        assert site.order(path, body, **headers)[0] == 403
    assert site.order("/outcomes", None, **headers)[0] == 403
    assert not site.commands


def test_a_command_that_the_network_delayed_undoes_no_later_one(site):
    assert json.loads(site.order("/cancel?id=tab-3")[1]) == DONE
    for path, body in (("/start?id=tab-1", ""), ("/goto?id=tab-2", "[1, 2]")):
        assert json.loads(site.order(path, body)[1])["state"] == "refused"
    for path in ("/cancel?id=tab-3", "/stop?id=tab-2", "/start?id=other-1"):
        assert json.loads(site.order(path)[1]) == DONE
    assert [order.id for order in site.commands] == ["tab-3", "tab-2", "other-1"]


def test_a_command_that_was_reported_lost_is_not_carried_out_later(site):
    site.order("/stop?id=tab-1")
    outcomes = json.loads(site.order("/outcomes?id=tab-1&id=tab-2", None)[1])
    assert outcomes["tab-1"] == DONE and outcomes["tab-2"]["state"] == "refused"
    assert json.loads(site.order("/start?id=tab-2")[1]) == outcomes["tab-2"]
    assert site.order("/start?id=no%20id")[0] == 400
    assert len(site.commands) == 1


def test_another_site_cannot_read_the_state_and_a_link_gives_no_command(site):
    assert site.ask("/state") == (200, '{"serial": 1}')
    assert site.ask("/state", Host="other.example")[0] == 403
    for path in COMMANDS:
        assert site.ask(f"{path}?token={site.token}")[0] == 405
    assert not site.commands


@pytest.mark.parametrize(
    ("body", "status"),
    [(body, 400) for body in ("", "[1]", "[1, NaN]", '[1, "2"]', "[1, true]", "{}")]
    + [("[" * 1000, 400), ("[1, 2]" + " " * 2000, 413)],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_goal_goes_no_further(site, body, status):
    assert site.order("/goto", body)[0] == status
    assert not site.commands


@pytest.mark.parametrize("encoding", ["gzip", "deflate", "br", "zstd", "unheard-of"])
def test_a_compressed_body_is_refused(site, encoding):
    for path in COMMANDS:
        status, text = site.order(path, b"\x1f\x8b broken", **{"Content-Encoding": encoding})
        assert status == 400 and "compressed" in text
    assert not site.commands


def test_a_browser_that_reads_nothing_holds_up_no_other(site):
    site.documents["ground"] = b" " * 30_000_000
    with socket.create_connection(("127.0.0.1", site.port)) as slow:
        slow.sendall(b"GET /ground HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert slow.recv(12) == b"HTTP/1.1 200"
        assert site.order("/stop")[0] == 200


def test_the_page_needs_no_other_host_and_holds_no_token(site):
    files = re.findall(r'"(\w+\.(?:js|css))"', site.ask("/")[1])
    assert "page.js" in files
    for path in ("", *files):
        status, text = site.ask(f"/{path}")
        assert status == 200 and "://" not in text and site.token not in text


def test_a_port_that_is_taken_is_named(site):
    with pytest.raises(InputError, match=f"port {site.port}"):
        Server({}, site, "127.0.0.1", site.port)
