"""Senders of orders on a simulated network, as JSON over a link that loses and reorders."""

import random
from functools import partial
from types import SimpleNamespace

import numpy as np

from hybrid_gd_ros.logic.orders.outbox import Outbox
from hybrid_gd_ros.logic.wire.orders import order_text, read_order, read_report, report_text
from support.chaos import run_until


class Sender:
    """Does for a Network what the timer's node and OrderSender do over ROS."""

    def __init__(self, network, loss=0.0, seed=0):
        self.network, self._loss, self._random = network, loss, random.Random(seed)
        self.outbox = Outbox(patience=10)
        run_until(network, lambda: network.timers[0].next_round > 3)
        self._tick()

    def send(self, order):
        """Return the ticket, once the timer has answered."""
        ticket = self.outbox.send(order, self.network.now)
        run_until(self.network, lambda: ticket.report)
        return ticket

    def finish(self, ticket):
        run_until(self.network, lambda: ticket.report.final)
        return ticket.report

    def do(self, order):
        return self.finish(self.send(order))

    def wait(self, seconds):
        until = self.network.now + seconds
        run_until(self.network, lambda: self.network.now >= until)

    @property
    def blocks(self):
        return np.array([agents[0].x for agents in self.network.agents if agents])

    def _tick(self):
        now = self.network.now
        for order in self.outbox.due(now):
            self._carry(order_text(order), self._to_timers)
        for timer in self.network.timers:
            for report in timer.follow_orders(now):
                self._carry(report_text(report), self._to_sender)
        self.network.after(0.1, self._tick)

    def _carry(self, text, deliver):
        if self._random.random() >= self._loss:
            delay = self._random.uniform(0, self._loss)
            self.network.after(delay, partial(deliver, SimpleNamespace(data=text)))

    def _to_timers(self, message):
        order = read_order(message)
        for timer in self.network.timers:
            if timer.answers(order, self.network.now):
                deadline = timer.deadline
                report = timer.command(order, self.network.now)
                if timer.deadline != deadline:
                    self.network.wake(timer)
                if timer.may_tell(report, self.network.now):
                    self._carry(report_text(report), self._to_sender)

    def _to_sender(self, message):
        self.outbox.on_report(read_report(message), self.network.now)
