"""Covers the outline of a thing with a few discs. Points are complex, in the shared frame."""

from collections.abc import Iterator

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.logic.follower.sight.scan import Says
from hybrid_gd_ros.logic.follower.sight.view import View
from hybrid_gd_ros.problem.seen import WIDEST, seen_disc

BULGE = 0.065  # [m] by which a disc may stand out in front of the returns that it covers
SMALLEST = 0.03  # [m]
SPARE = 0.01  # [m] added to a radius, for what the beams have missed
LARGEST = WIDEST - SPARE
SETBACKS = np.linspace(0, 0.75, 7)  # of a centre behind the outline, in lengths of its chord
SIZE_WEIGHT = 0.5  # of a disc's radius against its bulge; a round thing then gets its own circle


def cover(outline: Array, view: View) -> Iterator[Disc]:
    """Yield discs that hold these consecutive returns, the nearer ones first.

    A disc's centre lies behind the outline, where the rest of the thing must be. So the disc takes
    little of the free floor in front, and a door beside the thing stays open.
    """
    chord = outline[-1] - outline[0]
    middle = (outline[-1] + outline[0]) / 2
    behind = 1j * chord
    if (behind * (middle - view.lidar).conjugate()).real < 0:
        behind = -behind
    centres = middle + SETBACKS * behind
    distances = np.abs(outline - centres[:, None])
    radii = distances.max(axis=1)
    bulges = radii - distances.min(axis=1)
    costs = np.where((bulges <= BULGE) & (radii < LARGEST), bulges + SIZE_WEIGHT * radii, np.inf)
    for best in (costs.argmin(), 0):
        if costs[best] < np.inf:
            disc = seen_disc(centres[best], max(radii[best] + SPARE, SMALLEST))
            if len(outline) == 1 or view.evidence([disc])[0] != Says.FREE:
                yield disc
                return
    halves = np.split(outline, [_corner(outline)])
    for half in sorted(halves, key=lambda half: np.abs(half - view.here).min()):
        yield from cover(half, view)


def _corner(outline: Array) -> int:
    """Return where to cut an outline: at its sharpest bend, or else halfway along."""
    chord = outline[-1] - outline[0]
    local = (outline - outline[0]) * np.exp(-1j * np.angle(chord))
    bends = np.abs(local.imag)
    cut = bends.argmax() if bends.max() > BULGE else np.abs(local.real - abs(chord) / 2).argmin()
    return max(int(cut), 1)
