"""The agents' and the timer's logic on a bad radio."""

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.analysis.guarantees import find_rises
from hybrid_gd_ros.logic.messages import Block, Phase, Trigger
from hybrid_gd_ros.maths.marks import Mark
from hybrid_gd_ros.simulation.network import Network
from support.chaos import check_schedule
from support.scenarios import journey, ring, solve

OUTAGE = {"outages": [{"robot": "r3", "from": 1, "to": 11}]}


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_no_fault_schedule_breaks_a_guarantee(first):
    assert sum(check_schedule(seed) for seed in range(first, first + 50)) > 2000


@pytest.mark.parametrize("seed", [4338, 5034])
def test_a_round_that_two_timers_issued_is_recorded_as_the_robots_heard_it(seed):
    assert check_schedule(seed)


@pytest.mark.parametrize("seed", range(5))
def test_a_bad_radio_at_most_doubles_the_rounds(seed):
    clean = solve(ring())
    record = solve(ring(faults={"loss": 0.2, "delay": 0.03, "jitter": 0.02, "seed": seed}))
    assert record.x[-1] == pytest.approx(clean.x[-1], abs=2e-3)
    assert record.j[-1] <= 2 * clean.j[-1] and np.diff(record.L).max() <= 1e-12


def test_hold_waits_for_the_lost_robot_and_resumes():
    record = solve(ring(faults=OUTAGE))
    during = record.jumps[40]
    assert during.marks[2] == Mark.MISSED and during.waited == {1: (2,), 3: (2,)}
    assert record.summary()["converged"] and record.t[-1] > 11 and not find_rises(record)


def test_continue_drops_the_couplings_and_takes_the_robot_back():
    record = solve(ring(faults=OUTAGE, on_peer_lost="continue"))
    last_without = [jump for jump in record.jumps if jump.absent][-1]
    gradient = record.scenario.objective_without(frozenset([2])).evaluate(last_without.x)[1]
    assert np.abs(gradient).max() < 0.02
    assert record.x[-1] == pytest.approx(solve(ring()).x[-1], abs=2e-3)
    assert [rise.cause for rise in find_rises(record)] == ["r3 rejoined"]


def test_an_absent_robot_stays_an_obstacle():
    document = journey([[-2, 0], [0, 0.01]], [[2, 0], [0, 0.01]], on_peer_lost="continue")
    document["limits"], document["stop"] = {"radius": 0.2, "max_speed": 0.3}, {"rounds": 200}
    record = solve({**document, "faults": {"outages": [{"robot": "r2", "from": 0.5}]}})
    assert record.x[-1][:2] == pytest.approx([2, 0], abs=1e-3) and record.min_separation >= 0.4
    assert record.summary()["absent"] == ["r2"]


def run_until(network, condition):
    while not condition():
        network.step()
        assert network.now < 300


def test_the_timer_waits_for_the_whole_team_and_says_who_is_missing():
    network = Network(load_scenario(ring(4, on_peer_lost="continue")))
    (timer,) = network.timers
    network.agents[1].clear()
    run_until(network, lambda: network.now > 30)
    assert timer.phase is Phase.WAITING and timer.heartbeat(network.now).problem == "missing r2"
    assert timer.start(network.now) == (False, "Not started: missing r2.")
    network.add_agent(1)
    assert network.run().summary()["converged"]


def test_a_second_timer_and_a_second_agent_are_named_and_change_nothing():
    network = Network(load_scenario(ring(4)))
    (first,) = network.timers
    run_until(network, lambda: first.next_round > 5)
    second, twin = network.add_timer(), network.add_agent(0)
    run_until(network, lambda: first.next_round > 25)
    assert "a second timer" in first.heartbeat(network.now).problem
    assert "a second agent claims r1" in first.heartbeat(network.now).problem
    assert "stands by" in second.heartbeat(network.now).problem
    assert "another agent" in twin.heartbeat(network.now).problem and not twin.setpoint(network.now)
    assert np.array_equal(network.run().x, solve(ring(4)).x)


def test_an_agent_that_was_replaced_while_cut_off_takes_no_further_step():
    network = Network(load_scenario(ring(4, stop={"tolerance": 0})))
    (timer,), (first,) = network.timers, network.agents[0]
    run_until(network, lambda: timer.next_round > 5)
    network.agents[0].clear()
    second = network.add_agent(0)
    run_until(network, lambda: second.account and timer.next_round > 40)
    network.agents[0].append(first)
    last = first.x
    run_until(network, lambda: timer.next_round > 45)
    assert first.x is last and "another agent" in first.heartbeat(network.now).problem


def test_a_stop_holds_when_the_timer_that_was_cut_off_returns():
    network = Network(load_scenario(ring(3, stop={"tolerance": 0})))
    (first,) = network.timers
    run_until(network, lambda: first.next_round > 5)
    network.timers.clear()
    second = network.add_timer()
    run_until(network, lambda: second.next_round > 10)
    second.stop(network.now)
    network.wake(second)
    run_until(
        network, lambda: all(a.heartbeat(0).phase is Phase.STOPPED for (a,) in network.agents)
    )
    blocks, until = [agent.x for (agent,) in network.agents], network.now + 10
    network.timers[:] = [first]
    network.wake(first)
    run_until(network, lambda: network.now > until)
    assert first.phase is Phase.STOPPED
    assert np.array_equal([agent.x for (agent,) in network.agents], blocks)


def test_a_stop_after_the_end_does_not_keep_the_next_run_from_beginning():
    network = Network(load_scenario(ring(3, stop={"rounds": 5})))
    network.run()
    (first,) = network.timers
    first.stop(network.now)
    network.wake(first)
    until = network.now + 1
    run_until(network, lambda: network.now > until)
    assert not first.start(network.now)[0]
    network.timers.clear()
    second = network.add_timer()
    run_until(network, lambda: second.run)
    assert second.run.id != first.run.id and second.next_round == 0


def test_an_absent_robot_does_not_keep_its_restarted_neighbour_from_starting():
    network = Network(load_scenario(ring(4, on_peer_lost="continue")))
    (timer,) = network.timers
    run_until(network, lambda: timer.next_round > 5)
    timer.stop(network.now)
    network.wake(timer)
    network.agents[2].clear()
    network.agents[1].clear()
    network.add_agent(1)
    run_until(network, lambda: network.now > 20)
    assert timer.start(network.now)[0]


def test_timers_that_start_together_settle_on_one():
    network = Network(load_scenario(ring(4)))
    network.add_timer()
    assert np.array_equal(network.run().x, solve(ring(4)).x)


def test_a_restarted_timer_and_a_stop_leave_the_solution_as_it_was():
    network = Network(load_scenario(ring(4)))
    run_until(network, lambda: network.timers[0].next_round > 5)
    network.timers.clear()
    timer = network.add_timer()
    run_until(network, lambda: timer.next_round > 20 and network.ledger.has_round(20))
    stopped = network.now + 0.01
    run_until(network, lambda: network.now > stopped)
    timer.stop(network.now)
    network.wake(timer)
    run_until(network, lambda: network.now > stopped + 5)
    assert timer.phase is Phase.STOPPED and timer.start(network.now)[0]
    network.wake(timer)
    assert np.array_equal(network.run().x, solve(ring(4)).x)


def test_an_agent_without_its_memory_resumes_from_its_last_block():
    network = Network(load_scenario(ring(4)))
    run_until(network, lambda: network.ledger.has_round(20))
    network.agents[0].clear()
    network.add_agent(0)
    record = network.run()
    (back,) = [jump for jump in record.jumps if jump.seated]
    assert np.array_equal(back.x[:2], record.x[20][:2]) and record.summary()["converged"]


@pytest.mark.parametrize("count", [4, 40])
def test_an_agents_traffic_does_not_grow_with_the_team(count):
    heard = []

    class Counting(Network):
        def delays(self, sender, receiver, message):
            if receiver == 0 and isinstance(message, Block) and message.running:
                heard.append(message)
            return super().delays(sender, receiver, message)

    Counting(load_scenario(ring(count, stop={"rounds": 10}))).run()
    assert len(heard) == 2 * 10


@pytest.mark.parametrize(("tau_min", "copies"), [(0.002, 1), (0.02, 2), (0.05, 5), (0.5, 5)])
def test_short_rounds_get_fewer_repeats(tau_min, copies):
    timer = {"tau_min": tau_min, "tau_max": 2 * tau_min}
    network = Network(
        load_scenario(ring(3, timer=timer, faults={"loss": 0.3}, stop={"rounds": 40}))
    )
    sent = []
    network.published = lambda _, message: sent.append(message)
    run_until(network, lambda: network.timers[0].end)
    assert 1 + max(message.copy for message in sent if isinstance(message, Trigger)) == copies
