"""The agents' and the timer's logic on a bad radio."""

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.analysis.guarantees import find_rises
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.logic.messages import Block
from hybrid_gd_ros.simulation.network import Network
from support.chaos import check_schedule
from support.scenarios import journey, ring, solve

OUTAGE = {"outages": [{"robot": "r3", "from": 1, "to": 11}]}


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_no_fault_schedule_breaks_a_guarantee(first):
    assert sum(check_schedule(seed) for seed in range(first, first + 50)) > 2000


@pytest.mark.parametrize("seed", [4338, 5034])
def test_a_round_that_two_timers_issued_is_recorded_as_the_robots_heard_it(seed):
    assert check_schedule(seed)


@pytest.mark.parametrize("seed", range(5))
def test_a_bad_radio_at_most_doubles_the_rounds(seed):
    clean = solve(ring())
    record = solve(ring(faults={"loss": 0.2, "delay": 0.03, "jitter": 0.02, "seed": seed}))
    assert record.x[-1] == pytest.approx(clean.x[-1], abs=2e-3)
    assert record.j[-1] <= 2 * clean.j[-1] and np.diff(record.L).max() <= 1e-12


def test_hold_waits_for_the_lost_robot_and_resumes():
    record = solve(ring(faults=OUTAGE))
    during = record.jumps[40]
    assert during.marks[2] == Mark.MISSED and during.waited == {1: (2,), 3: (2,)}
    assert record.summary()["converged"] and record.t[-1] > 11 and not find_rises(record)


def test_continue_drops_the_couplings_and_takes_the_robot_back():
    record = solve(ring(faults=OUTAGE, on_peer_lost="continue"))
    last_without = [jump for jump in record.jumps if jump.absent][-1]
    gradient = record.scenario.mission.task(last_without.decisions, frozenset([2])).evaluate(
        last_without.x
    )[1]
    assert np.abs(gradient).max() < 0.02
    assert record.x[-1] == pytest.approx(solve(ring()).x[-1], abs=2e-3)
    assert [rise.cause for rise in find_rises(record)] == ["r3 rejoined"]


def test_an_absent_robot_stays_an_obstacle():
    document = journey([[-2, 0], [0, 0.01]], [[2, 0], [0, 0.01]], on_peer_lost="continue")
    document["limits"], document["stop"] = {"radius": 0.2, "max_speed": 0.3}, {"rounds": 200}
    record = solve({**document, "faults": {"outages": [{"robot": "r2", "from": 0.5}]}})
    assert record.x[-1][:2] == pytest.approx([2, 0], abs=1e-3) and record.min_separation >= 0.4
    assert record.summary()["absent"] == ["r2"]


@pytest.mark.parametrize("count", [4, 40])
def test_an_agents_traffic_does_not_grow_with_the_team(count):
    heard = []

    class Counting(Network):
        def delays(self, sender, receiver, message):
            if receiver == 0 and isinstance(message, Block) and message.running:
                heard.append(message)
            return super().delays(sender, receiver, message)

    Counting(load_scenario(ring(count, stop={"rounds": 10}))).run()
    assert len(heard) == 2 * 10
