"""Seeded sequences of an operator's commands, with restarts, through the real codecs."""

import random
from dataclasses import replace
from functools import cache

import numpy as np

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.agent.backstop import Backstop
from hybrid_gd_ros.logic.orders.order import (
    Cancel,
    Follow,
    Forget,
    Form,
    GoTo,
    Join,
    OrderState,
    Split,
    Start,
    Stop,
)
from hybrid_gd_ros.problem.decisions import Goal, Velocity
from hybrid_gd_ros.simulation.network import Network
from support import messages
from support.floor import Floor
from support.orders import Sender
from support.scenarios import SQUARE, wedge

ROOM = (8 * np.array(SQUARE) - 4).tolist()
PILLAR = [[0.9, -0.2], [1.2, -0.2], [1.2, 0.2], [0.9, 0.2]]
TOLERANCE = 0.005


@cache
def team(number, embodied):
    limits = {"radius": 0.15, "max_speed": 0.5, "workspace": ROOM}
    more = [
        {},
        {"limits": limits | {"obstacles": [PILLAR]}},
        {"update": "momentum"},
        {"on_peer_lost": "continue"},
        {"faults": {"loss": 0.2}},
    ][number % 5]
    if number == 5:  # the timer may restart before the first shape has formed
        more = {"robots": {"count": 3, "layout": "line", "spacing": 3}}
    if embodied:
        base = {"preset": "turtlebot3", "pose": "mocap"}
        more = {"base": base, "limits": {"radius": 0.11}, "simulation": {"command_delay": 0.05}}
    stop = {"stay": True, "tolerance": TOLERANCE}
    return load_scenario(wedge(3, anchored=bool(number % 2), limits=limits, stop=stop) | more)


class Coded:
    """Writes every message as it travels, and reads it again."""

    def _send(self, sender, receivers, message):
        team = self.scenario.team
        read = messages.read(messages.written(message, team), message, team)
        super()._send(sender, receivers, read)


class Points(Coded, Network):
    def where(self):
        return np.array([agents[0].x for agents in self.agents])


class Bodies(Coded, Floor):
    """Each agent has its backstop, which must never speak against a living follower."""

    def __init__(self, scenario):
        self.backstops = [Backstop() for _ in scenario.team.names]
        super().__init__(scenario)

    def _sense(self, robot):
        super()._sense(robot)
        self.backstops[robot].on_body(self.now)

    def _tick(self):
        super()._tick()
        assert not any(backstop.due(self.now) for backstop in self.backstops)

    def where(self):
        return np.array(self.poses[-1])[:, :2]


class Operator:
    """Gives commands, and holds every report against what the robots then do."""

    def __init__(self, seed, *, restarts, embodied=False, patience=0.4, groups=False):
        """`patience` is the share of the orders whose end it waits for."""
        self._patience, self._groups = patience, groups
        self._random, self._mishaps = random.Random(seed), random.Random(-seed - 1)
        self._restarts = restarts
        self.network = (Bodies if embodied else Points)(team(seed % 10, embodied))
        self._slack = 0.03 if embodied else 2 * TOLERANCE
        self.sender = Sender(self.network, 0.2 * bool(self.network.scenario.faults), seed)
        self.tickets, self._stopped = [], False

    def play(self, commands=7):
        """Return each order's final state."""
        for _ in range(commands):
            self._command()
        self._start()
        self._wait_until(lambda: self.network.timers[0].run)
        for group in self.network.timers[0].decisions.others:
            self._order(Cancel(group.order), patient=True)
        self._order(Cancel(), patient=True)
        for ticket in self.tickets:
            self._wait_until(lambda ticket=ticket: ticket.report and ticket.report.final)
        states = [ticket.report.state for ticket in self.tickets]
        self._restart_timer()
        self.sender.wait(3)
        stood = self.network.where()
        for ticket, state in zip(self.tickets, states, strict=True):
            assert self.network.timers[0].on_order(ticket.order).state is state, "it was revived"
        self._assert_still(stood)
        return states

    def _command(self):
        rng = self._random
        kinds = ["go", "go", "form", "cancel", "drive", "stop", "start"]
        kind = rng.choice(kinds + ["go", "follow", "follow", "split", "join"] * self._groups)
        group = rng.choice([(), (), ("r1",), ("r2", "r3")]) if self._groups else ()
        goal = Goal(complex(rng.uniform(-1.5, 0), rng.uniform(-1.5, 1.5)), rng.uniform(-3, 3))
        shape = Form(rng.choice(["line", "circle", "wedge"]), rng.uniform(0.6, 1.4))
        patient = rng.random() < self._patience
        if self._restarts and self._mishaps.random() < 0.5:
            mishap = self._mishaps.choice([self._restart_timer, self._restart_agent])
            self.network.after(self._mishaps.uniform(0, 1.5), mishap)
        if goal.heading > 2:  # it must disturb no order
            self.sender.outbox.send(Forget(), self.network.now)
        if kind == "stop":
            self._stop()
        elif kind == "start":
            self._start()
        elif kind == "drive":
            self._drive(Velocity(goal.centre / 10, goal.heading / 10))
        else:
            orders = {"go": GoTo(goal), "form": shape, "cancel": Cancel(), "join": Join()}
            orders["follow"] = Follow((Goal(goal.centre.conjugate()), goal), speed=0.3)
            self._order(replace(orders.get(kind, Split()), group=group), patient)
        self.sender.wait(rng.uniform(0, 1.5))

    def _order(self, order, patient):
        stood = self.network.where()
        ticket = self.sender.send(order)
        self.tickets.append(ticket)
        answer = ticket.report.message
        if self._stopped or not (patient or isinstance(order, Cancel)):
            return
        self._wait_until(lambda: ticket.report.final)
        report, where = ticket.report, self.network.where()
        refusable = isinstance(order, Form) or self._groups
        if report.state is OrderState.REFUSED and refusable:
            return
        assert report.state is OrderState.ARRIVED, report
        decisions = self.network.timers[0].decisions
        if self._groups and not all(group.status.arrived for group in decisions.groups):
            return  # its robots may yet make way
        own = next((group.members(3) for group in decisions.groups if group.order == order.id), [])
        if isinstance(order, GoTo | Follow) and own:
            assert abs(complex(*where[own].mean(axis=0)) - order.points[-1].centre) < self._slack
        if answer == "Cancelled. The team halts, and waits." and own:
            assert np.abs(where - stood)[own].max() < 0.6, "it drove on, and did not say so"
        self._assert_still(where)

    def _stop(self):
        self._stopped = True
        assert self.sender.do(Stop()).message.startswith("Stopped")
        self.sender.wait(0.5)  # a body brakes
        self._assert_still(self.network.where())

    def _start(self):
        while self._stopped:
            lifts = self.network.timers[0].standing_stop.name
            self._stopped = self.sender.do(Start(lifts)).state is not OrderState.ARRIVED

    def _drive(self, velocity):
        for _ in range(10):
            self.network.timers[0].on_velocity(velocity, self.network.now)
            self.sender.wait(0.1)
        self.network.timers[0].on_velocity(Velocity(0j), self.network.now)

    def _assert_still(self, stood):
        self.sender.wait(2)
        assert np.abs(self.network.where() - stood).max() < self._slack, "it moved after all"

    def _wait_until(self, condition):
        deadline = self.network.now + 200
        while not condition():
            self.network.step()
            assert self.network.now < deadline, "an order never ended"

    def _restart_timer(self):
        self.network.timers.clear()
        self.network.add_timer()

    def _restart_agent(self):
        network, robot = self.network, self._mishaps.randrange(3)
        agent = network.agents[robot].pop()
        memory = agent.memory(agent.x.tolist())
        network.memories[robot] = memory or network.memories.get(robot)
        network.add_agent(robot).x = agent.x
