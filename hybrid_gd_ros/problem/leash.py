"""`limits.stay_connected`, a limit on edges. docs/how-it-works/algorithm.md has the proof."""

import math
from dataclasses import dataclass

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs
from hybrid_gd_ros.problem.graph import TeamGraph

SIDES = 64  # of the polygon that stands in for a disc; it gives up 0.12% of the radius
TAUT = 0.98  # of the length, from which an edge is said to hold its robots
_NORMALS = np.exp(2j * math.pi * (np.arange(SIDES) + 0.5) / SIDES)  # a corner lies along 1


@dataclass(frozen=True, eq=False)
class Leash:
    """Holds the edges of each stage's graph. One that is too long already gets no longer."""

    length: float  # [m] between blocks
    graphs: tuple[TeamGraph, ...]  # one a stage

    def graph(self, stage: int) -> TeamGraph:
        """Return the graph that is held in a stage. Live orders keep the last."""
        return self.graphs[min(stage, len(self.graphs) - 1)]

    def half_planes(self, here: complex, others: Array, pad: float) -> tuple[Array, Array]:
        """Return the normals and the room that keep a block near the midpoint of each edge.

        The block may move within a polygon that is inscribed in a disc round that midpoint. One
        corner lies straight out from the midpoint through the block, so the block is inside.
        """
        outward = (here - others[:, None]) / 2
        radii = np.maximum(self.length / 2 - pad, np.abs(outward))
        normals = np.exp(1j * np.angle(outward)) * _NORMALS
        room = radii * math.cos(math.pi / SIDES) - np.abs(outward) * _NORMALS.real
        return as_pairs(normals.ravel()), np.maximum(room.ravel(), 0)

    def measure(self, stage: int, x: Array) -> tuple[Array, Array]:
        """Return the edges that are held at x, and their lengths [m]."""
        edges = self.graph(stage).edges(x)
        return edges, edge_lengths(edges, x)

    def longer_than(self, share: float, stage: int, x: Array) -> list[str]:
        """Name the edges that are longer at x than this share of the length."""
        names = self.graph(stage).team.names
        edges, lengths = self.measure(stage, x)
        long = np.unique(np.sort(edges[lengths > share * self.length]), axis=0)
        return [f"{names[i]}-{names[k]}" for i, k in long]

    def holds(self, robot: int, pull: complex, stage: int, x: Array) -> bool:
        """Tell whether a taut edge keeps a robot from moving along `pull`."""
        others = self.graph(stage).neighbours(robot, x)
        apart = as_complex(x)[others] - as_complex(x)[robot]
        behind = (apart * pull.conjugate()).real < 0
        return bool((behind & (np.abs(apart) > TAUT * self.length)).any())


def edge_lengths(edges: Array, x: Array) -> Array:
    """Return the length [m] of each edge between blocks in the plane."""
    first, second = as_complex(x)[edges.T]
    return np.abs(first - second)
