"""What lies under the robots in a picture: walls, areas, cells, edges and seen obstacles."""

import colorsys
from collections.abc import Collection, Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.scenario.scenario import Scenario

MOST_CELLS = 2000
MOST_EDGES = 5000
_TEN = (
    "1f77b4",
    "ff7f0e",
    "2ca02c",
    "d62728",
    "9467bd",
    "8c564b",
    "e377c2",
    "7f7f7f",
    "bcbd22",
    "17becf",
)


def colours(count: int) -> Array:
    """Give each robot a colour, as red, green and blue from 0 to 1."""
    if count <= len(_TEN):
        return np.array([list(bytes.fromhex(code)) for code in _TEN[:count]]) / 255
    return np.array([colorsys.hsv_to_rgb(0.85 * k / count, 0.8, 0.85) for k in range(count)])


def walls(scenario: Scenario) -> list[Array]:
    """Return rings of corners that have the free floor on their left."""
    limits = scenario.limits
    if limits.floor:
        return limits.floor.outlines
    return [] if limits.workspace is None else [limits.workspace]


def bounds(scenario: Scenario, points: Array) -> Array:
    """Return two corners of a plane view that holds these points, the walls and the areas."""
    areas = [t.demand.outline for t in scenario.terms if t.demand and not t.on_floor]
    points = np.concatenate([points, *walls(scenario), *areas])
    pad = 0.06 * (np.ptp(points, axis=0).max() or 1) + scenario.limits.radius
    return np.array([points.min(axis=0) - pad, points.max(axis=0) + pad])


class Moment(NamedTuple):
    """A team at one moment. The arrays are shaped like x."""

    decisions: Decisions
    absent: tuple[int, ...]
    eta: Array
    setpoints: Array
    bodies: Array
    headings: Mapping[int, float] = MappingProxyType({})  # [rad] of the bodies, where known


class Overlay(NamedTuple):
    """What a stage's terms and the lidars add to a picture, in the shared frame."""

    edges: Array  # pairs of robots
    areas: list[Array]
    cells: list[Array]
    seen: tuple[Disc, ...] = ()


class Overlays:
    """Gives the very same overlay for as long as it does not change."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._last: tuple[object, Overlay] | None = None

    def at(self, decisions: Decisions, eta: Array, absent: Collection[int] = ()) -> Overlay:
        """Return the overlay under these decisions, for a team that holds η."""
        optimisation = self._scenario.mission.optimisation_under(decisions)
        key: tuple[object, ...] = (optimisation,)
        if any(term.demand or term.proximity for term in optimisation.terms):
            moving = None if optimisation.written.convex else eta.tobytes()
            key = (optimisation, decisions.slots, decisions.frame, sorted(absent), moving)
        key += (decisions.seen,)
        if not self._last or self._last[0] != key:
            self._last = key, self._draw(decisions, eta, absent)
        return self._last[1]

    def _draw(self, decisions: Decisions, eta: Array, absent: Collection[int]) -> Overlay:
        task = self._scenario.mission.task(decisions)
        count = len(self._scenario.team)
        terms = [term for term in task.optimisation.assigned(decisions.slots) if term.demand]
        present = ~np.isin(np.arange(count), list(absent))
        cells = [
            cell
            for term in (terms if count <= MOST_CELLS else ())
            for cell in term.cells(task.local(eta), present)
        ]
        areas = [term.demand.outline for term in terms if term.demand and not term.on_floor]
        areas, cells = (
            [as_pairs(as_complex(task.shared(ring))) for ring in rings if len(ring)]
            for rings in (areas, cells)
        )
        return Overlay(
            task.optimisation.graph.edges(eta)[:MOST_EDGES], areas, cells, decisions.seen
        )
