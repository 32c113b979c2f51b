"""Which blocks `replay` can check when a robot or a message is missing, and what it then says."""

import random

import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.analysis.bags.recording import read_recording
from hybrid_gd_ros.analysis.replay import Replay
from support.bags import EPOCH, Tape, tape, write_ours
from support.scenarios import ROOT, ring

GONE = ROOT / "test/fixtures/released/gone.mcap"  # r3 of three dies in round 4 of 80


class TapeOfBlocks(Tape):
    def tick(self):
        """Record no setpoints, so that a robot may be without an agent."""


def death(**more):
    """Return the messages of a ring whose r3 dies in round 4."""
    messages = []
    scenario = load_scenario(ring(3, stop={"rounds": 60, "tolerance": 1e-12}, **more))
    network = TapeOfBlocks(scenario, lambda *message: messages.append(message))
    while network.now < 12:
        network.step()
        if network.timers[0].next_round == 5:
            network.agents[2].clear()
    return messages


def test_the_survivors_of_a_death_are_checked(cli):
    found = cli("replay", GONE, "--json").json
    assert found["matches"] and found["conclusive"]
    assert (found["checked_blocks"], found["unchecked_blocks"]) == (2 * 81 + 4, 1)
    assert "r3 was silent in 76 of the rounds" in cli("replay", GONE).out


@pytest.mark.parametrize("number", [7, 40], ids=["while it waits", "once it goes on"])
def test_an_altered_block_of_a_survivor_is_caught(number):
    record = read_recording(GONE).record
    record.jumps[number].x[0] += 1e-6
    assert Replay(record, record.scenario).run().first_difference[:2] == (number, "r1")


def test_robots_that_wait_for_a_dead_one_are_checked(cli, tmp_path):
    found = cli("replay", write_ours(tmp_path / "bag", death()), "--json").json
    assert found["matches"] and found["checked_blocks"] > 100 and found["unchecked_blocks"] == 1


@pytest.mark.parametrize("seed", range(4))
def test_what_the_recorder_missed_round_a_death_is_no_difference(cli, tmp_path, seed):
    rng = random.Random(seed)
    messages = death(on_peer_lost="continue", faults={"loss": 0.1 * (seed % 2)})
    kept = [m for m in messages if m[0] < EPOCH + 0.1 or rng.random() > 0.4]
    found = cli("replay", write_ours(tmp_path / "bag", kept), "--json").json
    assert found["matches"] and found["checked_blocks"] > 10


def test_a_bag_that_is_mostly_unchecked_is_not_called_a_match(cli, tmp_path):
    messages = tape(load_scenario(ring(4, control_rate=1, stop={"rounds": 30})))[1]
    bag = write_ours(tmp_path / "bag", [m for m in messages if m[1] != "/r3/block"])
    said = cli("replay", bag).out
    assert "INCONCLUSIVE" in said and "match" not in said
    assert not cli("replay", bag, "--json").json["conclusive"]
