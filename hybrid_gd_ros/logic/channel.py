"""How much of one Wi-Fi channel a team needs. docs/tasks/networks.md gives the assumptions."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.logic.agent.neighbourhood import Neighbourhood
from hybrid_gd_ros.scenario.scenario import Scenario

CAPACITY = 2500  # [frames/s] that a team may take of one channel
BESIDE_ROUNDS = 9  # [packets/s] of one robot: heartbeats, poses and DDS's own
FULLEST = 0.75  # the share of that capacity which repairs may fill
YIELDING = 2.5  # the share that a team gives up, for each share of its messages that is lost
MOST_STRETCH = 3.0


def packet_rates(scenario: Scenario) -> Array:
    """Return the packets a second on each robot's link, with no loss and everyone at the start."""
    schedule = scenario.schedule
    rounds = 2 / (schedule.tau_min + schedule.tau_max)
    talks = np.full(len(scenario.team), rounds)
    for robot, timer in () if schedule.talk else schedule.own.items():  # a rule may always talk
        talks[robot] = min(2 / sum(timer), rounds)
    rates = BESIDE_ROUNDS + rounds + talks
    for robot in range(len(rates)):
        senders = list(Neighbourhood(scenario, robot).inboxes)
        rates[robot] += talks[senders].sum()
        rates[senders] += talks[senders]
    return rates


class Budget:
    """Keeps repairs from filling a channel, which would then lose more and need more of them."""

    def __init__(self, scenario: Scenario) -> None:
        self._rates = packet_rates(scenario) - BESIDE_ROUNDS
        self._rounds = float(self._rates.sum())
        self._beside = BESIDE_ROUNDS * len(self._rates)

    def affords(self, copies: Array, stretch: float = 1.0) -> bool:
        """Tell whether so many copies of each robot's messages have room, in rounds so slowed."""
        return bool(copies @ self._rates / stretch + self._beside <= FULLEST * CAPACITY)

    def stretch(self, loss: float, copies: float) -> float:
        """Return by what factor to slow the rounds, so that their repairs have room.

        High loss may be the team's own doing, so it leaves less room. No loss never slows a team.
        """
        share = min(max(1 - YIELDING * loss, FULLEST / 2), FULLEST)
        room = max(share * CAPACITY - self._beside, self._rounds)
        lost = min(1 - (1 - loss) ** 2, 0.9) ** copies  # by way of the access point
        cost = copies + 2 * lost / (1 - lost) ** 2  # an ask and an answer, until both arrive
        return float(min(max(cost * self._rounds / room, 1), MOST_STRETCH))
