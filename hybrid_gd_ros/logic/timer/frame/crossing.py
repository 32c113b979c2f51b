"""How a group gets past another: it breaks ranks, and forms again beyond it.

A frame carries its robots blindly. Out of ranks they pass, give way and follow plans.
"""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.shape.planner import ShapeRoute
from hybrid_gd_ros.problem.decisions import Goal, TeamFrame
from hybrid_gd_ros.problem.task import Task

LOOKOUT = 5  # poses ahead, an inset apart, in which a group looks for other robots

Pose = tuple[TeamFrame, ShapeRoute]  # a frame, and what is left of the route from there


def landing(task: Task, route: ShapeRoute, points: Array, *, stuck: bool) -> Pose | None:
    """Return the first clear pose beyond other groups' robots, if any are in the way.

    Args:
        task: The group's.
        route: The frame's way on.
        points: Two rows with a complex number for each robot: its block, and its place.
        stuck: Whether the group has stood for a while, so that something must be in its way.
    """
    frame = task.decisions.frame
    assert frame
    others = sorted(task.outsiders)
    insets = task.limits.insets
    arms = frame.to_team(task.places[task.present])
    needed = insets[task.present, None] + insets[others]

    def is_clear(pose: Pose, spots: Array) -> bool:
        gaps = np.abs(pose[0].to_shared(arms)[:, None] - spots[:, None, others])
        return bool((gaps >= needed).all())

    radius = float(np.abs(arms - frame.pivot).max())
    poses = _poses(frame, route, float(insets.min()), radius)
    ahead = list(islice(poses, LOOKOUT))
    if not stuck and all(is_clear(pose, points[:1]) for pose in ahead):
        return None
    last = ahead[-1]
    run = 0
    for last in poses:
        run = run + 1 if is_clear(last, points) else 0
        if run > 1:
            break
    return last


def _poses(frame: TeamFrame, route: ShapeRoute, spacing: float, radius: float) -> Iterator[Pose]:
    """Yield poses at most `spacing` [m] apart along a route, for a shape of this radius [m]."""
    for number, waypoint in enumerate(route):
        end = frame.at(Goal(waypoint.centre, waypoint.heading))
        way = abs(end.centre - frame.centre) + radius * abs(frame.turn_to(end))
        count = 1 if waypoint.apart else math.ceil(way / spacing)
        for step in range(1, count):
            yield frame.towards(end, step / count), route[number:]
        yield end, route[number + 1 :]
        frame = end
