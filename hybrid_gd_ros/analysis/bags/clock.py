"""The recorder's clock, which may have been set, or have recorded nothing for a while."""

from hybrid_gd_ros.common.phrases import duration, listed

REORDERING = 0.1  # [s] by which a recorder's threads may write messages out of order
DISAGREEMENT = 0.5  # [s] between two clocks' measures of one span, past which neither is trusted


class RecorderClock:
    """Turns the times of a bag's messages, in the order written, into times that never run back.

    A break is a step back, or a silence. A step forward looks like a silence.
    """

    def __init__(self, longest_silence: float) -> None:
        self.now = 0.0  # [s] since the bag's first message
        self.epoch = 0.0  # [s] that the recorder's clock read then
        self._longest_silence = longest_silence
        self._latest: int | None = None

    def advance(self, nanoseconds: int) -> float:
        """Take the next message's time. Return the leap [s] if it follows a break, or else 0."""
        if self._latest is None:
            self._latest = nanoseconds
            self.epoch = nanoseconds * 1e-9
        leap = (nanoseconds - self._latest) * 1e-9
        if -REORDERING <= leap <= 0:
            return 0.0
        self._latest = nanoseconds
        self.now += max(leap, 0)
        return 0.0 if 0 < leap <= self._longest_silence else leap


class Gaps:
    """Measures the time between one sender's stamps, where the recorder's clock bears it out."""

    def __init__(self) -> None:
        self.stamp = 0.0  # [s], the last
        self.doubted = 0  # gaps on which the two clocks disagreed
        self._heard: float | None = None

    def forget(self) -> None:
        """Measure nothing from the last stamp."""
        self._heard = None

    def measure(self, stamp: float, now: float) -> float | None:
        """Take a stamp and the recorder's time. Return the gap [s] since the last, if known."""
        gap = stamp - self.stamp
        heard = self._heard
        self.stamp = stamp
        self._heard = now
        if heard is None:
            return None
        if abs(gap - (now - heard)) > DISAGREEMENT:
            self.doubted += 1
            return None
        return gap


def breaks_in_words(leaps: list[float]) -> list[str]:
    """Say what became of the recorder's clock during a run."""
    notes = []
    if forward := listed((duration(leap) for leap in leaps if leap > 0), 4):
        notes.append(
            f"The bag's times leap forward by {forward}: nothing was recorded for that long, or "
            "the recorder's clock was set. No time or distance is measured across a leap."
        )
    if back := listed((duration(-leap) for leap in leaps if leap < 0), 4):
        notes.append(
            f"The recorder's clock was set back by {back}. Messages are taken in the order "
            "written, and no time is measured across that step."
        )
    return notes
