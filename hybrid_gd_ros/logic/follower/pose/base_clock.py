"""How far a base's clock is from this host's, going by the stamps of its odometry."""

from collections import deque

AHEAD = 0.1  # [s] by which stamps may lead this host's clock
BEHIND = 1.0  # [s] by which they may trail it, since odometry may be slow to come
SAMPLES = 15


class BaseClock:
    """A base drops a stamped command that looks old, and never times out on one from the future."""

    def __init__(self) -> None:
        self._leads: deque[float] = deque(maxlen=SAMPLES)

    def on_stamp(self, stamp: float, own: float) -> None:
        """Take a stamp of the base's, and the stamp that this host would give now [s].

        Zero is no time: the base gives no stamps, or /clock has yet to reach this host.
        """
        if stamp and own:
            self._leads.append(stamp - own)

    @property
    def lead(self) -> float:
        """What to add to a command's stamp [s]. The quickest message shows it best."""
        lead = max(self._leads) if len(self._leads) == SAMPLES else 0.0
        return 0.0 if -BEHIND < lead < AHEAD else lead

    def warning(self) -> str:
        """Name a clock that is off."""
        if not (lead := self.lead):
            return ""
        return (
            f"its base's clock is about {abs(lead):.0f} s {'ahead of' if lead > 0 else 'behind'} "
            "this host's, so the follower stamps commands with the base's time; synchronise the "
            "two clocks, and check use_sim_time"
        ).replace("about 0 s", "under 1 s")
