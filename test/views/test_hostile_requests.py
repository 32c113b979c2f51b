"""Seeded extreme numbers and broken bodies, at every route of the page's own server."""

import gzip
import json
import logging
import random
import socket

import numpy as np
import pytest

pytest.importorskip("aiohttp")

from hybrid_gd_ros.logic.orders.order import Start
from hybrid_gd_ros.logic.orders.values import FARTHEST_GOAL, LARGEST_HEADING
from support.scenarios import wedge
from support.served import TeamSite

TEAM = wedge(3, stop={"stay": True}, base="turtlebot3", limits={"radius": 0.11})
ROOM = {
    "workspace": [[-3, -3], [3, -3], [3, 3], [-3, 3]],
    "obstacles": [[[1, 1], [2, 1], [2, 2]]],
}
ORDINARY = ("0", "-0.0", "1", "-2", "0.7", "5e-324", "1e-300")
EXTREME = ("7", "999", "9999", "1e9", "1e154", "1.7e308", "-1.7e308", "1e999", "9" * 400)
NO_NUMBERS = ("NaN", "Infinity", "-Infinity", "null", "true", '"1"', '"\\ud800"', "[]", "{}")
BODIES = {
    "/goto": ("[#, #]", "[#, #, #]", '{"x": #, "y": #, "heading": #}'),
    "/form": (
        '{"shape": "line", "spacing": #}',
        '{"shape": #}',
        '{"offsets": [[#, #], [#, #], [#, #]]}',
        '{"offsets": {"r1": [#, #], "r2": #, "\\ud800": [#, #]}}',
    ),
    "/cancel": ("", "#", '{"target": #}', '{"id": #}', '{"kind": #}'),
    "/follow": ('{"points": [[#, #], [#, #, #]], "speed": #}', '{"points": #}', '{"points": [#]}'),
    "/split": ('{"robots": ["r1"]}', '{"robots": #}', '{"robots": [#]}'),
    "/join": ("", '{"robots": ["r1"]}', '{"robots": [#]}'),
    "/forget": ("", "#"),
    "/stop": ("", "#"),
    "/start": ("", "#"),
}


def routes(site):
    """Return every path that the server has, so that a new one cannot go untried."""
    paths = set()
    for resource in site.server._runner.app.router.resources():
        pattern = resource.get_info().get("pattern")
        names = pattern.pattern.partition(">")[2].rstrip(")").split("|") if pattern else ()
        paths |= {f"/{name}" for name in names} or {resource.canonical}
    return sorted(paths)


def hostile(rng, path):
    """Return a body and headers."""
    text = rng.choice(BODIES.get(path, ("#",)))
    while "#" in text:
        kind = rng.choices((ORDINARY, EXTREME, NO_NUMBERS), (6, 3, 1))[0]
        text = text.replace("#", rng.choice(kind), 1)
    body, headers = text.encode(), {}
    harm = rng.randrange(16)
    if harm == 0:
        body = body[: rng.randrange(len(body) + 1)]
    elif harm == 1:
        body = rng.randbytes(rng.randrange(1500))
    elif harm == 2:
        body = gzip.compress(body)[: rng.randrange(40)]
        headers["Content-Encoding"] = rng.choice(("gzip", "deflate", "br"))
    elif harm == 3:
        headers["Content-Type"] = "application/json; charset=no-such"
    return body, headers


def reject(constant):
    raise AssertionError(f"{constant} is not JSON, so a browser could not read the state")


@pytest.mark.slow
@pytest.mark.parametrize("walls", [{}, ROOM], ids=["open", "walled"])
def test_no_request_harms_the_server_the_timer_or_the_picture(walls, caplog):
    rng = random.Random(18)
    with TeamSite(TEAM | {"limits": TEAM["limits"] | walls}) as site:
        paths = routes(site)
        assert {*BODIES, "/", "/state"} <= set(paths)
        requests = 3 * paths + 100 * ["/goto", "/form"] + 20 * ["/cancel", "/follow", "/join"]
        rng.shuffle(requests)
        outcomes = set()
        for path in requests:
            body, headers = hostile(rng, path)
            status, text = site.order(path, body, **headers)
            assert status in (200, 400, 405, 413) and text, (path, body)
            outcomes.add((path, status == 200 and json.loads(text)["success"]))
            if path not in BODIES:
                status, _ = site.order(f"{path}?id={rng.choice(EXTREME)}&%ff=%00", None)
                assert status == 200 or (status == 400 and path in ("/outcomes", "/farewell"))
            elif status == 200:
                site.answer(Start())
                site.wait(0.1)
                state = json.loads(site.documents["state"], parse_constant=reject)
                x, y, heading = state["goal"] or (0, 0, 0)
                assert abs(heading) <= LARGEST_HEADING and np.hypot(x, y) < FARTHEST_GOAL + 10
        assert {(path, done) for path in ("/goto", "/form") for done in (True, False)} <= outcomes
        assert site.floor.rates()[0].max() < 0.25  # [m/s]
    assert not [record for record in caplog.records if record.levelno >= logging.ERROR]


@pytest.mark.parametrize(
    "rest",
    [
        b"Transfer-Encoding: chunked\r\n\r\n2\r\n[1\r\nzz\r\n",
        b"Content-Length: -1\r\n\r\n",
        b"Content-Length: 1e308\r\n\r\n",
    ],
)
def test_a_broken_transfer_gets_a_400(rest):
    with TeamSite(TEAM) as site, socket.create_connection(("127.0.0.1", site.port), 60) as link:
        head = f"POST /goto HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {site.token}\r\n"
        link.sendall(head.encode() + rest)
        assert link.recv(12).endswith(b" 400") and not site.commands
