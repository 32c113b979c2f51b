"""Own timers in the nodes' logic: who talks, what loss does, and when a robot counts as lost."""

from functools import cache

import numpy as np
import pytest

from hybrid_gd_ros import simulate
from hybrid_gd_ros.analysis.own_timers import talk_times
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.logic.messages import Block
from hybrid_gd_ros.logic.timer.talk_schedule import TalkSchedule
from support.chaos import MISSION, PILLAR, run_until
from support.scenarios import journey, ring, solve, spread, swap, wedge
from support.talkers import LIMITS, ROOM, Radio, assert_sound, check_held_blocks, troubled

SLOW = {"tau_min": 1, "tau_max": 2}
TWO = {"own": {"r2": SLOW, "r3": {"tau_max": 0.9}}}
ONE = {"own": {"r2": SLOW}}


@pytest.mark.parametrize(
    "document",
    [
        ring(4, timer=TWO),
        ring(2, timer={"own": {"r1": SLOW, "r2": {"tau_max": 1.3}}}),
        swap(4, timer=TWO, limits=LIMITS),
        swap(3, timer=TWO, limits=ROOM | {"obstacles": [PILLAR]}),
        wedge(3, timer=ONE, limits={"max_speed": 0.3}, mission=MISSION),
    ],
    ids=["ring", "all slow", "radius", "walls", "mission"],
)
def test_the_nodes_equal_the_simulator_and_send_only_in_their_turns(document):
    network = Radio(document)
    record, expected = network.run(), simulate(network.scenario)
    assert record.summary()["converged"] and np.abs(record.x - expected.x).max() < 1e-9
    assert [jump.quiet for jump in record.jumps] == [jump.quiet for jump in expected.jumps]
    assert [network.blocks[k] for k in range(len(record.turns))] == record.turns.tolist()
    assert record.summary()["messages"] == expected.messages[-1] == network.blocks.total()
    assert network.blocks[1] < 0.6 * record.j[-1]
    assert record.min_separation >= 0.2
    assert_sound(record)


@pytest.mark.parametrize(("least", "most"), [(1, 2), (1.8, 2), (0.1, 0.3)])
def test_a_robot_keeps_its_bounds(least, most):
    timer = {"own": {"r2": {"tau_min": least, "tau_max": most}}}
    record = solve(ring(3, timer=timer, stop={"rounds": 600, "tolerance": 0}))
    gaps = np.diff(talk_times(record, 1))
    assert least - 1e-9 <= gaps.min() < gaps.mean() < gaps.max() <= most + 1e-9


def test_a_run_ends_only_on_a_round_in_which_all_talk():
    record = solve(ring(4, timer=TWO))
    assert not record.jumps[-1].quiet
    assert record.task().distance(record.x[-1]) <= 1e-3


@pytest.mark.slow
def test_a_jam_is_reported_but_a_long_silence_is_none():
    places = [[0, 0], [0.05, 0], [5, 5]]
    timer = {"own": {"r3": {"tau_min": 25, "tau_max": 25}}}
    record = solve(journey([[-1, 0], [1, 0], [20, 20]], places, timer=timer, limits=LIMITS))
    assert record.summary()["end"] == "limited"
    assert record.x[-1][4:] == pytest.approx([5, 5], abs=0.01)


def test_a_robot_waits_for_a_block_that_it_lost_and_has_it_sent_again():
    def lose_the_second_turn(sender, receiver, message):
        lost = (sender, receiver) == (1, 0) and isinstance(message, Block) and message.round == 10
        return None if lost else 0.001

    timer = {"tau_min": 0.2, "own": {"r2": {"tau_min": 2, "tau_max": 2}}}
    record = Radio(ring(4, timer=timer, stop={"rounds": 30}), lose_the_second_turn).run()
    waits = [jump.j - 1 for jump in record.jumps[1:] if jump.marks[0] == Mark.WAITED]
    assert waits == [10, 11, 12] and record.sat_out.tolist() == [3, 0, 0, 0]
    assert (record.x[10][:2] == record.x[13][:2]).all()
    assert_sound(record)


def test_a_link_that_is_slower_than_a_round_costs_neither_traffic_nor_the_run():
    network = Radio(ring(4, timer=ONE), lambda *link: 0.12 if 1 in link[:2] else 0.001)
    record = network.run()
    assert record.summary()["converged"] and network.blocks[1] < record.j[-1] / 6
    assert_sound(record)


@pytest.mark.parametrize("limits", [{}, LIMITS], ids=["points", "radius"])
def test_a_slow_robot_is_not_taken_for_a_lost_one(limits):
    timer = {"own": {"r2": {"tau_min": 5, "tau_max": 6}}}
    document = spread(4, 8, timer=timer, on_peer_lost="continue", peer_timeout=0.4)
    network = Radio(document | {"limits": limits, "stop": {"rounds": 100}})
    run_until(network, lambda: network.timers[0].next_round == 1)
    while not network.timers[0].end:
        network.step()
        assert network.now < 2 or network.timers[0].heartbeat(network.now).problem == ""
    assert not any(trigger.absent or trigger.benched for _, trigger in network.triggers.values())
    assert network.blocks[1] <= 4


@pytest.mark.parametrize("tau_max", [1, 30])
def test_a_lost_robot_is_absent_within_the_timeout_and_two_seconds(tau_max):
    timer = {"own": {"r2": {"tau_max": tau_max}}}
    network = Radio(ring(3, timer=timer, on_peer_lost="continue"))
    run_until(network, lambda: network.timers[0].next_round == 12)
    network.agents[1].clear()
    died = network.now
    run_until(network, lambda: network.now > died + 2.01)
    assert "r2" in network.timers[0].heartbeat(network.now).problem
    run_until(network, lambda: any(trigger.absent for _, trigger in network.triggers.values()))
    assert network.now - died <= min(tau_max, 2) + 2 + 0.2


def test_the_others_keep_clear_of_wherever_a_robot_drove_unheard():
    """r2 hears the timer, but the timer last heard it 2 s before it stops on r1's way."""

    def mute(sender, *_):
        return None if sender == 1 and network.timers[0].next_round > 1 else 0.001

    timer = {"tau_min": 0.2, "own": {"r2": {"tau_min": 2, "tau_max": 2}}}
    document = journey([[-3, 0], [0, 0.7]], [[3, 0], [0, -4]], timer=timer, limits=LIMITS)
    network = Radio(document | {"on_peer_lost": "continue", "stop": {"rounds": 200}}, mute)
    (first,), (second,) = network.agents
    while not network.timers[0].end:
        network.step()
        assert np.linalg.norm(first.x - second.x) >= 0.2
    assert abs(second.x[1]) < 0.15 and first.x == pytest.approx([3, 0], abs=0.01)


def test_a_robot_that_the_timer_wrongly_lets_be_quiet_is_not_approached(monkeypatch):
    network = Radio(journey([[0, 0], [1, 0]], [[2, 0], [1, 0]], timer=ONE, limits=LIMITS))
    monkeypatch.setattr(TalkSchedule, "_may_be_near", lambda *_: False)
    record = network.run()
    assert record.sat_out[0] > 0 and record.min_separation >= 0.2


def test_a_quiet_robot_that_is_moved_says_so_at_once():
    network = Radio(ring(3, timer=ONE, stop={"rounds": 12}))
    run_until(network, lambda: network.timers[0].next_round == 3)
    run_until(network, lambda: network.agents[1][0].account.round == 2)
    network.agents[1][0].reset_block(np.array([4.0, 4.0]))
    record = network.run()
    assert record.jumps[4].marks[1] == Mark.UNSENT and 1 not in record.jumps[5].quiet
    assert record.x[4][2:4].tolist() == [4, 4] and record.jumps[5].marks.max() == Mark.STEP
    assert_sound(record)


@cache
def chaotic(number):
    rng = np.random.default_rng(number)
    own = {name: {"tau_max": float(rng.uniform(0.3, 2))} for name in ("r1", "r2")[number % 2 :]}
    return troubled(number, {"own": own})


@pytest.mark.parametrize("seed", range(14))
def test_no_fault_makes_a_robot_move_on_a_replaced_block(seed):
    check_held_blocks(seed, chaotic(seed % 42))
