"""Tells the returns that the team's plans already allow for. Points are in the shared frame."""

from typing import Any

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.discs import Disc, Discs
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.logic.messages import Trigger
from hybrid_gd_ros.logic.step.snapshot import Snapshot
from hybrid_gd_ros.scenario.scenario import Scenario

WALL_SPACING = 0.04  # [m] between the points that stand for the walls
OFF_WALL = 0.09  # [m] by which a return may miss its wall: the pose's error, the map's, and noise
OFF_TEAMMATE = 0.11  # [m] beyond a teammate's margin, since both poses may be off
OFF_DISC = 0.015  # [m] by which a return may lie outside the seen obstacle that covers it


class KnownThings:
    """The walls, and what the last trigger said of teammates and seen obstacles."""

    def __init__(self, scenario: Scenario, robot: int) -> None:
        from scipy.spatial import cKDTree

        self._limits = scenario.limits
        self._robot = robot
        self._schedule = scenario.schedule
        self._walls: Any = None
        if floor := scenario.limits.floor:
            samples = floor.space.walls.sample(WALL_SPACING)[0]
            self._walls = cKDTree(as_pairs(floor.frame.outward(samples)))
        self._teammates: Array | None = None
        self._unheard: tuple[Disc, ...] = ()  # where teammates with own timers may have got to
        self.seen: tuple[Disc, ...] = ()

    @property
    def knows_team(self) -> bool:
        """Whether it has heard where the teammates are."""
        return self._teammates is not None

    def on_trigger(self, trigger: Trigger) -> None:
        """Take a trigger of the timer in charge."""
        self.seen = trigger.decisions.seen
        if snapshot := trigger.snapshot:
            self._teammates = np.delete(snapshot.corner + snapshot.offsets, self._robot)
            others = self._schedule.own.keys() - {self._robot, *trigger.absent}
            self._unheard = tuple(self._range_of(other, snapshot) for other in others)

    def _range_of(self, other: int, snapshot: Snapshot) -> Disc:
        limits = self._limits
        schedule = self._schedule
        steps = int(snapshot.ages[other]) * limits.reach(schedule.tau_max)
        driven = min(steps, limits.max_speed * schedule.longest(other))
        centre = snapshot.corner + complex(snapshot.offsets[other])
        return Disc(centre, float(limits.insets[other]) + driven + OFF_TEAMMATE)

    def may_be_teammate(self, points: Array, slack: Array) -> Array:
        """Tell which returns could be a robot that has driven on since it last talked."""
        return covered(points, slack, self._unheard)

    def lasting(self, points: Array, slack: Array) -> Array:
        """Tell which returns are walls or teammates, given how far [m] each may be misplaced."""
        if floor := self._limits.floor:
            most = OFF_WALL + slack.max(initial=0)
            depths = self._walls.query(as_pairs(points), distance_upper_bound=most)[0]
            depths[~floor.space.contains(floor.frame.inward(points))] = 0
        else:
            depths = self._limits.depth(as_pairs(points))
        known = depths < OFF_WALL + slack
        if self._teammates is not None and len(rest := np.flatnonzero(~known)):
            insets = np.delete(self._limits.insets, self._robot)
            gaps = np.abs(points[rest, None] - self._teammates) - insets
            known[rest] = gaps.min(axis=1, initial=np.inf) < OFF_TEAMMATE + slack[rest]
        return known


def covered(points: Array, slack: Array, discs: tuple[Disc, ...]) -> Array:
    """Tell which returns belong to these seen obstacles."""
    from scipy.spatial.distance import cdist

    if not (discs and len(points)):
        return np.zeros(len(points), bool)
    table = Discs(discs)
    span = np.abs(points - points[0]).max() + OFF_DISC + slack.max()
    near = np.abs(table.centres - points[0]) - table.radii < span
    distances = cdist(as_pairs(points), as_pairs(table.centres[near]))
    return (distances - table.radii[near]).min(axis=1, initial=np.inf) < OFF_DISC + slack
