"""Goals that leave a wall between two robots of a shape."""

import math

import numpy as np

from hybrid_gd_ros.geometry.plane import as_pairs, in_words
from hybrid_gd_ros.problem.task import Task


def wall_between(task: Task) -> str:
    """Name the nearest two robots that a wall parts at their places, if it parts any."""
    floor = task.lasting.floor
    names = task.objective.team.names
    if not (floor and task.objective.convex):
        return ""
    places = floor.frame.inward(task.places[task.members])
    lowest = as_pairs(places).min(axis=0)
    highest = as_pairs(places).max(axis=0)
    walls = floor.space.walls.between(complex(*lowest), complex(*highest), 0)
    hidden = np.array([~walls.in_sight(place, places, 0) for place in places.tolist()])
    if not hidden.any():
        return ""
    distances = np.where(hidden, np.abs(places[:, None] - places), math.inf)
    pair = task.members[sorted(divmod(int(distances.argmin()), len(places)))]
    first, second = (f"{names[robot]} at {in_words(task.places[robot])}" for robot in pair)
    return f"leaves a wall between {first} and {second}"
