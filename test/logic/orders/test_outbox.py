"""What a client sends again, and what it never does."""

import pytest

from hybrid_gd_ros.logic.messages import Heartbeat
from hybrid_gd_ros.logic.orders.order import (
    HAIL,
    OUTDATED_START,
    Cancel,
    GoTo,
    OrderState,
    Query,
    Report,
    Start,
    Stop,
)
from hybrid_gd_ros.logic.orders.outbox import Outbox
from hybrid_gd_ros.problem.decisions import Goal


def timer(stop="", age=0.0):
    return Heartbeat("timer", "", "t", "s", stop=stop, stop_age=age)


def go():
    return GoTo(Goal(1j))


def repeated(outbox, now):
    return {order.id for order in outbox.due(now, timer()) if not isinstance(order, Query)}


@pytest.mark.parametrize(
    ("earlier", "later", "goes_on"),
    [
        (go(), Cancel(), False),
        (go(), go(), False),
        (go(), Stop(), False),
        (Cancel(), go(), False),
        (Cancel(), Stop(), True),
        (Cancel(), Start(), True),
        (Start(), Stop(), False),
        (Start(), go(), True),
        (Stop(), Start(), False),
        (Stop(), go(), True),
        (Stop(), Cancel(), True),
    ],
)
def test_an_order_is_not_repeated_once_it_could_undo_a_later_one(earlier, later, goes_on):
    outbox = Outbox(patience=10)
    outbox.send(earlier, 0)
    assert repeated(outbox, 0) == {earlier.id}
    outbox.send(later, 1)
    outbox.send(earlier, 1)  # as when a browser posts it again
    assert repeated(outbox, 1) == ({earlier.id, later.id} if goes_on else {later.id})


@pytest.mark.parametrize(("age", "lifted"), [(0.5, False), (2.5, True)])
def test_a_start_lifts_only_a_stop_that_is_older(age, lifted):
    outbox = Outbox(patience=10)
    ticket = outbox.send(Start(), now=1, given=0)
    assert outbox.due(1) == [HAIL]
    outbox.on_heartbeat(beat := timer("t.1.a", age), 2)
    assert outbox.due(2, beat) == ([Start("t.1.a", id=ticket.order.id)] if lifted else [])
    assert lifted or ticket.report.message == OUTDATED_START


def test_a_stop_keeps_its_age_when_a_new_timer_takes_it_over():
    outbox = Outbox(patience=10)
    outbox.on_heartbeat(timer("t.1.a"), 0)
    outbox.send(Start(), 1)
    outbox.on_heartbeat(beat := timer("t.1.a"), 5)
    assert outbox.due(5, beat)[0].lifts == "t.1.a"


def test_a_start_that_is_tried_again_does_not_withdraw_a_stop_that_came_meanwhile():
    outbox = Outbox(patience=10)
    outbox.send(stop := Stop(), 1)
    assert outbox.send(Start(), now=2, given=0).report.state is OrderState.REFUSED
    assert repeated(outbox, 2) == {stop.id}


def test_an_order_that_was_given_up_is_asked_about_once_a_timer_is_back():
    outbox = Outbox(patience=3)
    ticket = outbox.send(order := go(), 0)
    assert outbox.due(0) == [order]
    assert outbox.due(4) == [] and ticket.overdue and not ticket.report
    assert outbox.due(500, timer()) == [Query(id=order.id)]
    outbox.on_report(arrived := Report(order.id, OrderState.ARRIVED, "Arrived."), 500)
    outbox.on_report(Report(order.id, OrderState.ACCEPTED, "A late report."), 500)
    assert ticket.report == arrived and outbox.due(501, timer()) == [] and outbox.idle


def test_a_start_that_never_left_is_known_not_to_be_done_and_a_stop_keeps_trying():
    outbox = Outbox(patience=3)
    start = outbox.send(Start(), 0)
    assert outbox.due(4, timer()) == [] and start.report.state is OrderState.REFUSED
    stop = outbox.send(Stop(), 5)
    assert outbox.due(5) == outbox.due(20) == [stop.order] and stop.overdue
    assert outbox.due(100) == []
