"""The layers as plain data for `floor_view.js`, which draws the report and the live page."""

from pathlib import Path
from typing import Any

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.views.drawing.layers import Overlay, bounds, colours, walls

SCRIPT = Path(__file__).with_name("floor_view.js")


class Sheet:
    """A plane view that holds these x. Scalar blocks get a lane each."""

    def __init__(self, scenario: Scenario, xs: Array) -> None:
        self._scenario = scenario
        team = scenario.team
        self._box = bounds(scenario, team.points(xs, 2).reshape(-1, 2))
        self._lanes = np.zeros((len(team), 2))
        if team.dimension == 1:
            self._lanes[:, 1] = np.linspace(0, np.ptp(self._box[:, 0]) / 2, len(team))
            self._box[1, 1] += self._lanes[-1, 1]

    def ground(self) -> dict[str, Any]:
        """Return what never changes."""
        scenario = self._scenario
        floor = self._scenario.limits.floor
        shades = np.rint(255 * colours(len(scenario.team))).astype(np.uint8)
        return {
            "names": scenario.team.names,
            "colours": [f"#{bytes(shade).hex()}" for shade in shades],
            "radii": scenario.limits.radii.tolist(),
            "walls": _rings(walls(scenario)),
            "bounded": floor.bounded if floor else scenario.limits.walled,
            "planar": scenario.team.dimension != 1,  # or else y only tells the lanes apart
            "box": self._box.tolist(),
        }

    def points(self, x: Array) -> list[list[float]]:
        """Return each robot's point."""
        points = self._scenario.team.points(x, 2) + self._lanes
        return np.nan_to_num(points).round(4).tolist()

    def goal(self, decisions: Decisions) -> list[float] | None:
        """Return the goal's x, y and heading, if there is one."""
        goal = self._scenario.mission.goal(decisions)
        return goal and [goal.centre.real, goal.centre.imag, goal.heading or 0]


def overlay_data(overlay: Overlay) -> dict[str, Any]:
    """Return an overlay as lists."""
    return {
        "edges": overlay.edges.tolist(),
        "areas": _rings(overlay.areas),
        "cells": _rings(overlay.cells),
        "seen": [[disc.centre.real, disc.centre.imag, disc.radius] for disc in overlay.seen],
    }


def _rings(rings: list[Array]) -> list[list[list[float]]]:
    return [ring.round(3).tolist() for ring in rings]
