"""The timer's CPU time in each round, while a team follows orders on the largest map."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from statistics import median
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.orders.order import Cancel, Form, GoTo, Order, OrderState
from hybrid_gd_ros.logic.timer.frame.navigator import Navigator
from hybrid_gd_ros.logic.timer.timer import Timer
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.simulation.network import Network
from support.maps import Pixels, shared_map
from support.scenarios import wedge

SEEDS = range(3)
REPEATS = 3  # of each run, which is the same every time; the least time of a call counts
ROOM = 1.0  # [m] round the team's centre, at its start and at its goals
CALLS = ("poll", "on_block", "on_order", "follow_orders")  # all that the timer does
ROUTING = ("route", "on_order")  # finding a route, which is part of `poll`, and taking an order
LONGEST_STAND = 30.0  # [s]


class Timing(NamedTuple):
    """What one run of orders cost."""

    seconds: Counter[tuple[int, str]]  # of CPU, by round and by method of the timer
    stands: list[float]  # [s] from each goal until the team set out
    searches: list[float]  # [s] until it had its route


class TimedNetwork(Network):
    """Adds up the CPU time of the timer's methods in each round."""

    def __init__(self, document: dict) -> None:
        super().__init__(load_scenario(document))
        self.seconds: Counter[tuple[int, str]] = Counter()
        self.timer: Timer = self.timers[0]
        for name in CALLS:
            setattr(self.timer, name, self.timed(name, getattr(self.timer, name)))
        for (agent,) in self.agents:  # or they would find the timer's routes for it
            agent.__init__(load_scenario(document), agent.robot, agent.instance, embodied=False)

    def timed(self, name: str, method: Callable) -> Callable:
        """Return the method, made to add up its time under this name."""

        def call(*arguments: object) -> object:
            began = time.process_time()
            result = method(*arguments)
            self.seconds[self.timer.next_round, name] += time.process_time() - began
            return result

        return call

    def wait(self, seconds: float, until: Callable[[], bool] = lambda: False) -> float:
        """Run for so long at most, and return for how long [s] it ran."""
        began = self.now
        while self.now < began + seconds and not until():
            number = self.timer.next_round
            self.step()
            if self.timer.next_round > number:
                self.timer.follow_orders(self.now)
        return self.now - began

    def order(self, order: Order) -> bool:
        """Give an order, and tell whether it was accepted."""
        return self.timer.on_order(order).state is OrderState.ACCEPTED

    def stand(self) -> float:
        """Run until a robot has moved, and return how long [s] that took."""
        starts = [(agent, agent.x) for (agent,) in self.agents]
        return self.wait(
            LONGEST_STAND, lambda: any(math.dist(agent.x, x) > 0.01 for agent, x in starts)
        )

    def search(self) -> float:
        """Run until the team has a route, and return how long [s] that took."""
        return self.wait(LONGEST_STAND, lambda: bool(self.timer.decisions.route))


def _follow_orders(seed: int) -> Timing:
    """Go, cancel, form a line, go, form a wedge and go. Goals are anywhere that has room."""
    pixels, rng = Pixels.of(shared_map("warehouse"), ROOM), np.random.default_rng(seed)
    start, *goals = rng.choice(pixels.points, 4).tolist()
    limits = {"radius": 0.15, "max_speed": 0.5}
    document = wedge(map=str(pixels.path), limits=limits, timer={"seed": seed}, stop={"stay": True})
    document["robots"]["centre"] = start
    network = TimedNetwork(document)
    network.wait(2)
    stands = []
    searches = []
    sequels = Form("line", 0.45), Form("wedge", 0.6), Cancel()
    with patch.object(Navigator, "route", network.timed("route", Navigator.route)):
        for goal, then in zip(goals, sequels, strict=True):
            if network.order(GoTo(Goal(complex(*goal), rng.uniform(-math.pi, math.pi)))):
                stands.append(network.stand())
                searches.append(stands[-1] + network.search())
            network.wait(2)
            network.order(then)
            network.wait(4)
    return Timing(network.seconds, stands, searches)


def orders() -> Iterator[str]:
    """The worst round of routing, the timer's worst in all, and how long the team stands."""
    if not shared_map("warehouse").exists():
        yield "SKIPPED: name the folder of the sample maps in NAV2_MAPS"
        return
    rounds: list[dict[str, float]] = []
    stands = []
    searches = []
    for seed in SEEDS:
        runs = [_follow_orders(seed) for _ in range(REPEATS)]
        stands += runs[0].stands
        searches += runs[0].searches
        for number in {number for number, _ in runs[0].seconds}:
            names = {*CALLS, *ROUTING}
            rounds.append({name: min(run.seconds[number, name] for run in runs) for name in names})
    for what, names in (("routes and orders", ROUTING), ("the whole timer", CALLS)):
        worst = max(rounds, key=lambda seconds: sum(seconds[name] for name in names))
        parts = " + ".join(f"{name} {1000 * worst[name]:.1f}" for name in names)
        total = 1000 * sum(worst[name] for name in names)
        yield f"{what}, in the worst of {len(rounds):,} rounds: {total:.1f} ms = {parts}"
    for what, times in (("sets out", stands), ("has its route", searches)):
        yield (
            f"after {len(times)} goals the team {what} in {median(times):.1f} s in the median, "
            f"and {max(times):.1f} s at most"
        )
