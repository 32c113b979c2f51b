"""Repair of lost messages within their round.

DDS's own repair comes too late for a round, so topics are best effort. While any robot reports
a loss, the timer repeats each trigger and robots answer every copy. Mere lateness repeats
nothing, since more traffic would only make it worse.
"""

from hybrid_gd_ros.maths.schedule import Schedule

COPIES = 5  # the most triggers a round on a lossy network
MEMORY = 50  # rounds that one reported loss keeps the repeats going
LEAST_SPACING = 0.005  # [s]; closer copies would overrun the queues, whose losses ask for more


def copies(schedule: Schedule) -> int:
    """Return how many triggers a round has on a lossy network."""
    return max(1, min(COPIES, int(schedule.tau_min / (2 * LEAST_SPACING) + 1e-9)))


def copy_spacing(schedule: Schedule) -> float:
    """Return the time [s] between copies. All of them leave in the first half of τ_min."""
    return schedule.tau_min / (2 * copies(schedule))
