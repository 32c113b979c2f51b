"""A replay with another scenario meets the orders and the obstacles of the recorded run."""

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.analysis.replay import Replay
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.logic.orders.order import Form, GoTo
from hybrid_gd_ros.logic.timer.sightings import Sightings
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.simulation.network import Network
from support.orders import Sender
from support.scenarios import journey, wedge

LIMITS = {"radius": 0.1, "max_speed": 0.5}


def staying(**limits):
    return load_scenario(wedge(3, limits=LIMITS | limits, stop={"stay": True}))


@pytest.fixture(scope="module")
def ordered():
    network = Network(staying())
    sender = Sender(network)
    sender.do(Form("line", 0.4))
    sender.do(GoTo(Goal(1 + 0.5j, 0.3)))
    sender.wait(1)
    network.builder.close()
    return network.builder.record


def test_a_faster_team_follows_the_same_orders(ordered):
    replay = Replay(ordered, staying(max_speed=0.6)).run()
    assert replay.record.x[-1] == pytest.approx(ordered.x[-1], abs=0.01) and not replay.notes


def test_a_note_names_an_order_that_larger_robots_would_refuse(ordered):
    (note,) = Replay(ordered, staying(radius=0.21)).run().notes
    assert "would be refused" in note and "wider shape" in note


def test_a_faster_robot_goes_round_the_same_obstacle(monkeypatch):
    document = journey([[0, 0]], [[2, 0]], limits=LIMITS)
    with monkeypatch.context() as patch:
        patch.setattr(Sightings, "next_seen", lambda *_: (Disc(1 + 0j, 0.3),))
        record = Network(load_scenario(document)).run()
    faster = load_scenario(document | {"limits": LIMITS | {"max_speed": 0.6}})
    path = Replay(record, faster).run().record.x.view(complex)[:, 0]
    assert np.abs(path - 1).min() > 0.39 and abs(path[-1] - 2) < 0.01
