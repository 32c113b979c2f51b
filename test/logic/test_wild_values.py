"""Each case that the storm of extreme numbers has found, so that no seed is needed to meet it."""

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.follower.follower import Follower
from hybrid_gd_ros.logic.messages import Phase, Run, Trigger
from hybrid_gd_ros.logic.wire.decisions import DECISIONS
from hybrid_gd_ros.simulation.network import Network
from support.chaos import run_until
from support.scenarios import wedge

ROOM = [[-3, -3], [3, -3], [3, 3], [-3, 3]]
LIMITS = {"radius": 0.15, "max_speed": 0.3, "workspace": ROOM}


def under_way():
    network = Network(load_scenario(wedge(3, limits=LIMITS, stop={"stay": True})))
    (timer,) = network.timers
    run_until(network, lambda: timer.next_round > 5)
    return network, timer, timer._roster.members[0].block


def test_the_timer_drops_a_block_that_has_leapt_too_far():
    network, timer, block = under_way()
    timer.on_block(0, block._replace(x=np.array([1e15, 0])), network.now)
    assert timer.dropped["too_far"] == 1 and timer._roster.members[0].block is block


@pytest.mark.parametrize("told", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_listener_does_not_fill_in_a_hundred_million_rounds(told):
    network, timer, block = under_way()
    if told:
        network.builder.on_trigger(Trigger(timer.run, 99, 10**8, Phase.RUNNING, 0.1))
    network.builder.on_block(0, block._replace(round=10**8))
    record = network.builder.close()
    assert len(record.jumps) < 2000 and (record.j[-1] == 10**8) == told


def test_a_follower_drops_a_setpoint_of_absurd_speed():
    scenario = load_scenario(wedge(3, base="turtlebot3"))
    follower = Follower(scenario, 0)
    follower.on_trigger(Trigger(Run("a", scenario.fingerprint, "t"), 1, 0, Phase.RUNNING, 0.1), 0)
    follower.on_setpoint([0, 0], [1.7e308, 1.7e308], 0)
    assert follower.dropped["not_finite"] == 1


def test_a_stage_too_large_to_write_again_is_not_read():
    with pytest.raises(ValueError, match="1000"):
        DECISIONS.read({"stage": str(10**400)})


def test_a_route_to_a_place_far_off_ends():
    limits = LIMITS | {"obstacles": [[[1.6, 0], [1.9, 0], [1.9, 0.4]]]}
    roadmap = load_scenario(wedge(3, limits=limits)).limits.router.roadmap
    assert roadmap.next_node(0, np.full(len(roadmap.points), 1e29)) is None
