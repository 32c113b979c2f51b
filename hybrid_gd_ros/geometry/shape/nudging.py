"""Pushing poses off the walls, so that a coarse search finds gaps that the shape only just fits."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.planning.work import Work
from hybrid_gd_ros.geometry.shape.fit import Fit
from hybrid_gd_ros.geometry.shape.poses import ShapePoses

OVERSHOOT = 0.05  # [grains] beyond what is needed, so that a few pushes are enough
PROBE = 0.2 * np.array([1, -1, 1j, -1j])  # [grains]; where the slope of the depth is measured


def nudge(
    fit: Fit, starts: ShapePoses | None, ends: ShapePoses, *, most: float, pushes: int
) -> Work[Array]:
    """Shift and turn the `ends` in place until they fit. Return which of them do.

    Args:
        fit: The shape and the floor.
        starts: If given, the straight move from each must be clear as well.
        ends: The poses to push.
        most: How far [m] a pose may be pushed in all.
        pushes: How often.
    """
    fits = np.zeros(len(ends.centres), bool)
    left = np.arange(len(fits))
    pushed = np.zeros(len(fits))
    for push in range(pushes + 1):
        lasts = ends.take(left)
        firsts = starts.take(left) if starts else lasts
        rooms, robots, shares = fit.tightest(firsts, lasts)
        yield fit.bill()
        fits[left] = rooms >= 0
        depths = (OVERSHOOT * fit.grain - rooms) / shares  # the start of a move stays put
        pushed[left] += depths
        again = (rooms < 0) & (pushed[left] < most)
        left = left[again]
        if push == pushes or not len(left):
            break
        tight = firsts.towards(lasts, shares).take(again)
        shifts, turns = _away(fit, tight, robots[again])
        ends.centres[left] += depths[again] * shifts
        ends.headings[left] += depths[again] * turns
    return fits


def _away(fit: Fit, poses: ShapePoses, robots: Array) -> tuple[Array, Array]:
    """Return the least shift [m] and turn [rad] that take a robot of each pose 1 m off its wall."""
    arms = np.exp(1j * poses.headings) * fit.arms[robots]
    probes = (poses.centres + arms)[:, None] + PROBE * fit.grain
    east, west, north, south = fit.depth(probes).T
    normals = np.exp(1j * np.arctan2(north - south, east - west))
    levers = (normals.conj() * 1j * arms).real / fit.size
    shares = 1 / (1 + levers**2)
    return shares * normals, shares * levers / fit.size
