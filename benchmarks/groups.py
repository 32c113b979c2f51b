"""Three groups take random orders in a house, while robots leave for chargers and come back."""

from collections.abc import Iterator
from itertools import combinations
from statistics import median
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.logic.orders.order import Follow, GoTo, GroupOrder, Join, OrderState, Split
from hybrid_gd_ros.logic.orders.outbox import Ticket
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.simulation.network import Network
from support.maps import Pixels, shared_map
from support.orders import Sender
from support.scenarios import journey

ORDERS = 50
LIMITS = {"radius": 0.11, "max_speed": 0.3}
SQUARE = 0.25 * np.array([[-1, -1], [1, -1], [-1, 1], [1, 1]])
ROOM = 0.65  # [m] round a group's centre, at its start and at its goals
OFF = 8.0  # [s] for which a robot is switched off at its charger
NAMES = tuple(f"r{number}" for number in range(1, 13))


class Trip(NamedTuple):
    """An accepted order, its robots, and when [s] and where they set out."""

    ticket: Ticket
    robots: list[int]
    began: float
    starts: Array


def _team(starts: Array, places: Array) -> Sender:
    more = {"map": str(shared_map("small_house")), "stop": {"stay": True, "tolerance": 0.01}}
    document = journey(starts.tolist(), places.tolist(), limits=LIMITS) | more
    return Sender(Network(load_scenario(document)))


class Lab:
    """Gives each idle group its next order. The robots of the first take turns at the chargers."""

    def __init__(self, seed: int) -> None:
        self._rng = rng = np.random.default_rng(seed)
        self._pixels = Pixels.of(shared_map("small_house"), ROOM)
        spots = self._pixels.scatter(rng, 5)
        starts = np.concatenate([spot + SQUARE for spot in spots[:3]])
        self._chargers = spots[3:]
        self.sender = _team(starts, starts)
        self.network = self.sender.network
        self.done: list[tuple[Trip, float, Array]] = []  # with its time [s], and where it ended
        self.refused = 0
        self._trips: dict[str, Trip] = {}
        self._charging: int | None = None
        self._ready = False  # whether that robot has charged
        for group in (NAMES[4:8], NAMES[8:]):
            self.sender.do(Split(group=group))

    def run(self) -> None:
        """Go on until every order has ended."""
        while len(self.done) < ORDERS:
            for who in ("charger", "team", "second", "third"):
                trip = self._trips.get(who)
                if trip and trip.ticket.report and trip.ticket.report.final:
                    ends = self._blocks()[trip.robots]
                    self.done.append((self._trips.pop(who), self.network.now - trip.began, ends))
                    if who == "charger":
                        self._switch_off(trip.robots[0])
                elif not trip and len(self.done) + len(self._trips) < ORDERS:
                    self._order(who)
            self.sender.wait(0.2)

    def _blocks(self) -> Array:
        return self.network.timers[0]._roster.heard().x.reshape(-1, 2)

    def _order(self, who: str) -> None:
        rng = self._rng
        first = {"second": 4, "third": 8}.get(who, 0)
        robots = [robot for robot in range(first, first + 4) if robot != self._charging]
        group = tuple(NAMES[robot] for robot in robots) if first else ()
        points = tuple(Goal(complex(*point)) for point in rng.choice(self._pixels.points, 2))
        order: GroupOrder = GoTo(points[0], group=group)
        if who == "charger":
            if self._charging is not None or "team" in self._trips:
                return
            robots = [int(rng.integers(4))]
            order = GoTo(Goal(complex(*rng.choice(self._chargers))), group=(NAMES[robots[0]],))
        elif who == "team" and self._ready:
            robots = [0, 1, 2, 3]
            order = Join(group=(NAMES[self._charging or 0],))
        elif rng.random() < 0.25:
            order = Follow(points, group=group)
        trip = Trip(self.sender.send(order), robots, self.network.now, self._blocks()[robots])
        if trip.ticket.report and trip.ticket.report.state is OrderState.REFUSED:
            self.refused += 1
            if isinstance(order, Join):  # its slot may be in a wall, so the team first moves on
                self._ready = False
                self.network.after(OFF, self._charged)
            return
        self._trips[who] = trip
        if who == "charger" or isinstance(order, Join):
            self._charging = robots[0] if who == "charger" else None
            self._ready = False

    def _switch_off(self, robot: int) -> None:
        agent = self.network.agents[robot].pop()
        self.network.memories[robot] = agent.memory(agent.x.tolist())
        self.network.after(OFF, lambda: self.network.add_agent(robot))
        self.network.after(OFF + 2, self._charged)

    def _charged(self) -> None:
        self._ready = self._charging is not None


def _alone(trip: Trip, ends: Array) -> float:
    """Return how long [s] an order takes with no other robot in the house."""
    order = trip.ticket.order
    joins = isinstance(order, Join)
    sender = _team(trip.starts, ends if joins else trip.starts)
    network = sender.network
    began = 0.0 if joins else network.now
    if isinstance(order, GoTo | Follow):
        sender.do(Follow(order.points) if isinstance(order, Follow) else GoTo(order.goal))
    while not network.timers[0].decisions.status.arrived:
        network.step()
    return network.now - began


def groups() -> Iterator[str]:
    """How many orders arrive, how near robots come, and the time against each order alone."""
    if not shared_map("small_house").exists():
        yield "SKIPPED: name the folder of the sample maps in NAV2_MAPS"
        return
    lab = Lab(seed=1)
    lab.run()
    reports = [trip.ticket.report for trip, _, _ in lab.done if trip.ticket.report]
    missed = [report.message for report in reports if report.state is not OrderState.ARRIVED]
    joins = sum(isinstance(trip.ticket.order, Join) for trip, _, _ in lab.done)
    record = lab.network.builder.close()
    paths = record.x.reshape(len(record.x), -1, 2)
    pairs = combinations(range(len(NAMES)), 2)
    nearest = min(np.linalg.norm(paths[:, i] - paths[:, k], axis=1).min() for i, k in pairs)
    wall = lab.network.scenario.limits.depth(paths.reshape(-1, 2)).min()
    yield (
        f"{ORDERS - len(missed)} of {ORDERS} accepted orders arrived in {lab.network.now:.0f} s, "
        f"{joins} of them joins; {lab.refused} more were refused"
    )
    yield from missed
    yield f"centres came within {nearest:.3f} m of each other, and {wall:.3f} m of a wall"
    times = np.array([(seconds, _alone(trip, ends)) for trip, seconds, ends in lab.done])
    ratios = times[:, 0] / times[:, 1]
    yield (
        f"against each order alone: {times[:, 0].sum() / times[:, 1].sum():.2f} times as long in "
        f"all, {median(ratios):.2f} in the median, and {ratios.max():.2f} at worst"
    )
