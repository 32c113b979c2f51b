"""Robots agree on one point."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.parts import Quadratic, Smooth
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.graph import Proximity, squared_gaps
from hybrid_gd_ros.problem.term import Term
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.terms.graph import read_graph, read_proximity
from hybrid_gd_ros.scenario.terms.members import read_members


class Consensus(Term):
    """½ w Σ_edges w_ik ‖x_i − x_k‖². Under `within: R`, each pair that is no edge adds ½ w R²."""

    KEYS: tuple[str, ...] = ("graph", "weight", "robots")

    def __init__(self, field: Field, team: Team) -> None:
        super().__init__(team)
        field.keys(*self.KEYS)
        self.members = read_members(field.get("robots"), team)
        self.offset = np.zeros(len(team.start))
        self._weight = field.get("weight", 1).positive()
        if isinstance(field.get("graph").value, dict):
            self.proximity = read_proximity(field.get("graph"), self.members, team)
            return
        self.edges, weights = read_graph(field.get("graph"), self.members, team)
        self._weights = weights * self._weight
        unequal = team.sizes[self.edges[:, 0]] != team.sizes[self.edges[:, 1]]
        if unequal.any():
            first, second = (team.names[i] for i in self.edges[unequal.argmax()])
            raise field.get("graph").error(
                f"joins {first} and {second}, whose blocks differ in size",
                "Join only robots with equally long starts; `robots` picks some of the team",
            )

    def part(self, present: Array) -> Quadratic | Smooth:
        if self.proximity:
            members = self.members[present[self.members]]
            return self._among(replace(self.proximity, members=members))
        kept = present[self.edges].all(axis=1)
        edges = self.edges[kept]
        size = len(self.offset)
        i = self.team.coordinates(edges[:, 0])
        k = self.team.coordinates(edges[:, 1])
        w = np.repeat(self._weights[kept], self.team.sizes[edges[:, 0]])
        adjacency = sparse.csr_matrix((w, (i, k)), shape=(size, size))
        degrees = np.bincount(i, w, size) + np.bincount(k, w, size)
        laplacian = (sparse.diags(degrees.astype(float)) - adjacency - adjacency.T).tocsr()
        apart = self.offset[i] - self.offset[k]
        offset = self.offset
        origin = self.team.origin
        if origin is not None:  # the shape may stand anywhere, so put it there
            first = np.resize(offset[self.team.block(self.members[0])], size)
            offset = offset - first + origin
        c = 0.5 * float(w @ apart**2)
        return Quadratic(laplacian, -(laplacian @ self.offset), c, (offset, 0.0))

    def _among(self, near: Proximity) -> Smooth:
        """Return the function on the edges that x has. K is that of the complete graph."""
        where = self.team.coordinates(near.members)
        pairs = near.members[np.column_stack(np.triu_indices(len(near.members), 1))]

        def value(x: Array) -> float:
            shifted = near.points(x - self.offset)
            costs = np.where(near.joined(x), squared_gaps(shifted, shifted), near.squared_reach)
            return self._weight * float(costs.sum()) / 4

        def gradient(x: Array) -> Array:
            joined = near.joined(x)
            pulls = [
                ((axis[:, None] - axis) * joined).sum(axis=1)
                for axis in near.points(x - self.offset).T
            ]
            whole = np.zeros(len(x))
            whole[where] = self._weight * np.transpose(pulls).ravel()
            return whole

        K = self._weight * len(near.members) * bool(len(pairs))
        return Smooth(value, gradient, -math.inf, K, pairs)
