"""What a coverage term covers: a density on a polygon, or weighted points. Integrals are exact."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry import polygon

MOST_SEARCHED = 24  # robots for which both ways to cut are tried, at a cost of their square


class Moments(NamedTuple):
    """∫φ, ∫(q − p)φ and ∫‖q − p‖²φ about a point p."""

    mass: float
    first: Array
    second: float

    @property
    def spread(self) -> float:
        """∫‖q − centroid‖²φ."""
        return self.second - float(self.first @ self.first) / self.mass


@dataclass(frozen=True, eq=False)
class Demand(ABC):
    """A density φ within an outline."""

    outline: Array

    def cut(self, normal: Array, offset: float) -> "Demand":
        """Keep the part where normal·q ≤ offset."""
        return replace(self, outline=polygon.clip(self.outline, normal, offset))

    @abstractmethod
    def moments(self, about: Array) -> Moments:
        """Integrate φ."""

    @abstractmethod
    def split(self, axis: int, share: float) -> tuple["Demand", "Demand"]:
        """Divide across an axis, so that the lower part holds this share of the mass."""

    @abstractmethod
    def lure(self, site: Array, sites: Array) -> Array:
        """Return a place where a robot whose cell is empty would gain one."""


@dataclass(frozen=True, eq=False)
class Density(Demand):
    """φ(q) = background + Σ peak·exp(−‖q − at‖²/2σ²). A row of `spots` is (x, y, σ, peak)."""

    background: float
    spots: Array

    def at(self, points: Array, blur: float = 0.0) -> Array:
        """Return φ at these points, whatever the outline. Detail under `blur` [m] may be lost."""
        values = np.full(points.shape[:-1], self.background)
        for x, y, sigma, peak in self.spots:
            values += peak * np.exp(-((points - (x, y)) ** 2).sum(axis=-1) / (2 * sigma**2))
        return values

    def moments(self, about: Array) -> Moments:
        if len(self.outline) < 3:
            return Moments(0.0, np.zeros(2), 0.0)
        u = self.outline - about
        v = polygon.following(u)
        twice = self.background * polygon.cross(u, v)
        mass = twice.sum() / 2
        first = twice @ (u + v) / 6
        second = twice @ (u * u + u * v + v * v).sum(axis=1) / 12
        for x, y, sigma, peak in self.spots:
            centre = np.array([x, y]) - about
            m0, m1, m2 = _standard_normal((u - centre) / sigma)
            scale = peak * 2 * math.pi * sigma**2
            mass += scale * m0
            first = first + scale * (sigma * m1 + m0 * centre)
            second += scale * (sigma**2 * m2 + 2 * sigma * m1 @ centre + m0 * centre @ centre)
        return Moments(float(mass), first, float(second))

    def split(self, axis: int, share: float) -> tuple[Demand, Demand]:
        from scipy.optimize import brentq

        normal = np.eye(2)[axis]
        corner = self.outline[0]
        wanted = share * self.moments(corner).mass
        low, high = self.outline[:, axis].min(), self.outline[:, axis].max()
        at = brentq(lambda a: self.cut(normal, a).moments(corner).mass - wanted, low, high)
        return self.cut(normal, at), self.cut(-normal, -at)

    def lure(self, site: Array, sites: Array) -> Array:
        if not self.background:
            site = self.spots[np.hypot(*(self.spots[:, :2] - site).T).argmin(), :2]
        return polygon.nearest_point(self.outline, site)


def _standard_normal(corners: Array) -> Moments:
    """Integrate the standard normal density over a polygon, edge by edge.

    The mass of the triangle from the origin to an edge is a difference of Owen's T function.
    The other moments follow from the divergence theorem, since ∇φ = −qφ.
    """
    from scipy.special import ndtr, owens_t

    edges = polygon.following(corners) - corners
    lengths = np.hypot(*edges.T)
    real = lengths > 0
    corners = corners[real]
    lengths = lengths[real]
    tangents = edges[real] / lengths[:, None]
    normals = np.column_stack([tangents[:, 1], -tangents[:, 0]])
    height = (corners * normals).sum(axis=1)
    begin = (corners * tangents).sum(axis=1)
    ends = np.array([begin, begin + lengths])
    slopes = ends / np.maximum(np.abs(height), 1e-100)
    wedges = np.arctan(slopes) / (2 * math.pi) - owens_t(height, slopes)
    mass = float(np.sign(height) @ (wedges[1] - wedges[0]))
    flux = np.exp(-(height**2) / 2) / math.sqrt(2 * math.pi) * (ndtr(ends[1]) - ndtr(ends[0]))
    return Moments(mass, -flux @ normals, 2 * mass - float(flux @ height))


@dataclass(frozen=True, eq=False)
class Points(Demand):
    """φ = Σ weight·δ(q − point)."""

    points: Array
    weights: Array

    def cut(self, normal: Array, offset: float) -> Demand:
        kept = self.points @ normal <= offset
        outline = polygon.clip(self.outline, normal, offset)
        return Points(outline, self.points[kept], self.weights[kept])

    def moments(self, about: Array) -> Moments:
        away = self.points - about
        second = float(self.weights @ (away**2).sum(axis=1))
        return Moments(float(self.weights.sum()), self.weights @ away, second)

    def split(self, axis: int, share: float) -> tuple[Demand, Demand]:
        order = np.lexsort((self.points[:, 1 - axis], self.points[:, axis]))
        points = self.points[order]
        weights = self.weights[order]
        before = np.cumsum(weights) - weights
        lower = np.clip(share * weights.sum() - before, 0, weights)  # one point may be shared
        normal = np.eye(2)[axis]
        at = points[lower > 0][-1, axis]

        def side(sign: int, part: Array) -> Points:
            outline = polygon.clip(self.outline, sign * normal, sign * at)
            return Points(outline, points[part > 0], part[part > 0])

        return side(1, lower), side(-1, weights - lower)

    def lure(self, site: Array, sites: Array) -> Array:
        from scipy.spatial import cKDTree

        return self.points[(self.weights * cKDTree(sites).query(self.points)[0] ** 2).argmax()]


def divide(demand: Demand, sites: Array) -> list[Demand]:
    """Divide into parts of equal mass, one a site, by cutting across the longer side.

    Sites keep their order along each cut, so robots seldom cross. Voronoi cells of the starts
    would be empty for robots in a clump or outside the area.
    """
    count = len(sites)
    if count == 1:
        return [demand]
    if count <= MOST_SEARCHED and polygon.is_concave(demand.outline):  # its sides are no guide
        first, second = (_divide_across(demand, sites, axis, count // 2) for axis in (0, 1))
        return second if _spread(second) < _spread(first) * (1 - 1e-6) else first
    extent = np.ptp(demand.outline, axis=0) if len(demand.outline) else np.zeros(2)
    axis = int(extent[1] > extent[0] * (1 + 1e-6))
    aspect = extent.max() / max(extent.min(), extent.max() / count, 1e-300)
    strips = max(round(math.sqrt(count * aspect)), 2)  # of cells that are nearly square
    return _divide_across(demand, sites, axis, max(round(count * (strips // 2) / strips), 1))


def _divide_across(demand: Demand, sites: Array, axis: int, below: int) -> list[Demand]:
    order = np.argsort(sites[:, axis], kind="stable")
    lower, upper = demand.split(axis, below / len(sites))
    parts = divide(lower, sites[order[:below]]) + divide(upper, sites[order[below:]])
    return [parts[place] for place in np.argsort(order)]


def _spread(parts: list[Demand]) -> float:
    about = next((part.outline[0] for part in parts if len(part.outline)), np.zeros(2))
    return sum(part.moments(about).spread for part in parts)


def voronoi_cell(demand: Demand, sites: Array, site: int) -> Demand:
    """Return the part that is nearer to one site than to the others."""
    here = sites[site]
    towards = sites - here
    gaps = np.hypot(*towards.T)
    for other in np.argsort(gaps, kind="stable"):
        if not gaps[other]:
            continue
        if not len(demand.outline) or gaps[other] > 2 * np.hypot(*(demand.outline - here).T).max():
            break
        normal = towards[other] / gaps[other]
        demand = demand.cut(normal, normal @ here + gaps[other] / 2)
    return demand
