"""A stop wins over every earlier start."""

from types import SimpleNamespace as Message

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.messages import Phase
from hybrid_gd_ros.logic.orders.order import OrderState, Start, Stop
from hybrid_gd_ros.logic.timer.standing_stop import StandingStop
from hybrid_gd_ros.logic.wire.heartbeats import heartbeat_values, read_heartbeat
from hybrid_gd_ros.logic.wire.labels import read_trigger, trigger_label
from hybrid_gd_ros.simulation.network import Network
from support.chaos import run_until
from support.orders import Sender
from support.scenarios import wedge


def running_team():
    network = Network(load_scenario(wedge(3, stop={"stay": True})))
    run_until(network, lambda: network.timers[0].next_round > 3)
    return network, network.timers[0]


def stop(network, order):
    """Return the stop's name, once every robot has confirmed it."""
    (timer,) = network.timers
    timer.command(order, network.now)
    network.wake(timer)
    run_until(network, lambda: timer.report(order.id).final)
    return timer.heartbeat(network.now).stop


def restart(network):
    network.timers.clear()
    timer = network.add_timer()
    run_until(network, lambda: timer.run and timer.heartbeat(network.now).ready)
    return timer


def test_only_a_start_that_names_the_last_stop_lifts_it_also_after_a_restart():
    network, timer = running_team()
    first, second = stop(network, Stop()), stop(network, last := Stop())
    timer = restart(network)
    assert timer.command(last, network.now).state is OrderState.ARRIVED
    for lifts in (None, "", first):
        assert timer.command(Start(lifts), network.now).state is OrderState.REFUSED
    assert timer.phase is Phase.STOPPED
    assert timer.command(Start(second), network.now).state is OrderState.ARRIVED
    assert timer.command(last, network.now).state is OrderState.REPLACED
    assert timer.phase is Phase.RUNNING and not timer.heartbeat(network.now).stop


def test_a_stop_outlives_a_timer_that_answers_it_and_dies_before_any_robot_hears():
    network, _ = running_team()
    sender = Sender(network)
    network.delays = lambda *_: []  # the radio is down
    ticket = sender.send(Stop())
    assert ticket.report.state is OrderState.ACCEPTED
    del network.delays
    timer = restart(network)
    assert sender.finish(ticket).state is OrderState.ARRIVED
    assert timer.phase is Phase.STOPPED


def test_late_copies_of_an_old_stop_and_its_start_do_not_lift_a_newer_stop():
    network, timer = running_team()
    start = Start(stop(network, old := Stop()))
    timer.command(start, network.now)
    stop(network, Stop())
    timer = restart(network)
    timer.command(old, network.now)
    assert timer.command(start, network.now).state is OrderState.REFUSED


def test_a_stop_names_the_robots_that_have_not_confirmed_it():
    network, timer = running_team()
    network.agents[1].clear()
    order = Stop()
    assert timer.command(order, network.now).message.startswith("Stopping")
    network.wake(timer)
    until = network.now + 3
    run_until(network, lambda: network.now > until)
    report = timer.report(order.id)
    assert (report.final, report.delay) == (False, "no word from r2 yet")


def test_a_new_timer_trusts_no_name_that_the_agents_dispute_or_that_would_break_a_label():
    fresh = StandingStop("t")
    assert fresh.inherited(["s.1.a", "", "s.1.a"]).name == "s.1.a"
    for echoes in (["s.1.a", "s.2.b"], ["a b=c"], [""]):
        assert fresh.inherited(echoes).name == fresh.renewed().name


def test_triggers_and_heartbeats_carry_the_stop():
    network, timer = running_team()
    name, team = stop(network, Stop()), network.scenario.team
    label = trigger_label(timer.poll(timer.deadline), team)
    trigger = read_trigger(Message(source=label, time_ref=Message(sec=0, nanosec=0)), team)
    assert trigger.stop == name
    beat = timer.heartbeat(network.now)
    beat.stop_age = 1.5
    values = [Message(key=key, value=value) for key, value in heartbeat_values(beat).items()]
    read = read_heartbeat(Message(status=[Message(values=values, hardware_id="", message="ok")]))
    assert (read.stop, read.stop_age) == (name, 1.5)
