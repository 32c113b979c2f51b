"""Lines through several corners."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array

MOST_POINTS = 100_000  # on one line; that is 10 km at 0.1 m
_TINY = 1e-200  # [m²]; keeps a segment of no length from dividing by zero


def to_segments(
    points: "Array | complex", starts: "Array | complex", ends: "Array | complex"
) -> Array:
    """Return the distances [m] from points to segments. The arguments broadcast."""
    ways = np.subtract(ends, starts)
    offsets = np.subtract(points, starts)
    along = (offsets * ways.conj()).real / (np.abs(ways) ** 2 + _TINY)
    return np.abs(offsets - np.minimum(np.maximum(along, 0), 1) * ways)


def length_of(line: Array) -> float:
    """Return a line's length [m]."""
    return float(np.abs(np.diff(line)).sum())


def at_distances(line: Array, distances: Array) -> Array:
    """Return the points that lie so far [m] along a line. Beyond its end, that is the end."""
    return np.interp(distances, np.append(0, np.cumsum(np.abs(np.diff(line)))), line)


def subdivided(line: Array, spacing: float) -> Array:
    """Return a line's corners, and points between them that are at most `spacing` [m] apart.

    On a line of absurd length, as from a wild pose, they lie further apart.
    """
    spacing = max(spacing, length_of(line) / MOST_POINTS)
    counts = np.ceil(np.abs(np.diff(line)) / spacing).astype(int)
    piece = np.repeat(np.arange(len(counts)), counts)
    share = (np.arange(len(piece)) - (np.cumsum(counts) - counts)[piece]) / counts[piece]
    return np.append(line[piece] + share * np.diff(line)[piece], line[-1])
