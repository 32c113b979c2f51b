"""The minimiser of a convex objective within a convex workspace."""

import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.geometry import polygon

MOST_ITERATIONS = 5000


def constrained_minimiser(objective: Objective, workspace: Array, insets: Array) -> Array:
    """Keep each block its inset [m] inside, by accelerated projected gradient steps."""
    inner = {inset: _shrunk(workspace, inset) for inset in set(insets.tolist())}
    if any(len(corners) < 3 for corners in inner.values()):  # a robot does not fit
        return objective.team.start

    def inside(x: Array) -> Array:
        points = x.reshape(-1, 2).copy()
        for inset, corners in inner.items():
            points[insets == inset] = _nearest(corners, points[insets == inset])
        return points.ravel()

    x = y = inside(objective.minimiser)
    count = 0
    for _ in range(MOST_ITERATIONS):
        after = inside(y - objective.evaluate(y)[1] / objective.spectrum.K)
        if math.isclose(np.abs(after - y).max(), 0, abs_tol=1e-13 * (1 + np.abs(y).max())):
            return after
        count = 0 if (y - after) @ (after - x) > 0 else count + 1
        x, y = after, after + count / (count + 3) * (after - x)
    return x


def _shrunk(corners: Array, inset: float) -> Array:
    inner = corners
    for normal, offset in zip(*polygon.walls(corners), strict=True):
        inner = polygon.clip(inner, normal, offset - inset)
    return inner[(inner != polygon.following(inner)).any(axis=1)]


def _nearest(corners: Array, points: Array) -> Array:
    """Move each block that lies outside a convex polygon to its nearest point."""
    points = points.copy()
    normals, offsets = polygon.walls(corners)
    outside = np.flatnonzero((points @ normals.T > offsets).any(axis=1))
    edges = polygon.following(corners) - corners
    away = points[outside, None] - corners
    along = np.clip((away * edges).sum(axis=2) / (edges**2).sum(axis=1), 0, 1)
    gaps = away - along[..., None] * edges
    points[outside] -= gaps[np.arange(len(outside)), (gaps**2).sum(axis=2).argmin(axis=1)]
    return points
