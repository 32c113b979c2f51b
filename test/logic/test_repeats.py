"""Repairing losses, slowing down at rest, and what the timer says while the team gathers."""

from collections import Counter

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.channel import BESIDE_ROUNDS, CAPACITY
from hybrid_gd_ros.logic.messages import TIMER, Ask, Block, Heartbeat, Trigger
from hybrid_gd_ros.logic.repeats import LossRate
from hybrid_gd_ros.problem.decisions import Goal, Velocity
from hybrid_gd_ros.simulation.network import Network
from support.channel import SharedChannel
from support.chaos import run_until
from support.scenarios import ring, solve, spread, wedge

FOR_40_ROUNDS = {"rounds": 40, "tolerance": 0}


class Counted(Network):
    """Counts the packets on the robots' links, and loses those that `lost` picks."""

    def __init__(self, document, lost=lambda *_: False):
        self.lost, self.packets, self.repeats = lost, 0, Counter()
        super().__init__(load_scenario(document))

    def delays(self, sender, receiver, message):
        if not isinstance(message, Heartbeat):
            self.packets += (sender != TIMER) + (receiver != TIMER)
            if getattr(message, "copy", 0):
                self.repeats[type(message), sender, receiver] += 1
        return (
            []
            if self.lost(sender, receiver, message)
            else super().delays(sender, receiver, message)
        )

    def rate(self):
        return self.packets / len(self.agents) / self.now + BESIDE_ROUNDS


def first_of_round_9(kind, link):
    def lost(sender, receiver, message):
        picked = isinstance(message, kind) and (sender, receiver) == link
        return picked and (message.round, message.copy) == (9, 0)

    return lost


@pytest.mark.parametrize(
    ("kind", "link", "repeats"),
    [
        (Block, (1, 0), {(Ask, 0, 1): 1, (Block, 1, 0): 1}),
        (Block, (1, TIMER), {(Trigger, TIMER, 1): 1, (Block, 1, TIMER): 1}),
    ],
)
def test_only_the_lost_block_is_repeated_and_the_run_stays_exact(kind, link, repeats):
    network = Counted(ring(5, stop=FOR_40_ROUNDS), first_of_round_9(kind, link))
    assert np.array_equal(network.run().x[-1], Counted(ring(5, stop=FOR_40_ROUNDS)).run().x[-1])
    assert network.repeats == repeats


@pytest.mark.parametrize("timer", [{}, {"own": {"r2": {"tau_min": 3, "tau_max": 3}}}])
def test_a_lost_trigger_is_repeated_to_that_robot_even_if_it_is_quiet(timer):
    document = ring(5, stop=FOR_40_ROUNDS, timer=timer)
    network = Counted(document, first_of_round_9(Trigger, (TIMER, 1)))
    assert network.run().summary()["idle_fraction"] == 0
    assert [key for key in network.repeats if key[0] is Trigger] == [(Trigger, TIMER, 1)]


@pytest.mark.parametrize(
    ("faults", "most_packets", "most_idle"),
    [
        ({"delay": 0.03, "jitter": 0.02}, 52, 0),
        ({"loss": 0.1, "delay": 0.002}, 65, 0.005),
        ({"loss": 0.2, "delay": 0.03, "jitter": 0.02}, 160, 0.025),
    ],
)
def test_repairs_cost_what_the_link_needs(faults, most_packets, most_idle):
    network = Counted(ring(6, faults=faults, stop={"rounds": 100, "tolerance": 0}))
    assert network.run().summary()["idle_fraction"] <= most_idle and network.rate() < most_packets
    loss, delay = np.mean(network.timers[0].heartbeat(network.now).links, axis=0)
    assert loss == pytest.approx(faults.get("loss", 0), abs=0.04)
    assert delay == pytest.approx(faults["delay"], rel=0.3)


def test_a_silent_robot_is_asked_once_a_round():
    network = Counted(ring(5, stop=FOR_40_ROUNDS, faults={"outages": [{"robot": "r2", "from": 1}]}))
    run_until(network, lambda: network.timers[0].next_round == 20)
    network.repeats.clear()
    run_until(network, lambda: network.timers[0].next_round == 30)
    assert network.repeats == {(Trigger, TIMER, 1): 10, (Ask, 0, 1): 10, (Ask, 2, 1): 10}


def test_late_and_reordered_messages_are_no_loss():
    loss = LossRate()
    for serial in (1, 3, 2, 6, 5, 4, 7):
        loss.on_serial(serial)
    assert loss.share < 0.01


def test_25_robots_arrive_on_a_channel_that_loses_more_as_it_fills():
    network = SharedChannel(load_scenario(spread(25)), floor=0.02)
    summary = network.run().summary()
    assert summary["converged"] and summary["rounds"] < 1.5 * solve(spread(25)).j[-1]
    assert network.frames / network.now < 0.75 * CAPACITY


def at_rest(**more):
    network = Counted(wedge(5, limits={"max_speed": 0.3}, stop={"stay": True}, **more))
    run_until(network, lambda: network.now > 6.2)
    return network, network.timers[0]


def test_a_team_at_rest_slows_its_rounds_and_still_hears_its_timer():
    network, timer = at_rest()
    first, network.packets = timer.next_round, 0
    while network.now < 20.2:
        network.step()
        assert all(agent.hears_timer(network.now) for (agent,) in network.agents)
    assert 9 <= timer.next_round - first <= 11 and network.packets / 5 / 14 < 7
    assert timer.heartbeat(network.now).ready


@pytest.mark.parametrize("order", ["goal", "velocity"])
def test_a_team_at_rest_moves_at_once(order):
    network, timer = at_rest()
    run_until(network, lambda n=timer.next_round: timer.next_round > n)
    run_until(network, lambda end=network.now + 0.25: network.now > end)
    given, before = network.now, network.agents[0][0].x
    if order == "goal":
        assert timer.on_goal(Goal(2 + 0j))[0]
    else:
        timer.on_velocity(Velocity(0.2 + 0j), given)
    run_until(network, lambda: np.abs(network.agents[0][0].x - before).max() > 1e-3)
    assert network.now - given < 0.03


def test_a_robot_that_is_lost_at_rest_is_noticed_within_the_timeout():
    network, timer = at_rest(on_peer_lost="continue")
    network.agents[2].clear()
    lost = network.now
    run_until(network, lambda: "going on without r3" in timer.heartbeat(network.now).problem)
    assert network.now - lost <= network.scenario.peer_timeout


def test_robots_do_not_all_listen_to_one_that_the_timer_has_yet_to_hear():
    class Late(Network):
        def delays(self, sender, receiver, message):
            return [] if sender == 0 and isinstance(message, Block) else [0.001]

    network = Late(load_scenario(spread(9)))
    run_until(network, lambda: network.now > 5)
    assert sorted(network.agents[4][0].neighbourhood.inboxes) == [3, 5]
