"""When the timer repeats its triggers, and what it says while the team gathers."""

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.messages import Block
from hybrid_gd_ros.logic.repeats import COPIES, MEMORY, Repairs
from hybrid_gd_ros.simulation.network import Network
from support.chaos import run_until
from support.scenarios import ring, spread


def after(ages):
    repairs = Repairs(load_scenario(ring()).schedule, len(ages))
    for age in ages * 5:
        repairs.on_block(True, age, 10)
    return repairs


def test_losses_are_repaired_though_one_robot_is_late():
    repairs = after([0, 1, 0, 9, 0, 1])
    assert repairs.copies(11) == COPIES and repairs.copies(11 + MEMORY) == 1


def test_losses_from_full_queues_are_not_repaired_until_those_have_long_drained():
    repairs = after([4] * 6)
    assert {repairs.copies(number) for number in range(11, 11 + MEMORY)} == {1}
    for _ in range(30):
        repairs.on_block(False, 0, 10)
    repairs.on_block(True, 0, 10 + 2 * MEMORY)
    assert repairs.copies(11 + 2 * MEMORY) == COPIES


def test_robots_do_not_all_listen_to_one_that_the_timer_has_yet_to_hear():
    class Late(Network):
        def delays(self, sender, receiver, message):
            return [] if sender == 0 and isinstance(message, Block) else [0.001]

    network = Late(load_scenario(spread(9)))
    run_until(network, lambda: network.now > 5)
    assert sorted(network.agents[4][0].neighbourhood.inboxes) == [3, 5]
