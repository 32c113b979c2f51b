"""The robots' places on a floor: how far each is, and why one cannot be reached."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs, in_words
from hybrid_gd_ros.problem.limits import Limits


class Destinations:
    """Complex `places` under limits that have a floor. Only the `present` robots go to them."""

    def __init__(
        self, limits: Limits, names: Sequence[str], places: Array, present: Array, members: Array
    ) -> None:
        assert limits.floor
        self._limits = limits
        self._floor = limits.floor
        self._names = names
        self._places = places
        self._present = present
        self._members = members

    def ways(self, x: Array) -> Array:
        """Return each robot's way [m] from x; infinity if it has none, and 0 if it is absent."""
        points = as_complex(x).tolist()
        places = self._places.tolist()
        ways = np.zeros(len(points))
        for robot in self._present.tolist():
            ways[robot] = self._limits.of(robot).router.way(points[robot], places[robot])[1]
        return ways

    @cached_property
    def covered(self) -> Array:
        """Whether a temporary obstacle is too near the place of each robot that is present."""
        depths = self._floor.space.discs.depth(self._floor.frame.inward(self._places))
        too_near = depths < self._limits.insets - self._limits.pad
        return too_near & np.isin(np.arange(len(too_near)), self._present)

    def obstruction(self, x: Array) -> str:
        """Say which temporary obstacles keep robots that are now at x from their places."""
        floor = self._floor
        points = as_complex(x).tolist()
        found: dict[str, list[str]] = {}
        for robot in np.flatnonzero(self._cut_off(x) | self.covered).tolist():
            name = self._names[robot]
            place = complex(self._places[robot])
            if self.covered[robot]:
                disc = min(floor.discs, key=lambda disc: abs(disc.centre - place) - disc.radius)
                found.setdefault(f"{disc} stands on the place of", []).append(name)
            elif discs := floor.blockers(points[robot], place, self._limits.of(robot).inset):
                found.setdefault(f"{discs[0]} blocks the only way for", []).append(name)
        return "; ".join(f"{what} {listed(robots)}" for what, robots in found.items())

    def misfit(self, x: Array) -> str:
        """Say which walls keep a team that is now at x from standing there, or getting there."""
        limits = self._limits
        depths = limits.depth(as_pairs(self._places))
        too_near = depths < limits.insets - limits.pad
        if robots := self._members[too_near[self._members]].tolist():
            why = self._too_near_a_wall(robots[0], depths[robots[0]])
        elif robots := np.flatnonzero(self._cut_off(x)).tolist():
            why = self._out_of_reach(robots[0], as_complex(x)[robots[0]])
        else:
            return ""
        others = listed(self._names[robot] for robot in robots[1:])
        return f"{why}; likewise for {others}" if others else why

    def _cut_off(self, x: Array) -> Array:
        """Tell which robots are present, and have no way from x."""
        points = as_complex(x).tolist()
        places = self._places.tolist()
        found = np.zeros(len(points), bool)
        for robot in self._present.tolist():
            found[robot] = not self._limits.of(robot).router.reaches(points[robot], places[robot])
        return found

    def _too_near_a_wall(self, robot: int, depth: float) -> str:
        where = "is in a wall, or off the known floor"
        if depth > 0:
            where = f"is {depth:.3f} m from a wall, and needs {self._limits.insets[robot]:.3f} m"
        return f"the team cannot stand there: {self._place(robot)} {where}"

    def _out_of_reach(self, robot: int, here: complex) -> str:
        why = f"{self._place(robot)} cannot be reached from {in_words(here)}"
        width = self._limits.of(robot).clearance
        return f"{why} by any way that is {width:.3g} m wide" if width else why

    def _place(self, robot: int) -> str:
        return f"{self._names[robot]}'s place {in_words(self._places[robot])}"
