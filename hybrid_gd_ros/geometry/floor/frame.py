"""A floor's own frame, in which neither a far origin nor a turned map changes any result."""

from typing import Any, NamedTuple


class FloorFrame(NamedTuple):
    """Where the frame lies in the shared one [m], and its x axis as a unit complex number."""

    origin: complex
    turn: complex

    def inward(self, points: Any) -> Any:
        """Take one complex point or an array of them from the shared frame to this one."""
        return (points - self.origin) * self.turn.conjugate()

    def outward(self, points: Any) -> Any:
        """Take one complex point or an array of them from this frame to the shared one."""
        return points * self.turn + self.origin
