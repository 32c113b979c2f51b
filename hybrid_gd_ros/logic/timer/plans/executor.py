"""A plan that is being driven: whether it still holds, and who no longer needs it."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.planning.meetings import touching
from hybrid_gd_ros.geometry.planning.passage import Passage
from hybrid_gd_ros.geometry.planning.work import Work
from hybrid_gd_ros.problem.decisions import Lead
from hybrid_gd_ros.problem.traffic import Solution, Traffic

PATIENCE = 30  # [rounds] in which no robot passes a waypoint, before the plan is given up
PATIENCE_TIME = 4.0  # [s]; the same. A base may need half of it to turn round
PATIENCE_WAY = 4.0  # [insets] that a robot could have driven; the same, for a slow one
LEAD_DIGITS = 3  # significant ones of the smallest inset, to which a lead is rounded


class PlanExecutor:
    """Leads the robots of a solution, until the update law can take over."""

    def __init__(self, solution: Solution, insets: Array) -> None:
        legs = [leg for part in solution.legs.values() for leg in part]
        self._passage = Passage(
            legs, insets, [robot for conflict in solution.legs for robot in conflict]
        )
        self._left = self._passage.left
        self._patience = np.array([PATIENCE, PATIENCE_TIME, PATIENCE_WAY * insets.max()])
        self._idle = np.zeros(3)  # in the same units
        self._digits = LEAD_DIGITS - 1 - int(np.floor(np.log10(insets.min())))

    @property
    def robots(self) -> list[int]:
        """The robots that are being led."""
        return self._passage.robots

    @property
    def done(self) -> bool:
        """Whether every robot is through."""
        return not self._left

    @property
    def stalled(self) -> bool:
        """Whether something that the plan did not foresee holds all its robots up."""
        return bool((self._idle > self._patience).all())

    def leads(self, traffic: Traffic, points: Array, period: float) -> tuple[Lead, ...]:
        """Take the team's last positions, and return where each robot is to head in this round."""
        leads = []
        for robot, point in self._passage.advance(points).items():
            if point is not None:
                point = complex(np.round(traffic.floor.frame.outward(point), self._digits))
            leads.append(Lead(robot, point))
        self._idle += 1, period, traffic.task.limits.reach(period)
        if self._passage.left < self._left:
            self._left = self._passage.left
            self._idle[:] = 0
        return tuple(leads)

    def obstructed(self, traffic: Traffic) -> bool:
        """Tell whether a temporary obstacle stands on what is left of the plan."""
        discs = traffic.floor.space.discs
        pad = traffic.task.limits.pad
        return any(
            (discs.depth(self._passage.rest(robot)) < traffic.insets[robot] - pad).any()
            for robot in self.robots
        )

    def review(self, traffic: Traffic, points: Array) -> Work[None]:
        """Release each robot whose own route is clear of every other's route and plan."""
        routes = yield from traffic.routes(points)
        led = self.robots
        owners = np.array([*range(len(routes)), *led])
        rests = [self._passage.rest(robot) for robot in led]
        touches = yield from touching([*routes, *rests], traffic.insets[owners])
        for robot in led:
            if not touches[robot, owners != robot].any():
                self._passage.release(robot)
