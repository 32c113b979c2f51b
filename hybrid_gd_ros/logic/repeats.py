"""How lost messages are repaired within their round, and how a link is measured for that.

DDS's own repair comes too late for a round, so topics are best effort. Whoever lacks a message
asks its sender, who repeats it to that one receiver. Only on a link that is too slow for asking
do copies go out unasked.
"""

from hybrid_gd_ros.descent.schedule import Schedule

COPIES = 5  # the most that go out unasked, the original included
COPY_SPACING = 0.005  # [s]; closer copies would overrun the queues
ASKS = 6  # the most for one message
ASK_SPACING = 0.015  # [s] at least
TOLERATED = 0.015  # the share of messages that asking may leave lost, before copies are sent
AIMED_AT = 0.004  # the share that may stay lost with copies

WINDOW = 100  # messages over which loss is averaged
LONGEST_GAP = 8  # messages; a longer gap is an outage, which says little of the link after it


class LossRate:
    """The share of one sender's messages that is lost, by serial numbers. Late is not lost."""

    def __init__(self) -> None:
        self._serial: int | None = None
        self._sent = self._heard = 2.0

    def on_serial(self, serial: int) -> None:
        """Take the number of a message that came. One far behind is a restarted sender's."""
        if self._serial is None or serial < self._serial - WINDOW // 2:
            self._serial = serial - 1
        news = min(max(serial - self._serial, 0), LONGEST_GAP)
        self._serial = max(self._serial, serial)
        kept = (1 - 1 / WINDOW) ** news
        self._sent = self._sent * kept + news
        self._heard = min(self._heard * kept + 1, self._sent)

    @property
    def share(self) -> float:
        """The recent loss, from 0 to 1."""
        return 1 - self._heard / self._sent


class Latency:
    """How long [s] an answer takes, smoothed as TCP smooths it."""

    def __init__(self) -> None:
        self.mean = self._deviation = 0.0
        self._count = 0

    def add(self, seconds: float) -> None:
        """Take one answer's time."""
        self._count = min(self._count + 1, 16)
        error = max(seconds, 0) - self.mean
        self.mean += error / self._count
        if self._count > 1:
            self._deviation += (abs(error) - self._deviation) / self._count

    def ask_times(self, period: float, *, hopeful: bool = True) -> list[float]:
        """Return when [s] in a round to ask for an overdue answer. Untimed links are asked once."""
        first = self.mean + 2 * self._deviation + ASK_SPACING
        spacing = max(self.mean, ASK_SPACING)
        times = (first + ask * spacing for ask in range(ASKS if hopeful and self._count else 1))
        return [time for time in times if time < period]


def copies_needed(loss: float, round_trip: Latency, schedule: Schedule) -> int:
    """Return how many copies of each message a link needs, beside the asks that it has time for."""
    usual = (schedule.tau_min + schedule.tau_max) / 2
    if round_trip.mean > 2 * schedule.tau_max:  # queues are full, and copies would keep them so
        return 1
    asks = len(round_trip.ask_times(usual - round_trip.mean))
    unrepaired = (1 - (1 - loss) ** 2) ** asks
    if loss * unrepaired <= TOLERATED:
        return 1
    most = max(1, min(COPIES, int(schedule.tau_min / (2 * COPY_SPACING) + 1e-9)))
    return next((n for n in range(1, most) if loss**n * unrepaired <= AIMED_AT), most)
