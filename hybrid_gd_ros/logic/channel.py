"""How much of one Wi-Fi channel a team needs. docs/networks.md gives the assumptions."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.logic.agent.neighbourhood import Neighbourhood
from hybrid_gd_ros.scenario.scenario import Scenario

CAPACITY = 2500  # [frames/s] that a team may take of one channel
BESIDE_ROUNDS = 9  # [packets/s] of one robot: heartbeats, poses and DDS's own


def packet_rates(scenario: Scenario) -> Array:
    """Return the packets a second on each robot's link, with no loss and everyone at the start."""
    schedule = scenario.schedule
    rounds = 2 / (schedule.tau_min + schedule.tau_max)
    talks = np.full(len(scenario.team), rounds)
    for robot, timer in schedule.own.items():
        talks[robot] = min(2 / sum(timer), rounds)
    rates = BESIDE_ROUNDS + rounds + talks
    for robot in range(len(rates)):
        senders = list(Neighbourhood(scenario, robot).inboxes)
        rates[robot] += talks[senders].sum()
        rates[senders] += talks[senders]
    return rates
