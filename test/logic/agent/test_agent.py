import numpy as np
import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.logic.agent.agent import Agent
from hybrid_gd_ros.logic.messages import Admission, Block, Phase, Run, Trigger
from hybrid_gd_ros.simulation.network import Network
from support.scenarios import ring, robots


class Pair:
    """r1 at the origin, drawn to r2 at (1, 0): a round of 0.2 s is a step of 0.2 m."""

    def __init__(self, **more):
        terms = [{"consensus": {"graph": "line"}}]
        document = {"robots": robots([[0, 0], [1, 0]]), "objective": terms, "gain": 1, **more}
        scenario = load_scenario(document)
        self.agent = Agent(scenario, 0, "boot", embodied="base" in more)
        self.run, self.serial = Run("run", scenario.fingerprint, "timer"), 0
        self.agent.on_admission(Admission(self.run, "boot", 1, 0), None, 0)

    def trigger(self, number, now, period=0.2, run=None, phase=Phase.RUNNING):
        self.serial += 1
        trigger = Trigger(run or self.run, self.serial, number, phase, period)
        return self.agent.on_trigger(trigger, now)

    def block(self, number, now, run=None):
        self.agent.on_block(1, Block(run or self.run, 1, 1, number, True, np.array([1.0, 0])), now)


def test_the_setpoint_moves_for_the_lease_and_then_stands():
    pair = Pair()
    pair.block(0, 9.9)  # early
    pair.trigger(0, 10)
    assert pair.agent.setpoint(10.1) == (pytest.approx([0.1, 0]), pytest.approx([1, 0]))
    assert pair.agent.setpoint(10.21) == pair.agent.setpoint(99) == ([0.2, 0], [0, 0])


def test_repeats_get_the_same_block_and_no_second_step():
    pair = Pair()
    pair.trigger(0, 0)
    for now in (0.01, 0.02):
        pair.block(0, now)
        assert pair.trigger(0, now).x.tolist() == [0, 0]
    assert pair.agent.x.tolist() == [0.2, 0]


def test_a_block_after_its_round_is_not_used():
    pair = Pair()
    pair.trigger(0, 0)
    pair.block(0, 0.21)
    block = pair.trigger(1, 0.22)
    assert (block.account.mark, block.account.waited, block.x.tolist()) == (
        Mark.WAITED,
        (1,),
        [0, 0],
    )
    assert pair.agent.heartbeat(0.22).problem == "waits for r2"


def test_strangers_and_uncertified_periods_are_counted_and_move_nothing():
    pair = Pair()
    pair.block(0, 0, Run("older", pair.run.scenario, "timer"))
    assert not pair.trigger(0, 0, run=Run("run", "another", "timer"))
    assert not pair.trigger(0, 0, period=0.3)
    pair.trigger(0, 0)
    assert pair.agent.dropped == {"other_run": 1, "other_scenario": 1, "bad_period": 1}
    assert pair.agent.x.tolist() == [0, 0]


def test_early_blocks_cannot_fill_memory():
    pair = Pair()
    for number in range(1000, 3000):
        pair.block(number, 0)
    assert len(pair.agent.neighbourhood.inboxes[1].blocks) <= 4
    pair.block(0, 0)
    pair.trigger(0, 0)
    assert pair.agent.x.tolist() == [0.2, 0]


def test_a_late_block_does_not_make_the_setpoint_speed():
    pair = Pair(limits={"max_speed": 0.5})
    pair.trigger(0, 0)
    pair.block(0, 0.19)
    assert pair.agent.setpoint(0.2)[1] == pytest.approx([0.5, 0])


def test_with_a_body_the_block_starts_from_the_pose_and_never_runs_away():
    pair = Pair(base="turtlebot3")
    assert not pair.trigger(0, 0, 0, phase=Phase.WAITING) and not pair.agent.setpoint(0)
    body = np.array([0.3, 0.4])
    for number in range(50):
        pair.agent.on_body(body, number)
        pair.block(number, number)
        block = pair.trigger(number, number)
        assert number or block.x.tolist() == [0.3, 0.4]
    assert pair.agent.account.mark is Mark.LAGGING
    assert np.linalg.norm(pair.agent.x - body) <= pair.agent.scenario.limits.margin + 1e-12
    pair.block(50, 50)
    pair.trigger(50, 50)
    assert pair.agent.account.mark is Mark.NO_POSE
    pair.agent.on_body(np.array([5.0, 5]), 51)
    assert not pair.trigger(51, 51) and not pair.agent.setpoint(51)
    pair.trigger(52, 51, 0, phase=Phase.STOPPED)
    assert pair.trigger(52, 51).reset and pair.agent.x.tolist() == [5, 5]


def test_an_agent_passes_through_its_states():
    pair = Pair()
    assert pair.agent.state == "resting"
    pair.trigger(0, 0)
    assert pair.agent.state == "collecting"
    pair.block(0, 0.01)
    assert pair.agent.state == "stepping"
    pair.trigger(1, 0.2, 0, phase=Phase.STOPPED)
    assert pair.agent.state == "resting"
    pair.agent.on_admission(Admission(pair.run, "another", 2, 1), None, 0.3)
    assert pair.agent.heartbeat(0.3).state == "joining"


def test_an_agent_obeys_no_timer_of_another_version():
    pair = Pair()
    assert not pair.trigger(0, 0, run=pair.run._replace(rules=1))
    assert "another version" in pair.agent.heartbeat(9).problem


def test_a_round_that_planning_held_up_still_lasts_its_period():
    network = Network(load_scenario(ring(3)))
    (timer,) = network.timers
    while timer.next_round < 2:
        network.step()
    due, end = timer.deadline, network.now + network.scenario.schedule.period(1)
    timer.postpone(0.001)
    assert timer.deadline == due
    timer.postpone(0.5)
    assert timer.poll(due) is None and timer.poll(end + 0.49).round == 1
    assert timer.poll(end + 0.5).round == 2
