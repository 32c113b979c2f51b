"""Plane geometry. A polygon is an array of corners in anticlockwise order."""

import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array


def following(polygon: Array) -> Array:
    """Return the corner after each corner."""
    return np.concatenate([polygon[1:], polygon[:1]])


def cross(u: Array, v: Array) -> Array:
    """Return the cross product of plane vectors, row by row."""
    return u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0]


def signed_area(polygon: Array) -> float:
    """Return the area, negative where the corners run clockwise."""
    local = polygon - polygon[0]
    return 0.5 * float(cross(local, following(local)).sum())


def is_concave(polygon: Array) -> bool:
    """Tell whether the outline turns right anywhere, by more than rounding."""
    if len(polygon) < 4:
        return False
    edges = following(polygon) - polygon
    return bool(cross(edges, following(edges)).min() < -1e-9 * (edges**2).max())


def outside(polygon: Array, points: Array) -> list[int]:
    """Return which points lie outside a simple polygon, by more than rounding."""
    from shapely.geometry import Point, Polygon
    from shapely.prepared import prep

    area = prep(Polygon(polygon).buffer(1e-9 * np.ptp(polygon, axis=0).max()))
    return [i for i, point in enumerate(points) if not area.intersects(Point(point))]


def clip(polygon: Array, normal: Array, offset: float) -> Array:
    """Keep the part where normal·p ≤ offset.

    Pieces of a concave polygon stay joined by edges of no width, which add nothing to integrals.
    """
    heights = (polygon @ normal - offset).tolist()
    if not heights or max(heights) <= 0:
        return polygon
    corners = polygon.tolist()
    kept = []
    (x0, y0) = corners[-1]
    h0 = heights[-1]
    for (x1, y1), h1 in zip(corners, heights, strict=True):
        if (h0 <= 0) != (h1 <= 0):
            along = h0 / (h0 - h1)
            kept.append((x0 + along * (x1 - x0), y0 + along * (y1 - y0)))
        if h1 <= 0:
            kept.append((x1, y1))
        x0 = x1
        y0 = y1
        h0 = h1
    return np.array(kept).reshape(-1, 2)


def walls(polygon: Array) -> tuple[Array, Array]:
    """Return unit normals and offsets such that a convex polygon is normals·p ≤ offsets."""
    edges = following(polygon) - polygon
    normals = np.column_stack([edges[:, 1], -edges[:, 0]]) / np.hypot(*edges.T)[:, None]
    return normals, (normals * polygon).sum(axis=1)


def nearest_point(polygon: Array, point: Array) -> Array:
    """Return the point of a simple polygon that is nearest to `point`."""
    from shapely.geometry import Point, Polygon
    from shapely.ops import nearest_points

    return np.array(nearest_points(Polygon(polygon), Point(point))[0].coords[0])


def project(wanted: Array, normals: Array, room: Array) -> Array:
    """Project a plane vector on {d : normals·d ≤ room}, where room ≥ 0, so that 0 is inside.

    Adds the most violated half-plane until none is left; the optimum then lies on its edge.
    """
    tolerance = 1e-13 * max(1.0, math.hypot(*wanted))
    d = wanted
    active: list[int] = []
    while len(room):
        excess = normals @ d - room
        worst = int(excess.argmax())
        if excess[worst] <= tolerance:
            break
        if worst in active:  # rounding in a set with no interior; standing still is always safe
            return np.zeros(2)
        foot = normals[worst] * room[worst]
        tangent = np.array([-normals[worst, 1], normals[worst, 0]])
        along = float(wanted @ tangent)
        for k in active:
            slope = normals[k] @ tangent
            left = room[k] - normals[k] @ foot
            if abs(slope) > 1e-14 and slope * along > left:
                along = left / slope
        d = foot + along * tangent
        active.append(worst)
    return d


def least_separation(before: Array, after: Array, radii: "Array | None" = None) -> float:
    """Return the least distance between points that all move straight from `before` to `after`.

    With `radii`, it is the least gap between the discs round them, negative where they overlap.
    """
    if len(before) < 2:
        return math.inf
    if len(before) <= 64:
        first, second = np.triu_indices(len(before), 1)
    else:
        from scipy.spatial import cKDTree

        tree = cKDTree(before)
        reach = tree.query(before, 2)[0][:, 1].min() + 2 * np.hypot(*(after - before).T).max()
        reach += 0 if radii is None else 2 * np.ptp(radii)
        first, second = tree.query_pairs(reach * 1.001, output_type="ndarray").T
    gap = before[first] - before[second]
    change = after[first] - after[second] - gap
    when = -(gap * change).sum(axis=1) / np.maximum((change**2).sum(axis=1), 1e-300)
    distances = np.hypot(*(gap + np.clip(when, 0, 1)[:, None] * change).T)
    if radii is not None:
        distances -= radii[first] + radii[second]
    return float(distances.min())


def close_pairs(points: Array, within: "float | Array") -> list[tuple[int, int]]:
    """Return the pairs of points that are less than `within` apart, which may differ by pair."""
    gaps = np.hypot(points[:, :1] - points[:, 0], points[:, 1:] - points[:, 1])
    return [(int(i), int(k)) for i, k in np.argwhere(np.triu(gaps < within, 1))]
