"""Refuses a pose that is absurdly far from everything that the scenario names."""

import math
from functools import cached_property

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.problem.bases.base import Pose
from hybrid_gd_ros.scenario.scenario import Scenario

LEAST_REACH = 50.0  # [m]; a robot may be put down anywhere in a large hall
MOST_REACH = 1000.0  # [m], however far the starts and goals are from each other


class Site:
    """The ground within the walls, and round the starts and goals, wherever their origin is."""

    def __init__(self, scenario: Scenario, robot: int) -> None:
        self._scenario = scenario
        self._name = scenario.team.names[robot]
        self._start = scenario.bases[robot].start
        self._on_odometry = scenario.bases[robot].pose == "odometry"

    def objection(self, pose: Pose, driven: float = 0.0) -> str:
        """Say why a robot cannot be at a pose, if it has `driven` [m] since it was on its mark."""
        away = pose.distance(self._start)
        if away < LEAST_REACH + driven or self._covers(complex(pose.x, pose.y)):
            return ""
        distance = f"{away:.0f} m" if away < 1000 else f"{away / 1000:.6g} km"
        evidence = f"it reads {pose}, which is {distance} from its start at {self._start}"
        if self._on_odometry:
            advice = (
                "its odometry did not begin at zero there; restart its base on its mark, set "
                "base.odom_origin, or put it on its mark and run"
            )
        else:
            advice = (
                "its pose has another frame or unit than the scenario; correct the pose or the "
                "robot's `start`, or if the reading is right, run"
            )
        return f"its pose cannot be right: {evidence}, so {advice} `hybrid-gd mark {self._name}`"

    def _covers(self, point: complex) -> bool:
        limits = self._scenario.limits
        corners = limits.floor.segments if limits.floor else limits.workspace
        if corners is not None and len(corners := np.reshape(corners, (-1, 2))):
            here = np.array([point.real, point.imag])
            if (corners.min(axis=0) <= here).all() and (here <= corners.max(axis=0)).all():
                return True
        extent = math.hypot(np.ptp(self._named.real), np.ptp(self._named.imag))
        return bool(np.abs(self._named - point).min() < np.clip(extent, LEAST_REACH, MOST_REACH))

    @cached_property
    def _named(self) -> Array:
        """The starts and goals, as complex numbers."""
        scenario = self._scenario
        points = [as_complex(scenario.team.start)]
        if not scenario.objective.smooth:  # or the search would hold up the control loop
            points.append(as_complex(scenario.objective.minimiser))
        points += [np.array([stage.goal.centre]) for stage in scenario.mission.stages if stage.goal]
        return np.concatenate(points)
