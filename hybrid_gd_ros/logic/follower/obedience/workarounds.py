"""Steers without a sort of command that has had no effect, where another sort will do."""

from dataclasses import replace

from hybrid_gd_ros.logic.follower.obedience.shortfall import Kind
from hybrid_gd_ros.problem.bases.base import Base


class Workarounds:
    """Holds the `base` to steer by: the scenario's, less what it has failed to do.

    It never reverses in place of driving forwards, since that would blind a bumper or cliff sensor.
    """

    def __init__(self, base: Base) -> None:
        self._given = self.base = base

    def on_lapse(self, kind: Kind, *, again: bool) -> None:
        """Take a failure. If it fails `again` at one place, the sort of command was not why."""
        if again and self.base != self._given:
            self.base = self._given
        elif kind is Kind.REVERSE:
            self.base = replace(self.base, reverse=False)
        elif kind is Kind.SIDEWAYS:
            self.base = replace(self.base, drive="differential")

    def warnings(self) -> list[str]:
        """Say what it does without."""
        found = []
        if self.base.reverse != self._given.reverse:
            found.append(
                "it did not move when told to reverse, so it turns round instead; if its base has "
                "a backup limit, as a Create 3 has, set `reverse: false` in its `base`"
            )
        if self.base.drive != self._given.drive:
            found.append(
                "it did not move when told to drive sideways, so it turns and drives forwards "
                "instead; if its base cannot, set `drive: differential` in its `base`"
            )
        return found
