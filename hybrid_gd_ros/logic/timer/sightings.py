"""Merges what the robots' lidars report into the one short list that the team plans round."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.problem.limits import Limits
from hybrid_gd_ros.problem.seen import MOST_SEEN, SIGHT, Sighting

SETTLING = 0.8  # [s] between two changes, in which every robot hears the list and reports anew
MEMORY = 60.0  # [s] for which an obstacle that nobody sees is kept
LONGEST_WAIT = 300.0  # [s] for which a team that is shut in waits for an obstacle to go
SAME_THING = 0.03  # [m] by which a disc may stand out of another, and still add nothing
OFF_TEAMMATE = 0.05  # [m] beyond a robot's radius, within which a disc's centre is that robot
NEARER = 1.0  # [m] that a new obstacle must be nearer to the team, to oust one from a full list
DOUBLINGS = 5  # at most, of the memory for something that was forgotten and is still there


@dataclass
class _Entry:
    seen: float  # [s] when it was last reported
    returns: int = 0  # how often it had been forgotten unseen, and then found again


class Sightings:
    """Its clock is the sum of the periods, so nothing is forgotten while the team is stopped.

    An obstacle that is forgotten and found again is kept twice as long. So a team that has a long
    way to another door does not turn back to the blocked one for ever.
    """

    def __init__(self, limits: Limits, seen: Iterable[Disc] = ()) -> None:
        self._radii = limits.radii
        self._entries = {disc: _Entry(0.0) for disc in seen}
        self._forgotten: deque[tuple[Disc, int]] = deque(maxlen=4 * MOST_SEEN)
        self._reports: dict[int, Sighting] = {}
        self._braked: dict[int, float] = {}  # when each robot last said that it had
        self._clock = 0.0
        self._changed = -SETTLING
        self._seen = tuple(self._entries)

    @property
    def may_go(self) -> bool:
        """Whether there are obstacles that are still worth waiting for."""
        return bool(self._seen) and self._clock - self._changed < LONGEST_WAIT

    @property
    def braking(self) -> list[int]:
        """The robots that an obstacle is slowing."""
        return [robot for robot, when in self._braked.items() if self._clock - when < SETTLING]

    def on_sighting(self, robot: int, sighting: Sighting) -> None:
        """Take a robot's newest report."""
        if len(self._radii) and self._radii[robot]:  # as every robot with a lidar has
            self._reports[robot] = sighting
            if sighting.braked:
                self._braked[robot] = self._clock

    def next_seen(self, x: Array, period: float) -> tuple[Disc, ...]:
        """Return the obstacles of the next round, for robots that stand at x."""
        self._clock += period
        if (self._reports or self._entries) and self._clock - self._changed >= SETTLING:
            self._drop()
            self._add(x)
            self._reports.clear()
            if tuple(self._entries) != self._seen:
                self._seen = tuple(self._entries)
                self._changed = self._clock
        return self._seen

    def _drop(self) -> None:
        """Forget what one robot sees through and none sees, and what has long been unseen."""
        there = {disc for report in self._reports.values() for disc in report.there}
        gone = {disc for report in self._reports.values() for disc in report.gone}
        for disc, entry in list(self._entries.items()):
            if disc in there:
                entry.seen = self._clock
            elif disc in gone:
                del self._entries[disc]
            elif self._clock - entry.seen > MEMORY * 2**entry.returns:
                self._forget(disc)

    def _add(self, x: Array) -> None:
        """Where two robots report one thing, the first has it. The other may add to it later."""
        from_others: list[Disc] = []
        for robot, report in self._reports.items():
            added = []
            for disc in report.there:
                if disc in self._entries or any(_gap(disc, other) < 0 for other in from_others):
                    continue
                points = as_complex(x)
                if self._is_news(disc, robot, points) and self._make_room(disc, points):
                    self._entries[disc] = _Entry(self._clock, self._returns(disc))
                    added.append(disc)
            from_others += added

    def _is_news(self, disc: Disc, robot: int, points: Array) -> bool:
        distances = np.abs(points - disc.centre)
        if distances[robot] > 2 * SIGHT:
            return False
        on_a_robot = distances < np.maximum(self._radii + OFF_TEAMMATE, disc.radius)
        if np.delete(on_a_robot, robot).any():
            return False
        return all(_gap(disc, known) + 2 * disc.radius > SAME_THING for known in self._entries)

    def _make_room(self, disc: Disc, points: Array) -> bool:
        if len(self._entries) < MOST_SEEN:
            return True

        def remoteness(other: Disc, returns: int) -> float:
            return float(np.abs(points - other.centre).min()) / 2**returns

        far = {known: remoteness(known, entry.returns) for known, entry in self._entries.items()}
        farthest = max(far, key=far.__getitem__)
        if far[farthest] < remoteness(disc, 0) + NEARER:
            return False
        self._forget(farthest)
        return True

    def _forget(self, disc: Disc) -> None:
        self._forgotten.append((disc, self._entries.pop(disc).returns))

    def _returns(self, disc: Disc) -> int:
        earlier = [returns + 1 for old, returns in self._forgotten if _gap(disc, old) < 0]
        return min(max(earlier, default=0), DOUBLINGS)


def _gap(one: Disc, other: Disc) -> float:
    return abs(one.centre - other.centre) - one.radius - other.radius
