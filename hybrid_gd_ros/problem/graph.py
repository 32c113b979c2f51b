"""Which robots the terms join: by fixed edges, or for as long as they are near each other."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from hybrid_gd_ros.common.arrays import Array, Matrix
from hybrid_gd_ros.descent.team import Team


def squared_gaps(points: Array, others: Array) -> Array:
    """Return the squared distance from each point to each of the others."""
    gaps = np.zeros((len(points), len(others)))
    for axis, other in zip(points.T, others.T, strict=True):  # importing cdist would stall round 0
        gaps += (axis[:, None] - other) ** 2
    return gaps


@dataclass(frozen=True, eq=False)
class Proximity:
    """Joins those of its members whose blocks are at most `within` [m] apart."""

    team: Team
    members: Array
    within: float

    @property
    def squared_reach(self) -> float:
        """A little over `within`², so that rounding never parts robots just that far apart."""
        return (self.within * (1 + 1e-9)) ** 2

    def points(self, x: Array) -> Array:
        """Return the members' blocks, one a row."""
        size = self.team.sizes[self.members].max(initial=1)
        return x[self.team.coordinates(self.members)].reshape(-1, size)

    def joined(self, x: Array) -> Array:
        """Tell for each two members whether they are joined at x. Each is joined to itself."""
        points = self.points(x)
        return squared_gaps(points, points) <= self.squared_reach

    def neighbours(self, robot: int, x: "Array | None") -> Array:
        """Return the members that are joined to a robot at x, or with no x all that can be."""
        if robot not in self.members:
            return self.members[:0]
        if x is None:
            return self.members
        (gaps,) = squared_gaps(x[None, self.team.block(robot)], self.points(x))
        return self.members[gaps <= self.squared_reach]


@dataclass(frozen=True, eq=False)
class TeamGraph:
    """The graphs of an objective's terms, as one."""

    team: Team
    fixed: Array  # pairs of robots, one a row
    proximities: tuple[Proximity, ...]

    def __bool__(self) -> bool:
        return bool(len(self.fixed) or self.proximities)

    def edges(self, x: Array) -> Array:
        """Return the pairs of robots that are joined at x."""
        near = [each.members[np.argwhere(np.triu(each.joined(x), 1))] for each in self.proximities]
        return np.concatenate([self.fixed, *near])

    def neighbours(self, robot: int, x: "Array | None" = None) -> Array:
        """Return the robots that are joined to one at x, or with no x all that can be."""
        first, last = self._adjacency.indptr[robot : robot + 2]
        near = [each.neighbours(robot, x) for each in self.proximities]
        return np.setdiff1d(np.concatenate([self._adjacency.indices[first:last], *near]), robot)

    def clusters(self, x: Array, absent: list[int]) -> list[list[str]]:
        """Name the sets of present robots that edges connect at x, if they can join others."""
        from scipy.sparse.csgraph import connected_components

        edges = self.edges(x)
        edges = edges[~np.isin(edges, absent).any(axis=1)]
        labels = connected_components(self._matrix(edges), directed=False)[1]
        members = np.concatenate([each.members for each in self.proximities])
        kept = np.unique(labels[np.setdiff1d(members, absent)])
        return [np.array(self.team.names)[labels == label].tolist() for label in kept]

    @cached_property
    def _adjacency(self) -> Matrix:
        return self._matrix(np.concatenate([self.fixed, self.fixed[:, ::-1]]))

    def _matrix(self, edges: Array) -> Matrix:
        return sparse.csr_matrix((np.ones(len(edges)), tuple(edges.T)), (len(self.team),) * 2)
