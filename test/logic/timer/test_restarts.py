"""Agents and timers that are missing, restarted, or there twice."""

import itertools

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.logic.messages import TIMER, Heartbeat, Phase
from hybrid_gd_ros.logic.timer.timer import Timer
from hybrid_gd_ros.problem.rules import RULES
from hybrid_gd_ros.simulation.network import Network
from support.chaos import run_until
from support.scenarios import ring, solve, wedge

ENDLESS = ring(3, stop={"tolerance": 0})


def wait(network, seconds):
    until = network.now + seconds
    run_until(network, lambda: network.now > until)


def bring_up(network, timer):
    network.timers.append(timer)
    network._beat(TIMER, timer)
    network.wake(timer)
    return timer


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
    second, duplicate = network.add_timer(), network.add_agent(0)
    run_until(network, lambda: first.next_round > 25)
    assert "a second timer" in first.heartbeat(network.now).problem
    assert "a second agent claims r1" in first.heartbeat(network.now).problem
    assert "stands by" in second.heartbeat(network.now).problem
    assert "another agent" in duplicate.heartbeat(network.now).problem and not duplicate.setpoint(
        network.now
    )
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
    blocks = [agent.x for (agent,) in network.agents]
    network.timers[:] = [first]
    network.wake(first)
    wait(network, 10)
    assert first.phase is Phase.STOPPED
    assert np.array_equal([agent.x for (agent,) in network.agents], blocks)


def test_a_stop_after_the_end_does_not_keep_the_next_run_from_beginning():
    network = Network(load_scenario(ring(3, stop={"rounds": 5})))
    network.run()
    (first,) = network.timers
    first.stop(network.now)
    network.wake(first)
    wait(network, 1)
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
    run_until(network, lambda: timer.next_round > 20 and network.builder.has_round(20))
    wait(network, 0.01)
    timer.stop(network.now)
    network.wake(timer)
    wait(network, 5)
    assert timer.phase is Phase.STOPPED and timer.start(network.now)[0]
    network.wake(timer)
    assert np.array_equal(network.run().x, solve(ring(4)).x)


def test_an_agent_without_its_memory_resumes_from_its_last_block():
    network = Network(load_scenario(ring(4)))
    run_until(network, lambda: network.builder.has_round(20))
    network.agents[0].clear()
    network.add_agent(0)
    record = network.run()
    (back,) = [jump for jump in record.jumps if jump.reset]
    assert np.array_equal(back.x[:2], record.x[20][:2]) and record.summary()["converged"]


@pytest.mark.parametrize("instance", ["a", "z"])
@pytest.mark.parametrize("led_before", [False, True])
@pytest.mark.parametrize("prefix", ["r", "tb"])
def test_a_timer_of_another_scenario_takes_no_stop_from_the_team(prefix, led_before, instance):
    network = Network(load_scenario(ENDLESS))
    (timer,) = network.timers
    old = Network(
        load_scenario({**ENDLESS, "robots": {"count": 3, "layout": "line", "prefix": prefix}})
    )
    old.timers.clear()
    mismatch = bring_up(old, Timer(old.scenario, instance, autostart=False))
    if led_before:
        run_until(old, lambda: mismatch.run)
    network.now = old.now
    bring_up(network, mismatch)
    run_until(network, lambda: timer.next_round > 20)
    assert timer.in_charge(network.now) and not mismatch.in_charge(network.now)
    assert not mismatch.stop(network.now)[0] and not mismatch.run
    assert "a second timer" in timer.heartbeat(network.now).problem


@pytest.mark.parametrize("successor_lives", [True, False])
@pytest.mark.parametrize("started", [True, False])
@pytest.mark.parametrize("instance", ["a", "z"])
def test_a_timer_that_slept_through_its_successor_starts_and_stalls_nothing(
    instance, started, successor_lives
):
    network = Network(load_scenario(ENDLESS))
    network.timers.clear()
    sleeper = bring_up(network, Timer(network.scenario, "m", autostart=False))
    run_until(network, lambda: sleeper.start(network.now)[0])
    network.wake(sleeper)
    wait(network, 3)
    network.timers.clear()
    wait(network, 1)
    successor = bring_up(network, Timer(network.scenario, instance, autostart=started))
    wait(network, 20)
    reached = successor.next_round
    if not successor_lives:
        network.timers.clear()
        wait(network, 5)
    bring_up(network, sleeper)
    wait(network, 10)
    leader = successor if successor_lives else sleeper
    assert [timer for timer in network.timers if timer.in_charge(network.now)] == [leader]
    if started and successor_lives:
        assert leader.next_round > reached + 50
    else:
        assert (leader.phase, leader.next_round) == (Phase.WAITING, reached)
        assert leader.start(network.now)[0]


@pytest.mark.parametrize(("boots", "named"), [("aaab", False), ("abab", True)])
def test_a_second_follower_is_named_but_a_restarted_one_is_not(boots, named):
    scenario = load_scenario(ring(2, base="turtlebot3"))
    timer = Timer(scenario, "t", autostart=False)
    for instance in boots:
        timer.on_heartbeat(Heartbeat("follower", "r1", instance, scenario.fingerprint), 0)
    assert ("a second follower claims r1" in timer.heartbeat(0).problem) == named


def test_a_new_timer_goes_on_from_the_round_that_a_restarted_agent_remembers():
    network = Network(load_scenario(ring(2, stop={"tolerance": 0})))
    wait(network, 3)
    cut_off = network.agents[1].pop()
    wait(network, 60)
    agent = network.agents[0].pop()
    network.memories[0] = memory = agent.memory(agent.x.tolist())
    network.timers.clear()
    network.agents[1].append(cut_off)
    network._beat(1, cut_off)
    agent = network.add_agent(0)
    network.add_timer()
    wait(network, 5)
    assert agent.account.round > memory.round and agent.account.mark is Mark.STEP


def test_agents_that_restart_with_simulated_time_are_admitted():
    scenario = load_scenario(ring(2))
    timer = Timer(scenario, "t", autostart=False)
    for now, instance in ((500, "old"), (0, "new")):
        for name in scenario.team.names:
            timer.on_heartbeat(Heartbeat("agent", name, instance, scenario.fingerprint), now)
        timer.poll(now)
    _, admission = timer.on_heartbeat(Heartbeat("agent", "r1", "new", scenario.fingerprint), 0.5)
    assert (admission.instance, admission.incarnation) == ("new", 2)


def test_no_stale_cost_is_shown_while_a_robot_is_unheard():
    network = Network(load_scenario({**ENDLESS, "on_peer_lost": "continue"}))
    (timer,) = network.timers
    wait(network, 3)
    assert timer.heartbeat(network.now).L is not None
    network.agents[0].clear()
    wait(network, 3)
    assert timer.heartbeat(network.now).L is None


@pytest.mark.parametrize("role", ["agent", "follower"])
def test_a_node_of_another_version_is_named_and_the_team_not_started(role):
    scenario = load_scenario(ring(2, base="turtlebot3"))
    timer = Timer(scenario, "t", autostart=True)
    for name, kind in itertools.product(scenario.team.names, ("agent", "follower")):
        rules = 1 if (name, kind) == ("r2", role) else RULES
        timer.on_heartbeat(Heartbeat(kind, name, "i", scenario.fingerprint, True, rules=rules), 0)
    started, answer = timer.start(0)
    assert not started and "r2" in answer and "has another version of hybrid_gd_ros" in answer


def test_a_timer_passes_through_its_states():
    network = Network(load_scenario(ring(3)))
    (timer,), seen = network.timers, []
    while not timer.end:
        seen.append(timer.state(network.now).value)
        network.step()
    assert list(dict.fromkeys(seen)) == ["gathering", "waiting", "running"]
    assert timer.heartbeat(network.now).state == "ended"


def team_with_a_dead_robot(seconds_before_the_timer, **more):
    limits = {"radius": 0.1, "max_speed": 0.3}
    document = wedge(3, limits=limits, on_peer_lost="continue", mission=[{"go": [3, 0]}])
    network = Network(load_scenario(document | more))
    wait(network, 2)
    dead = network.agents[2].pop()
    wait(network, seconds_before_the_timer)
    network.timers.clear()
    return network, dead


@pytest.mark.parametrize("seconds", [0, 4])
@pytest.mark.parametrize("more", [{}, {"limits": {"max_speed": 0.3}}])
def test_a_restarted_timer_goes_on_with_the_robots_that_are_left(seconds, more):
    network, dead = team_with_a_dead_robot(seconds, **more)
    for _ in range(2):
        network.timers.clear()
        timer = network.add_timer()
        run_until(network, lambda timer=timer: timer.phase is Phase.RUNNING)
        wait(network, 1)
        assert "going on without r3" in timer.heartbeat(network.now).problem
    run_until(network, lambda: timer.decisions.status.arrived)
    assert network.agents[0][0].x[0] > 2.5
    network.agents[2].append(dead)
    network._beat(2, dead)
    record = network.run()
    assert record.summary()["converged"] and record.min_separation >= 0.2


def test_a_restarted_timer_that_holds_still_waits_for_everyone():
    network, _ = team_with_a_dead_robot(4, on_peer_lost="hold")
    timer = network.add_timer()
    wait(network, 20)
    assert timer.start(network.now) == (False, "Not started: missing r3.")


def test_a_timer_that_has_heard_another_leads_no_part_of_the_team():
    network, _ = team_with_a_dead_robot(0)
    timer = network.add_timer()
    timer.on_heartbeat(Heartbeat("timer", "", "other", network.scenario.fingerprint), network.now)
    wait(network, 20)
    assert not timer.run
