"""Plane vectors as complex numbers, so that a product turns one and a quotient takes a bearing."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array

SPREADING_STEPS = 200


def as_complex(x: Array) -> Array:
    """View blocks of two numbers as one complex number each."""
    return np.ascontiguousarray(x, float).reshape(-1).view(complex)


def as_pairs(points: "Array | complex") -> Array:
    """View complex numbers as rows of x and y."""
    return np.ascontiguousarray(points, complex).view(float).reshape(-1, 2)


def dot(u: complex, v: complex) -> float:
    """Return the inner product."""
    return u.real * v.real + u.imag * v.imag


def cross(u: complex, v: complex) -> float:
    """Return the cross product, which is positive where v points to the left of u."""
    return u.real * v.imag - u.imag * v.real


def capped(v: complex, length: float) -> complex:
    """Shorten a vector to at most this length."""
    return v if abs(v) <= length else v * (length / abs(v))


def spread_apart(points: Array, radii: Array) -> Array:
    """Push discs at these points apart until none overlaps. Their centre stays where it is."""
    needed = radii[:, None] + radii
    np.fill_diagonal(needed, 0)
    for _ in range(SPREADING_STEPS):
        apart = points[:, None] - points
        distances = np.abs(apart)
        if (distances >= needed).all():
            break
        short = (distances < needed) * (1.001 * needed - distances)
        points = points + (short * apart / np.maximum(distances, 1e-12)).sum(axis=1) / 3
    return points


def in_words(point: complex) -> str:
    """Write a point for people, to the millimetre."""
    return f"({round(point.real, 3) + 0.0:.10g}, {round(point.imag, 3) + 0.0:.10g})"
