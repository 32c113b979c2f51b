"""Where a roadmap's nodes stand. All points are complex, in the floor's own frame."""

import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor import boundary
from hybrid_gd_ros.geometry.floor.space import Space
from hybrid_gd_ros.geometry.floor.walls import TOUCH, Walls, subdivide

SPARE = 0.001  # [m] beyond the inset, that every node keeps from the walls
BULGE = 0.006  # [m] by which the polygon round a corner may stand out from its arc
SKEW = 0.3183 + 0.3679j  # of a cell; sets lattices off the round numbers at which walls stand


def place_nodes(space: Space, inset: float, spacing: float) -> tuple[Array, Array, Array]:
    """Place corner nodes, at which shortest ways bend, and relays about `spacing` [m] apart.

    Returns:
        The points; the unit vector from the wall to each; and the sine of the greatest angle
        that a way through it can make with that wall, which is 1 for a relay.
    """
    walls = space.walls
    radius = inset + SPARE
    corners, outward, slant = _round_corners(walls, radius)
    fits = space.depth(corners) > inset + SPARE / 2
    corners = corners[fits]
    outward = outward[fits]
    slant = slant[fits]

    middles, owner = walls.sample(spacing)  # relays by the walls carry ways along narrow passages
    normals = 1j * walls.direction[owner]
    sides = middles + radius * normals
    fits = space.depth(sides) > inset + SPARE / 2
    rim = np.concatenate([sides[fits], corners])
    facing = np.concatenate([normals[fits], outward])
    relay = _one_to_a_cell(rim, facing, spacing)
    slant = np.where(relay, 1, np.concatenate([np.zeros(fits.sum()), slant]))
    kept = slant > 0

    inner = lattice(walls, spacing) if space.grid else rim[:0]
    inner = inner[space.contains(inner)]
    inner = inner[walls.distance(inner) > radius + spacing / 4]
    ones = np.ones(len(inner))
    return np.append(rim[kept], inner), np.append(facing[kept], ones), np.append(slant[kept], ones)


def round_discs(space: Space, inset: float) -> Array:
    """Draw a polygon round the circle on which a robot passes each temporary obstacle."""
    rings = []
    for centre, radius in zip(space.discs.centres, space.discs.radii + inset + SPARE, strict=True):
        count = math.ceil(math.pi / _half_angle(radius))
        half = math.pi / count
        rings.append(centre + radius / math.cos(half) * np.exp(2j * half * np.arange(count)))
    points = np.concatenate(rings)
    return points[space.depth(points) > inset + SPARE / 2]


def _half_angle(radius: float) -> float:
    """Return half the angle [rad] that one side of a polygon round an arc may span."""
    return min(math.pi / 8, math.acos(radius / (radius + BULGE)))


def lattice(walls: Walls, spacing: float) -> Array:
    """Return a square lattice over the box round the walls, in rows."""
    x, y = (
        np.arange(axis.min() + shift * spacing, axis.max(), spacing)
        for axis, shift in ((walls.start.real, SKEW.real), (walls.start.imag, SKEW.imag))
    )
    return (x + 1j * y[:, None]).ravel()


def _round_corners(walls: Walls, radius: float) -> tuple[Array, Array, Array]:
    """Draw a polygon round the arc on which a disc passes each corner that juts out."""
    turn = -np.angle(walls.direction[boundary.successors(walls.edges)] / walls.direction)
    juts = np.flatnonzero(turn > TOUCH)
    widest = 2 * _half_angle(radius)
    counts = np.ceil(turn[juts] / widest - TOUCH).astype(int)
    owner, share = subdivide(counts)
    wall = juts[owner]
    half = (turn[juts] / counts / 2)[owner]
    outward = 1j * walls.direction[wall] * np.exp(-1j * share * turn[wall])
    return walls.end[wall] + radius / np.cos(half) * outward, outward, np.sin(half) + 0.01


def _one_to_a_cell(points: Array, facing: Array, spacing: float) -> Array:
    """Mark the first point of each cell that faces each way, so that both sides of a wall count."""
    cell = points / spacing + SKEW
    side = np.floor(np.angle(facing * np.exp(1j)) / math.pi)
    keys = np.column_stack([np.floor(cell.real), np.floor(cell.imag), side]).astype(int)
    marked = np.zeros(len(points), bool)
    marked[np.unique(keys, axis=0, return_index=True)[1]] = True
    return marked
