"""One step of all robots, by priority inheritance (PIBT: Okumura and others, AIJ 2022).

Each robot in turn takes the edge that brings it nearest to its goal, after it has pushed away those
that stand too near that edge. Where pushing would only corner the other robot, it backs out to a
junction instead, and draws the other after it (the swap of Okumura, IJCAI 2023).
"""

import math
import random
from collections.abc import Sequence

from hybrid_gd_ros.geometry.planning.puzzle import Moves, Puzzle

STAY = -1  # in place of an edge
EDGE_SHARE = 0.5  # of its length that an edge must gain on the goal to be better than staying
JITTER = 0.6  # [insets] of chance in the choice of an edge, so that robots do not repeat themselves
LOOK_AHEAD = 3  # edges of a robot's way that those whom it pushes try to keep clear of


class Pibt:
    """Makes successors of a configuration, which is each robot's vertex. `tried` counts edges."""

    def __init__(self, puzzle: Puzzle, seed: int) -> None:
        board = puzzle.board
        self._exits, self._passes = board.exits, board.passes
        self._heads, self._lengths = board.heads.tolist(), board.lengths.tolist()
        self._widths, self._insets = board.widths.tolist(), puzzle.insets.tolist()
        self._to_go, self._goals = puzzle.to_go.tolist(), puzzle.goals.tolist()
        self._random = random.Random(seed).random
        self._at: list[int] = []
        self._standing: dict[int, int] = {}  # the robot on each vertex that has one
        self._decided: set[int] = set()
        self._moves: Moves = []
        self.tried = 0

    def edges(self, robot: int, vertex: int) -> list[int]:
        """Return the edges from a vertex that are wide enough for a robot."""
        inset = self._insets[robot]
        return [edge for edge in self._exits[vertex] if self._widths[edge] >= inset]

    def step(
        self, at: Sequence[int], order: Sequence[int], first: tuple[int, int] | None = None
    ) -> tuple[tuple[int, ...], Moves]:
        """Make the move `first` if it can be made, and then move the robots that are in `order`."""
        self._at = list(at)
        self._standing = {vertex: robot for robot, vertex in enumerate(at)}
        self._decided, self._moves = set(), []
        if first:
            self._decided.add(first[0])
            self._take(*first)
        for robot in order:
            if robot not in self._decided and self._at[robot] != self._goals[robot]:
                self._move(robot, {})
        return tuple(self._at), self._moves

    def _move(self, robot: int, wanted: dict[int, float]) -> None:
        """Move a robot. `wanted` has the price [m] of each vertex that is in a pusher's way."""
        self._decided.add(robot)
        here, to_go, heads = self._at[robot], self._to_go[robot], self._heads
        jitter = JITTER * self._insets[robot]
        choices = [] if wanted else [(to_go[here], STAY)]
        for edge in self.edges(robot, here):
            price = to_go[heads[edge]] + EDGE_SHARE * self._lengths[edge]
            choices.append((price + wanted.get(heads[edge], 0) + jitter * self._random(), edge))
        self.tried += 1 + len(choices) // 4
        edges = [edge for _, edge in sorted(choices)]
        cornered = self._cornered(robot, edges[0]) if edges and edges[0] != STAY else None
        if cornered is not None:
            towards = self._to_go[cornered]
            edges = [
                edge for edge in edges[1:] if edge != STAY and to_go[heads[edge]] > to_go[here]
            ]
            edges.sort(key=lambda edge: (heads[edge] in self._standing, -towards[heads[edge]]))
        for edge in edges:
            if edge == STAY or self._take(robot, edge):
                break
        if cornered is not None and cornered not in self._decided and self._at[robot] != here:
            self._draw(cornered, here)

    def _take(self, robot: int, edge: int) -> bool:
        """Push others off an edge, and take it if it is then clear."""
        self.tried += 1
        if blockers := self._blockers(robot, edge):
            if not self._decided.isdisjoint(blockers):
                return False
            for other in blockers:
                if other not in self._decided:
                    self._move(other, self._way_ahead(robot, edge, other))
            if self._blockers(robot, edge):
                return False
        del self._standing[self._at[robot]]
        self._at[robot] = self._heads[edge]
        self._standing[self._heads[edge]] = robot
        self._moves.append((robot, edge))
        return True

    def _draw(self, robot: int, vertex: int) -> None:
        for edge in self.edges(robot, self._at[robot]):
            if self._heads[edge] == vertex and not self._blockers(robot, edge):
                self._decided.add(robot)
                self._take(robot, edge)
                return

    def _blockers(self, robot: int, edge: int) -> list[int]:
        standing, insets = self._standing, self._insets
        return [
            standing[vertex]
            for vertex, gap in self._passes[edge]
            if vertex in standing and gap < insets[robot] + insets[standing[vertex]]
        ]

    def _onward(self, robot: int, vertex: int) -> int:
        """Return the first edge of a robot's shortest way from a vertex."""
        if vertex == self._goals[robot]:
            return STAY
        to_go = self._to_go[robot]
        edges = self.edges(robot, vertex)
        return min(edges, key=lambda e: to_go[self._heads[e]] + self._lengths[e], default=STAY)

    def _swept(self, robot: int, edge: int, other: int) -> list[int]:
        """Return the vertices on which another robot would block an edge."""
        clearance = self._insets[robot] + self._insets[other]
        return [vertex for vertex, gap in self._passes[edge] if gap < clearance]

    def _way_ahead(self, robot: int, edge: int, other: int) -> dict[int, float]:
        """Price the vertices on which another robot would be in the way, now or soon."""
        wanted = dict.fromkeys(self._swept(robot, edge, other), math.exp(20))
        clearance = self._insets[robot] + self._insets[other]
        for _ in range(LOOK_AHEAD):
            if (edge := self._onward(robot, self._heads[edge])) == STAY:
                break
            for vertex in self._swept(robot, edge, other):
                if self._to_go[other][vertex] >= self._to_go[other][self._at[other]]:
                    wanted.setdefault(vertex, 3 * clearance)
        self.tried += LOOK_AHEAD
        return wanted

    def _cornered(self, robot: int, edge: int) -> int | None:
        """Return the robot ahead, if pushing it along a single lane cannot let this one pass."""
        other = self._standing.get(self._heads[edge])
        if other is None or other in self._decided:
            return None
        behind = self._at[robot]
        while True:
            self.tried += 1
            vertex = self._heads[edge]
            onward = self._onward(robot, vertex)
            taken = {behind, *self._swept(robot, edge, other)}
            if onward != STAY:
                taken.update(self._swept(robot, onward, other))
            sides = [self._heads[side] for side in self.edges(other, vertex)]
            if onward == STAY:
                wants_back = self._to_go[other][behind] < self._to_go[other][vertex]
                lanes = len([side for side in sides if side not in taken and not self._shut(side)])
                return other if wants_back and lanes < 2 else None
            if any(side not in taken and not self._shut(side) for side in sides):
                return None
            behind, edge = vertex, onward

    def _shut(self, vertex: int) -> bool:
        """Tell whether a vertex is a dead end on which a robot has arrived."""
        robot = self._standing.get(vertex)
        return robot is not None and self._goals[robot] == vertex and len(self._exits[vertex]) == 1
