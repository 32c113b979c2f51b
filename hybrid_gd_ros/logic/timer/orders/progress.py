"""How far the team has got with one order, and whether its bodies are there."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.logic.messages import recent
from hybrid_gd_ros.logic.step.obstacles import Absent, round_task
from hybrid_gd_ros.logic.timer.roster import Member
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.scenario.scenario import Scenario

MEASURE_EVERY = 0.4  # [s]; measuring routes takes time
NEARER = 0.002  # [m] that count as moving, and not as noise
SETTLING = 1.5  # [s] in which a body that comes no nearer has stopped; it may turn on the spot
STALL = 30.0  # [s] of standing, with a robot in trouble, after which an order has failed
STALL_ROUNDS = 20  # and at least this many of the longest periods


class Progress:
    """Every `now` is the timer's clock [s]."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.distance_left: float | None = None  # [m]
        self._longest = 0.0  # [m] that was ever left
        self._measured = -math.inf
        self._stood: tuple[float, Array] | None = None  # since when, and where
        self._nearest: dict[int, tuple[float, float]] = {}  # when each body was, and how near [m]

    @property
    def share(self) -> float:
        """How much of the way is done, from 0 to 1."""
        left = self.distance_left
        return 1 - left / self._longest if left is not None and self._longest else 0.0

    def measure(self, decisions: Decisions, absent: Absent, x: Array, now: float) -> None:
        """Find the longest way that any robot has left from x."""
        if recent(self._measured, now, MEASURE_EVERY):
            return
        self._measured = now
        task = round_task(self._scenario, decisions, absent).arrived()
        if task.objective.convex:
            left = float(task.ways(x)[task.present].max())
        else:  # no place is known ahead, but the centre's is
            frame = task.decisions.frame
            left = float(abs(frame.centre - as_complex(x).mean())) if frame else 0.0
        self.distance_left = left if math.isfinite(left) else None
        self._longest = max(self._longest, self.distance_left or 0.0)

    def stalled(self, x: Array, now: float, *, hindered: bool) -> bool:
        """Tell whether the blocks have stood for long at x, with a hindrance all the while."""
        if not (hindered and self._stood and np.abs(x - self._stood[1]).max() < NEARER):
            self._stood = now, x
        return now - self._stood[0] > max(STALL, STALL_ROUNDS * self._scenario.schedule.tau_max)

    def trailing(self, members: Sequence[Member], absent: Collection[int], now: float) -> list[str]:
        """Name the robots whose bodies have yet to reach their blocks, once those have arrived."""
        if not self._scenario.bases:
            return []
        names = self._scenario.team.names
        present = [k for k in range(len(members)) if k not in absent]
        return [names[k] for k in present if not self._is_there(k, members[k], now)]

    def _is_there(self, robot: int, member: Member, now: float) -> bool:
        """A follower leaves a small error alone, so a body also counts once it comes no nearer."""
        if not (member.beat and member.beat.body and member.block and recent(member.heard, now)):
            return False
        gap = math.dist(member.beat.body, member.block.x)
        since, least = self._nearest.get(robot, (now, math.inf))
        if gap < least - NEARER:
            since = now
            self._nearest[robot] = now, gap
        if gap > self._scenario.limits.margin / 2:
            self._nearest.pop(robot, None)
            return False
        return gap <= NEARER or now - since >= SETTLING
