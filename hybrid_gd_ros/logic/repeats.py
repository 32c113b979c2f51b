"""Repair of lost messages within their round.

DDS's own repair comes too late for a round, so topics are best effort. While any robot reports
a loss, the timer repeats each trigger and robots answer every copy. Mere lateness repeats
nothing, since more traffic would only make it worse.
"""

from hybrid_gd_ros.descent.schedule import Schedule

COPIES = 5  # the most triggers a round on a lossy network
MEMORY = 50  # rounds that one reported loss keeps the repeats going
LEAST_SPACING = 0.005  # [s]; closer copies would overrun the queues, whose losses ask for more

LATE = 3  # rounds by which a block is late
CONGESTED = 0.5  # the share of late blocks above which the radio is congested


def copies(schedule: Schedule) -> int:
    """Return how many triggers a round has on a lossy network."""
    return max(1, min(COPIES, int(schedule.tau_min / (2 * LEAST_SPACING) + 1e-9)))


def copy_spacing(schedule: Schedule) -> float:
    """Return the time [s] between copies. All of them leave in the first half of τ_min."""
    return schedule.tau_min / (2 * copies(schedule))


class Repairs:
    """Decides how often the timer sends each trigger.

    Full queues lose messages too, and repeats would keep them full. So while much of the team
    answers rounds late, and for a while after, nothing is repeated.
    """

    def __init__(self, schedule: Schedule, robots: int) -> None:
        self._schedule = schedule
        self._robots = robots
        self._lossy_until = self._congested_until = -1
        self._late = 0.0  # the share of recent blocks that were

    def on_block(self, lossy: bool, age: int, number: int) -> None:
        """Take a block that comes `age` rounds after its own, while round `number` is next."""
        self._late += ((age >= LATE) - self._late) / (2 * self._robots)
        if lossy:
            self._lossy_until = number + MEMORY
        if self._late > CONGESTED:
            self._congested_until = number + 2 * MEMORY

    def copies(self, number: int) -> int:
        """Return how many triggers to send, while round `number` is next."""
        wanted = self._congested_until < number <= self._lossy_until
        return copies(self._schedule) if wanted else 1
