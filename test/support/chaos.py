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
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.logic.messages import TIMER, Block, Phase, Trigger
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.problem.decisions import Goal, Velocity
from hybrid_gd_ros.simulation.network import Network
from support.scenarios import SQUARE, journey, random_quadratic, ring, swap, wedge

ROUNDS = 40
LINE = {"anchor": {"robot": "all", "shape": "line", "spacing": 0.5, "assign": True}}
PILLAR = [[-0.2, -0.1], [0.2, -0.2], [0.1, 0.2]]
MISSION = [{"go": [0.4, 0.1, 0.5]}, {"wait": 0.3}, {"objective": [LINE]}, {"go": [0, 0]}]


@cache
def problem(number):
    rng = np.random.default_rng(number)
    limits = {"radius": 0.15, "max_speed": 0.6, "workspace": (3 * np.array(SQUARE) - 1.5).tolist()}
    coverage = {"coverage": {"area": SQUARE, "repartition": number % 44 == 3}}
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
        wedge(3, limits=limits, stop={"stay": True}),
        wedge(3, limits=limits, mission=MISSION),
        swap(3, limits=limits | {"obstacles": [PILLAR]}),
        wedge(
            3,
            limits=limits | {"obstacles": [(np.array(PILLAR) + 0.7).tolist()]},
            stop={"stay": True},
        ),
    ][number % 11]
    K = load_scenario(document).certificate.K
    if number % 4 == 2:
        document["update"] = "momentum"
    else:
        document["gain"] = rng.uniform(0.3, 1.99) / (K * 0.2)
    document["on_peer_lost"] = "continue" if number % 3 == 0 else "hold"
    stop = {"rounds": ROUNDS, "tolerance": 0, **document.get("stop", {})}
    return load_scenario({**document, "peer_timeout": 0.6, "stop": stop})


class Chaos(Network):
    """Loses, delays, repeats and reorders messages; cuts, kills, restarts and doubles nodes."""

    def __init__(self, seed, scenario=None):
        self.random = rng = random.Random(seed)
        self.loss, self.echo = rng.choice([0, 0.1, 0.3, 0.5]), rng.choice([0, 0.3])
        self.slowest = rng.choice([0.01, 0.08, 0.3])
        self.cuts, self.begun, self.calm = [], False, False
        self.steps = defaultdict(dict)  # round → robot → (x before, the block after, mark)
        self.sent = defaultdict(dict)  # round → robot → its block
        self.absent, self.decisions = {}, {}
        super().__init__(scenario or problem(seed % 150))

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
            self.steps[trigger.round][robot] = (
                before,
                agent.block(trigger.run, trigger.round + 1),
                mark,
            )
            assert self.absent.setdefault(trigger.round, trigger.absent) == trigger.absent
            assert self.decisions.setdefault(trigger.round, trigger.decisions) == trigger.decisions
            return mark

        agent._commit = watched
        return agent

    def published(self, sender, message):
        super().published(sender, message)
        if isinstance(message, Block) and message.running:
            self.sent[message.round][sender] = message
        if isinstance(message, Trigger) and message.phase is Phase.RUNNING and not self.begun:
            self.begun = True
            for _ in range(self.random.randrange(4)):
                self.after(self.random.uniform(0, 4), self.mishap)
            for _ in range(4 * self.scenario.stop.stay):
                self.after(self.random.uniform(0, 5), self.send_goal)
        self.calm |= (isinstance(message, Block) and message.round >= ROUNDS) or self.now > 40

    def send_goal(self):
        rng = self.random
        goal = Goal(complex(rng.uniform(-1, 1), rng.uniform(-1, 1)), rng.uniform(-3, 3))
        for timer in self.timers:
            if rng.random() < 0.7:
                timer.on_goal(goal)
            else:
                timer.on_velocity(Velocity(goal.centre, goal.heading or 0), self.now)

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


def check_descent(chaos, number, x):
    """L, or under momentum E, may not rise in the team frame unless a robot steps aside."""
    scenario, decisions, absent = chaos.scenario, chaos.decisions[number], chaos.absent[number]
    task, steps = scenario.mission.task(decisions, frozenset(absent)), chaos.steps[number]
    behind = any(  # a robot that is blocked while behind its point may give that point up
        block.intent.point not in (None, complex(*block.x[:2]))
        for block in chaos.sent[number].values()
    )
    if max(mark for _, _, mark in steps.values()) > (
        Mark.CAPPED if decisions.frame or (absent and behind) else Mark.BLOCKED
    ):
        return
    blocks = {robot: block for robot, block in chaos.sent[number].items() if robot not in absent}
    energies = []
    for changes in ({}, {robot: new for robot, (_, new, _) in steps.items()}):
        state = TeamState.at_start(scenario)
        state.x[:] = x
        for robot, block in absent.items():
            state.x[scenario.team.block(robot)] = block
        for robot, block in blocks.items():
            block = changes.get(robot, block._replace(move=None)) if changes else block
            block.write(state, robot, scenario.team.block(robot))
        energies.append(task.law.energy(task.objective.evaluate(state.local())[0], state.moves))
    assert energies[1] <= energies[0] + 1e-10, f"{task.law.ENERGY} rose"


def check_schedule(seed, scenario=None):
    """Run one schedule, and raise AssertionError if a guarantee broke. Return the steps taken."""
    chaos = Chaos(seed, scenario)
    record = chaos.run(offline=False)
    scenario = chaos.scenario
    team, limits = scenario.team, scenario.limits
    x = team.start.copy()
    for number in sorted(chaos.steps):
        steps, after = chaos.steps[number], x.copy()
        for robot, (old, new, _) in steps.items():
            assert np.array_equal(old, x[team.block(robot)]), "a block jumped"
            assert math.dist(old, new.x) <= limits.reach(scenario.schedule.period(number)) + 1e-12
            after[team.block(robot)] = new.x
        check_descent(chaos, number, x)
        if limits.radius:
            assert pdist(after.reshape(-1, 2)).min() >= 2 * limits.radius
            assert np.abs(after).max() <= 1.5 - limits.radius
        if limits.leash:
            first, second = after.reshape(-1, 2)[scenario.mission.optimisation.graph.edges(x).T]
            assert np.hypot(*(first - second).T).max() <= limits.leash.length + 1e-12
        x = after
    assert np.array_equal(record.x[-1], x), "the record ends elsewhere"
    assert find_violations(record, find_rises(record)) == []
    assert Replay(record, scenario).run().first_difference is None
    return sum(map(len, chaos.steps.values()))


def run_until(network, condition):
    deadline = network.now + 300
    while not condition():
        network.step()
        assert network.now < deadline
