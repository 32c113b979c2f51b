"""Versions of the rules by which robots move, so that an old bag replays as it ran.

A scenario file names no version, and runs under the newest. Labels and heartbeats say which one a
node follows, so a team of mixed versions does not start.

This table holds what the versions read differently in a scenario. `logic/step/pipeline.py` holds
each version's stages of the step.
"""

import math
from dataclasses import dataclass, replace

FIRST_RULES = 1  # of labels and heartbeats that name no version
RULES = 4  # the newest


@dataclass(frozen=True)
class Rules:
    """One version. The defaults are those of the newest."""

    version: int = RULES
    far: float = 100.0  # [m] from the origin, beyond which a team gets an origin of its own
    rounding_ulps: int = 16  # of the coordinates, that every limit leaves spare
    firmware_speed: bool = True  # False: a base drives as fast as its data sheet says
    fitted_starts: bool = True  # random starts are drawn again until they keep the limits
    fitted_places: bool = True  # places count as crowded where the workspace has moved them
    snapshots: bool = True  # False: triggers carry none, so with a radius all hear all
    own_radii: bool = True  # False: the column `radius` of the robots' CSV is not read
    absent_obstacles: bool = True  # False: routes ignore absent robots
    plans: bool = True  # False: the timer never plans for robots that jam
    jazzy_maps: bool = True  # False: a map's colours and threshold are read as on Humble
    nav2_ignores_yaw: bool = True  # False: a map is turned by its origin's yaw even under AMCL
    medial_routes: bool = True  # False: routes are the shortest even on a map full of specks
    leaves_absent: bool = True  # False: a robot that an absent one may have reached stands for good
    partial_anchors: bool = True  # False: with β = 0, places lie as if the team floated as one


_THIRD = Rules(version=3, leaves_absent=False, partial_anchors=False)
_SECOND = replace(
    _THIRD,
    version=2,
    own_radii=False,
    absent_obstacles=False,
    plans=False,
    jazzy_maps=False,
    nav2_ignores_yaw=False,
    medial_routes=False,
)
_FIRST = replace(
    _SECOND,
    version=1,
    far=math.inf,
    rounding_ulps=0,
    firmware_speed=False,
    fitted_starts=False,
    fitted_places=False,
    snapshots=False,
)
_OLDER = {1: _FIRST, 2: _SECOND, 3: _THIRD}


def rules_of(version: int) -> Rules:
    """Return the rules that a version number stands for."""
    return _OLDER.get(version, Rules())
