"""The stages of the pipeline that act on one robot in the plane, after the update law."""

import cmath
import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.geometry.plane import as_pairs, capped, dot
from hybrid_gd_ros.logic.step import traffic
from hybrid_gd_ros.logic.step.intent import Intent, tidy
from hybrid_gd_ros.logic.step.snapshot import Snapshot
from hybrid_gd_ros.problem.limits import Limits

GRACE = 2  # rounds that a robot may go on stepping after its last block that the timer heard


class Surroundings(NamedTuple):
    """The team as a robot knows it in one round. Blocks are complex numbers."""

    number: int
    period: float
    points: Array  # of the whole team
    intents: Sequence[Intent]
    heard: Array  # the robots whose blocks are this round's
    lost: Array  # where absent robots were last heard
    snapshot: Snapshot | None


def _priority(robot: int, round_: float) -> float:
    """Break ties by name, so that no two robots' own priorities are close."""
    return round(round_, 1) + robot * 4e-5


class Steering:
    """Passes and gives way, caps the speed, and projects on the safe set."""

    def __init__(self, limits: Limits, tau_max: float) -> None:
        self._limits, self._step = limits, limits.reach(tau_max)
        self._tau_max = tau_max

    @property
    def range(self) -> float:
        """The distance [m] beyond which another robot's block cannot change a step."""
        return self._limits.clearance + traffic.ZONE * self._step

    def move(
        self,
        robot: int,
        wanted: complex,
        world: Surroundings,
        *,
        has_place: bool,
        carried: bool = False,
        routed: bool = False,
    ) -> tuple[complex, Mark, Intent]:
        """Return a robot's move, the last stage that changed it, and its next intent.

        A robot whose place is taken, or that has none, does not pass, press or sidestep: it would
        never come to rest. Nor does one press that the frame carries along with the others.
        `routed` says that `wanted` is the way round a wall.
        """
        limits, intent, here = self._limits, world.intents[robot], complex(world.points[robot])
        reach = limits.reach(world.period)
        walls = limits.inside_walls(here, reach)
        move, mark = capped(wanted, reach), Mark.CAPPED if abs(wanted) > reach else Mark.STEP
        if not limits.radius:
            safe = walls.project(move)
            return safe, mark if safe == move else Mark.BLOCKED, intent
        others = world.heard[np.abs(world.points[world.heard] - here) < self.range]
        others = others[others != robot]
        doubt = (GRACE + 1) * self._step
        cell = limits.cell(walls, here, as_pairs(world.points[others]), world.lost, doubt)
        pace, free = min(reach, limits.clearance), wanted if limits.floor else walls.project(wanted)
        way = abs(free)
        course = free / way if has_place and way > max(pace, limits.clearance) / 2 else 0j
        since = _priority(robot, world.number - way / pace)
        if way > pace and intent.push and not intent.yields:  # it keeps a priority of its own
            since = min(since, intent.since)

        veer = 0.0
        if course and world.snapshot:
            sizes = limits.clearance, self._step
            veer = traffic.passing_veer(robot, course, way, world.snapshot, sizes, queues=routed)
            veer = round(intent.veer + traffic.EASING * (veer - intent.veer), 4)
        if abs(veer) > 0.01:
            move, mark = capped(move, pace) * cmath.exp(-1j * veer), Mark.PASSED
        else:
            veer = 0.0
        senior = self._senior(robot, others, world)
        lanes = partial(self._lanes, here)
        own = walls.project(capped(move, pace)) if senior else move
        yielded, inherited = traffic.give_way(own, senior, world.period, lanes)
        if gives_way := inherited < math.inf:
            move, mark, since = capped(yielded, pace), Mark.GAVE_WAY, min(since, inherited)

        safe, blocked, tried = cell.project(move), 0, capped(walls.project(move), pace)
        if safe != move:
            mark = max(mark, Mark.BLOCKED)
            if course and not gives_way and abs(safe) < self._stuck(intent) * abs(tried):
                safe, blocked = traffic.sidestep(tried, safe, intent.blocked, cell.project)
                mark = Mark.SIDESTEP
                since = (
                    _priority(robot, world.number) if abs(blocked) >= traffic.PATIENCE else since
                )
        if mark > Mark.BLOCKED and dot(wanted, safe) >= abs(safe) ** 2:
            mark = Mark.BLOCKED  # such a move keeps the descent guarantee
        if not gives_way:  # it presses no further than it has still to go
            tried = capped(tried, abs(free - safe)) if has_place and (course or not carried) else 0j
        push = tidy(tried / world.period)
        return safe, mark, Intent(tidy(course), push, round(since, 7), veer, blocked, gives_way)

    def _lanes(self, here: complex, heading: complex) -> float:
        limits = self._limits
        if not limits.floor:
            return math.inf
        walls = limits.inside_walls(here, traffic.PLUGGED * limits.clearance)
        return traffic.width(walls, heading) / limits.clearance

    @staticmethod
    def _stuck(intent: Intent) -> float:
        return traffic.STUCK * (2 if intent.blocked else 1)

    def _senior(self, robot: int, others: Array, world: Surroundings) -> list[traffic.Near]:
        """Return the robots within the zone that go before this one."""
        found, rank = [], (world.intents[robot].since, robot)
        apart = (world.points[others] - world.points[robot]).tolist()
        for other, towards in zip(others.tolist(), apart, strict=True):
            intent = world.intents[other]
            zone = traffic.ZONE * min(abs(intent.push) * self._tau_max, self._step)
            if (intent.since, other) < rank and 0 < abs(towards) < self._limits.clearance + zone:
                depth = 1 - (abs(towards) - self._limits.clearance) / (zone or 1)
                found.append(traffic.Near(other, towards / abs(towards), depth, intent))
        return found
