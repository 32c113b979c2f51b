"""Random starts that respect the `radius` and the walls."""

import random
from dataclasses import replace

import numpy as np

from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.limits import Limits
from hybrid_gd_ros.scenario.files.fields import Field

TRIES = 200  # draws for one robot, after which the square that they are drawn from grows
GROWTH = 1.3
MOST_GROWTHS = 40


def scatter(field: Field, team: Team, limits: Limits) -> Team:
    """Draw anew those starts of `layout: random` that are too near another or a wall."""
    points = team.start.reshape(-1, 2).copy()
    uniform = random.Random(field.get("seed", 1).integer() + 1).random
    centre = points.mean(axis=0)
    side = max(float(np.ptp(points, axis=0).max()), limits.clearance)
    low, high = np.full(2, -np.inf), np.full(2, np.inf)
    if limits.workspace is not None:
        low, high = limits.workspace.min(axis=0), limits.workspace.max(axis=0)
    elif limits.floor and limits.floor.bounded:
        low, high = limits.floor.bounds
    centre = np.clip(centre, low, high)

    def fits(robot: int) -> bool:
        own = limits.of(robot)
        point = points[robot]
        if limits.depth(point[None])[0] < own.inset:
            return False
        if limits.radius:
            apart = np.hypot(*(points[:robot] - point).T)
            if (apart < own.inset + limits.insets[:robot]).any():
                return False
        if not (limits.floor and limits.floor.bounded):
            return True
        return own.router.region(complex(*point)) == own.router.main_region

    growths = 0
    for robot in range(len(points)):
        tries = 0
        while not fits(robot):
            tries += 1
            if not tries % TRIES:
                side = max(side, 1e-3) * GROWTH
                growths = growths + 1
            if growths > MOST_GROWTHS:
                if not limits.misplaced(team, team.start):
                    return team  # the first draws lack their margins, as listed starts may
                raise field.error(
                    f"only {robot:,} of {len(points):,} random starts fit within the limits",
                    "Use fewer robots or a larger workspace, or a layout such as grid",
                )
            first, last = np.maximum(centre - side / 2, low), np.minimum(centre + side / 2, high)
            points[robot] = first + (last - first) * [uniform(), uniform()]
    return replace(team, start=points.ravel())
