"""Seeded fault schedules for the nodes' logic, judged on the agents' own states."""

import math
import random
from collections import defaultdict
from functools import cache, partial

import numpy as np
from scipy.spatial.distance import pdist

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from hybrid_gd_ros.analysis.replay import Replay
from hybrid_gd_ros.logic.faulty_link import TIMER
from hybrid_gd_ros.logic.messages import Block, Phase, Trigger
from hybrid_gd_ros.maths.marks import Mark
from hybrid_gd_ros.simulation.network import Network
from support.scenarios import SQUARE, journey, random_quadratic, ring, swap

ROUNDS = 40


@cache
def problem(number):
    rng = np.random.default_rng(number)
    limits = {"radius": 0.15, "max_speed": 0.6, "workspace": (3 * np.array(SQUARE) - 1.5).tolist()}
    coverage = {"coverage": {"area": SQUARE, "repartition": number % 14 == 3}}
    crowd = journey(  # one robot comes from afar, through parked ones that may exchange slots
        [[-1.3, 0.05], [0, -0.2], [0, 0.2], [1.3, 1.3]],
        [[1.2, 0], [0, 0.2], [0, -0.2], [-0.4, -0.4]],
        limits=limits | {"max_speed": 0.4},
    )
    crowd["objective"][0]["anchor"]["assign"] = number % 4 == 1
    document = [
        random_quadratic(rng)[0],
        ring(4),
        swap(4, limits=limits),
        {"robots": {"count": 3, "layout": "random", "seed": number}, "objective": [coverage]},
        ring(3, limits={"max_speed": 0.5}),
        crowd,
        crowd,
    ][number % 7]
    K = load_scenario(document).certificate.K
    if number % 4 == 2:
        document["update"] = "momentum"
    else:
        document["gain"] = rng.uniform(0.3, 1.99) / (K * 0.2)
    document["on_peer_lost"] = "continue" if number % 3 == 0 else "hold"
    return load_scenario(
        {**document, "peer_timeout": 0.6, "stop": {"rounds": ROUNDS, "tolerance": 0}}
    )


class Chaos(Network):
    """Loses, delays, repeats and reorders messages; cuts, kills, restarts and doubles nodes."""

    def __init__(self, seed):
        self.random = rng = random.Random(seed)
        self.loss, self.echo = rng.choice([0, 0.1, 0.3, 0.5]), rng.choice([0, 0.3])
        self.slowest = rng.choice([0.01, 0.08, 0.3])
        self.cuts, self.begun, self.calm = [], False, False
        self.steps = defaultdict(dict)  # round → robot → (before, after, mark)
        self.absent, self.orders = {}, {}
        super().__init__(problem(seed % 150))

    def delays(self, sender, receiver, message):
        if not self.begun or self.calm:
            return [0.001]
        if any(
            a in (sender, None) and b in (receiver, None) and t > self.now for a, b, t in self.cuts
        ):
            return []
        copies = range(1 + (self.random.random() < self.echo))
        rng = self.random
        return [rng.uniform(0, self.slowest) for _ in copies if rng.random() >= self.loss]

    def add_agent(self, robot):
        agent = super().add_agent(robot)
        commit = agent._commit

        def watched(trigger, now):
            before = agent.x
            mark = commit(trigger, now)
            assert robot not in self.steps[trigger.round], "stepped twice"
            self.steps[trigger.round][robot] = before, agent.x, mark
            assert self.absent.setdefault(trigger.round, trigger.absent) == trigger.absent
            assert self.orders.setdefault(trigger.round, trigger.orders) == trigger.orders
            return mark

        agent._commit = watched
        return agent

    def published(self, sender, message):
        super().published(sender, message)
        if isinstance(message, Trigger) and message.phase is Phase.RUNNING and not self.begun:
            self.begun = True
            for _ in range(self.random.randrange(4)):
                self.after(self.random.uniform(0, 4), self.mishap)
        self.calm |= (isinstance(message, Block) and message.round >= ROUNDS) or self.now > 40

    def mishap(self):
        rng, robot = self.random, self.random.randrange(len(self.agents))
        kind = rng.choice(["cut", "mute", "link", "agent", "timer", "twin", "rival", "stop"])
        until = self.now + rng.uniform(0.2, 3)
        if kind in ("cut", "mute", "link"):
            other = rng.randrange(TIMER, len(self.agents)) if kind == "link" else None
            self.cuts += [(robot, other, until)] + [(None, robot, until)] * (kind == "cut")
        elif kind == "agent" and len(self.agents[robot]) == 1 and self.remembered_without(robot):
            self.kill(robot, self.agents[robot][0])
            self.after(until - self.now, partial(self.add_agent, robot))
        elif kind == "timer" and len(self.timers) == 1:
            self.timers.clear()
            self.after(until - self.now, self.add_timer)
        elif kind == "rival":
            self.add_timer()
        elif kind == "twin" and not self.cuts and self.loss < 0.2 and self.agents[robot]:
            duplicate = self.add_agent(robot)
            self.after(1, partial(self.kill, robot, duplicate))
        elif kind == "stop":
            for timer in self.timers:
                timer.stop(self.now)
                self.wake(timer)
            self.after(until - self.now, self.resume)

    def remembered_without(self, robot):
        """Tell whether another agent knows the run. With none, a new timer opens a new run."""
        knowing = {i for i, agents in enumerate(self.agents) for a in agents if a.memory([])}
        return robot in knowing and len(knowing) > 1

    def kill(self, robot, agent):
        self.agents[robot].remove(agent)
        if agent.memory([]):
            self.memories[robot] = agent.memory(agent.setpoint(self.now)[0])

    def resume(self):
        for timer in self.timers:
            if not timer.end:
                timer.start(self.now)
                self.wake(timer)
        self.after(0.5, self.resume)

    def step(self):
        super().step()
        assert self.now < 120, "the run never ended"


def check_schedule(seed):
    """Run one schedule, and raise AssertionError if a guarantee broke. Return the steps taken."""
    chaos = Chaos(seed)
    record = chaos.run()
    scenario = chaos.scenario
    team, limits = scenario.team, scenario.limits
    x, moves, last = team.start.copy(), np.zeros(len(team.start)), -1
    for number in sorted(chaos.steps):
        steps, absent, after = chaos.steps[number], chaos.absent[number], x.copy()
        for robot, (old, new, _) in steps.items():
            assert np.array_equal(old, x[team.block(robot)]), "a block jumped"
            assert (
                math.dist(old, new) <= limits.max_speed * scenario.schedule.period(number) + 1e-12
            )
            after[team.block(robot)] = new
        held = [x.copy(), after.copy()]
        for robot, block in absent.items():
            held[0][team.block(robot)] = held[1][team.block(robot)] = block
        task = scenario.task(chaos.orders[number], frozenset(absent))
        moves = [moves * (last == number - 1), after - x]
        L = [task.law.energy(task.evaluate(a)[0], d) for a, d in zip(held, moves, strict=True)]
        if all(mark <= Mark.BLOCKED for _, _, mark in steps.values()):
            assert L[1] <= L[0] + 1e-10, "L rose, or under momentum E"
        if limits.radius:
            assert pdist(after.reshape(-1, 2)).min() >= 2 * limits.radius
            assert np.abs(after).max() <= 1.5 - limits.radius
        x, moves, last = after, moves[1], number
    assert np.array_equal(record.x[-1], x), "the record ends elsewhere"
    assert find_violations(record, find_rises(record)) == []
    assert Replay(record, scenario).run().first_difference is None
    return sum(map(len, chaos.steps.values()))


def run_until(network, condition):
    while not condition():
        network.step()
        assert network.now < 300
