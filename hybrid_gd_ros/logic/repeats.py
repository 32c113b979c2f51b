"""Repair of lost messages within their round.

DDS's own repair comes too late for a round, so topics are best effort. While any robot reports
a loss, the timer repeats each trigger and robots answer every copy. Mere lateness repeats
nothing, since more traffic would only make it worse.
"""

from hybrid_gd_ros.maths.schedule import Schedule

COPIES = 5  # triggers a round on a lossy network
MEMORY = 50  # rounds that one reported loss keeps the repeats going


def copy_spacing(schedule: Schedule) -> float:
    """Return the time [s] between copies. All of them leave in the first half of τ_min."""
    return schedule.tau_min / (2 * COPIES)
