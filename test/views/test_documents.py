"""What the live page is told of a simulated team."""

import json
from itertools import pairwise

import numpy as np
import pytest

pytest.importorskip("aiohttp")

from hybrid_gd_ros.logic.messages import Heartbeat
from support.scenarios import journey
from support.served import TeamSite

ROOM = [[0, 0], [6, 0], [6, 4], [0, 4]]
# A wall across the room, with a door of 0.45 m at y = 1 and one of 1 m at its top.
WALL = [
    [[2.9, 0], [3.1, 0], [3.1, 0.775], [2.9, 0.775]],
    [[2.9, 1.225], [3.1, 1.225], [3.1, 3], [2.9, 3]],
]


@pytest.fixture(scope="module")
def site():
    team = journey(
        [[1, 0.6], [1, 1.5]],
        [[5, 0.6], [5, 1.5]],
        limits={"workspace": ROOM, "obstacles": WALL},
        base={"preset": "turtlebot3", "pose": "mocap"},
    )
    team["robots"][0]["radius"] = 0.11
    team["robots"][1]["radius"] = 0.3
    with TeamSite(team) as site:
        site.wait(0)  # each update finds at least one route
        yield site


def read(site, name):
    return json.loads(site.ask(f"/{name}")[1])


def test_each_robot_has_its_own_radius_heading_and_route(site):
    state, floor = read(site, "state"), site.floor
    assert read(site, "ground")["radii"] == [0.11, 0.3]
    assert state["headings"] == pytest.approx([b.pose.heading for b in floor.bodies], abs=1e-3)
    ways = [np.array([state["bodies"][k], *state["routes"][k]]) @ [1, 1j] for k in (0, 1)]
    assert [way[-1] for way in ways] == [5 + 0.6j, 5 + 1.5j]
    assert ways[0].imag.max() < 1.225 and ways[1].imag.max() > 3.3
    for way, radius in zip(ways, (0.11, 0.3), strict=True):
        assert all(floor.scenario.limits.floor.in_sight(a, b, radius) for a, b in pairwise(way))
    assert state["left"] == pytest.approx(np.abs(np.diff(ways[1])).sum(), abs=0.01)


def test_a_problem_of_the_recorder_is_shown(site):
    beat = Heartbeat("recorder", "", "x", site.floor.scenario.fingerprint, problem="disk full")
    site.floor.status.on_heartbeat(beat, site.floor.now)
    site.wait(0)
    assert read(site, "state")["problems"] == ["the recorder: disk full"]


@pytest.mark.slow
def test_the_routes_of_a_shape_follow_its_frame_and_pass_through_doors():
    with TeamSite("map_crossing") as site:
        while not any(waypoint.apart for waypoint in site.floor.trigger.decisions.route):
            assert site.floor.now < 30
            site.wait(0.5)
        for _ in range(20):
            site.wait(0)
        state, floor = read(site, "state"), site.floor.scenario.limits.floor
        ways = [np.array(route) @ [1, 1j] for route in state["routes"]]
        assert all(floor.in_sight(a, b, 0.11) for way in ways for a, b in pairwise(way))
        for centre, heading, _ in site.floor.trigger.decisions.route:
            slots = centre + np.exp(1j * heading) * (np.array(state["offsets"]) @ [1, 1j])
            assert all(abs(way - slot).min() < 0.01 for way, slot in zip(ways, slots, strict=True))
