"""Networks and checks for teams in which robots may be quiet."""

from collections import Counter

import numpy as np
from scipy.spatial.distance import pdist

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from hybrid_gd_ros.analysis.replay import Replay
from hybrid_gd_ros.logic.messages import Block, Trigger
from hybrid_gd_ros.simulation.network import Network
from support.chaos import MISSION, PILLAR, Chaos
from support.scenarios import SQUARE, random_quadratic, ring, spread, swap, wedge

LIMITS = {"radius": 0.1, "max_speed": 0.3}
ROOM = LIMITS | {"workspace": (6 * np.array(SQUARE) - 3).tolist()}


class Radio(Network):
    """Counts blocks. `delay(sender, receiver, message)` gives seconds, or None for a loss."""

    def __init__(self, document, delay=lambda *_: 0.001):
        self.delay, self.blocks, self.triggers = delay, Counter(), {}
        super().__init__(load_scenario(document))

    def delays(self, *link):
        return [] if (delay := self.delay(*link)) is None else [delay]

    def published(self, sender, message):
        super().published(sender, message)
        if isinstance(message, Block) and message.running:
            self.blocks[sender] += 1
        elif isinstance(message, Trigger) and message.period:
            self.triggers.setdefault(message.round, (self.now, message))


def assert_sound(record):
    assert find_violations(record, find_rises(record)) == []
    assert Replay(record, record.scenario).run().first_difference is None


def troubled(number, timer, **more):
    """Return one of several scenarios for `check_held_blocks`."""
    rng = np.random.default_rng(number)
    document = [
        random_quadratic(rng)[0],
        ring(4),
        swap(4, limits=ROOM),
        spread(4),
        wedge(3, limits={"max_speed": 0.5}, stop={"stay": True}),
        wedge(3, limits=ROOM, mission=MISSION),
        swap(3, limits=ROOM | {"obstacles": [PILLAR]}),
    ][number % 7]
    document["on_peer_lost"] = "continue" if number % 3 == 0 else "hold"
    stop = {"rounds": 40, "tolerance": 0, **document.get("stop", {})}
    return load_scenario(document | more | {"timer": timer, "peer_timeout": 0.6, "stop": stop})


class OwnChaos(Chaos):
    """Also notes which blocks each step was taken on."""

    def __init__(self, seed, scenario):
        self.used = []
        super().__init__(seed, scenario)

    def add_agent(self, robot):
        agent = super().add_agent(robot)
        step = agent._stepper.step

        def watched(trigger, blocks, sent):
            self.used.append((trigger, blocks | {robot: sent}))
            return step(trigger, blocks, sent)

        agent._stepper.step = watched
        return agent


def check_held_blocks(seed, scenario):
    chaos = OwnChaos(seed, scenario)
    record = chaos.run(offline=False)
    team, limits = chaos.scenario.team, chaos.scenario.limits
    truth = [team.start]
    for number in range(record.j[-1]):
        truth.append(truth[-1].copy())
        for robot, (old, new, _) in chaos.steps.get(number, {}).items():
            assert np.array_equal(old, truth[-2][team.block(robot)]), "a block jumped"
            truth[-1][team.block(robot)] = new.x
        if limits.radius:
            assert pdist(truth[-1].reshape(-1, 2)).min() >= 2 * limits.radius
    for trigger, blocks in chaos.used:
        for robot, block in blocks.items():
            turn = trigger.quiet.get(robot, trigger.round)
            assert np.array_equal(block.x, truth[turn][team.block(robot)]), "a replaced block"
    for jump in record.jumps:
        assert jump.unknown or np.array_equal(jump.x, truth[jump.j]), "the record is wrong"
    assert_sound(record)
