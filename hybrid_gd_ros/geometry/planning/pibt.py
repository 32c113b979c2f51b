"""One step of all robots, by priority inheritance (PIBT: Okumura and others, AIJ 2022).

Each robot in turn takes the edge that brings it nearest to its goal, after it has pushed away those
that stand too near that edge. Where pushing would only corner the other robot, it backs out to a
junction instead, and draws the other after it (the swap of Okumura, IJCAI 2023).
"""

import random
from collections.abc import Sequence

from hybrid_gd_ros.geometry.planning.puzzle import Moves, Puzzle

STAY = -1  # in place of an edge
EDGE_SHARE = 0.5  # of its length that an edge must gain on the goal to be better than staying
JITTER = 0.6  # [insets] of chance in the choice of an edge, so that robots do not repeat themselves
IN_THE_WAY = 1e9  # [m]; the price of a vertex on which a pushed robot would still block its pusher
SOON_IN_THE_WAY = 3.0  # [clearances]; that of one further along the pusher's way
RETREAT_JITTER = 4.0  # [insets] of chance in the choice of a branch to back into
LOOK_AHEAD = 3  # edges of a robot's way that those whom it pushes try to keep clear of


class Pibt:
    """Makes successors of a configuration, which is each robot's vertex. `tried` counts edges."""

    def __init__(self, puzzle: Puzzle, seed: int) -> None:
        board = puzzle.board
        self._exits = board.exits
        self._passes = board.passes
        self._tails, self._heads = board.tails.tolist(), board.heads.tolist()
        self._lengths = board.lengths.tolist()
        self._widths = board.widths.tolist()
        self._insets = puzzle.insets.tolist()
        self._to_go = puzzle.to_go.tolist()
        self._goals = puzzle.goals.tolist()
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
        self._decided = set()
        self._moves = []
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
        here = self._at[robot]
        to_go = self._to_go[robot]
        heads = self._heads
        jitter = JITTER * self._insets[robot]
        choices = [] if wanted else [(to_go[here], STAY)]
        for edge in self.edges(robot, here):
            price = to_go[heads[edge]] + EDGE_SHARE * self._lengths[edge]
            choices.append((price + wanted.get(heads[edge], 0) + jitter * self._random(), edge))
        self.tried += 1 + len(choices) // 4
        edges = [edge for _, edge in sorted(choices)]
        partner = self._swap_partner(robot, edges[0]) if edges and edges[0] != STAY else None
        if partner is not None:
            edges = self._retreats(robot, edges[1:], wanted) + edges[:1]
        for edge in edges:
            if edge == STAY or self._take(robot, edge):
                break
        if partner is not None and partner not in self._decided and self._at[robot] != here:
            self._draw(partner, here)

    def _retreats(self, robot: int, edges: list[int], wanted: dict[int, float]) -> list[int]:
        """Order a robot's other edges, so that it backs out as far as it can."""

        def merit(edge: int) -> tuple[float, float]:
            head = self._heads[edge]
            return wanted.get(head, 0), jitter * self._random() - to_go[head]

        to_go = self._to_go[robot]
        jitter = RETREAT_JITTER * self._insets[robot]
        return sorted((edge for edge in edges if edge != STAY), key=merit)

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
        standing = self._standing
        insets = self._insets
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
        wanted = dict.fromkeys(self._swept(robot, edge, other), IN_THE_WAY)
        clearance = self._insets[robot] + self._insets[other]
        for _ in range(LOOK_AHEAD):
            if (edge := self._onward(robot, self._heads[edge])) == STAY:
                break
            for vertex in self._swept(robot, edge, other):
                if self._to_go[other][vertex] >= self._to_go[other][self._at[other]]:
                    wanted.setdefault(vertex, SOON_IN_THE_WAY * clearance)
        self.tried += LOOK_AHEAD
        return wanted

    def _swap_partner(self, robot: int, edge: int) -> int | None:
        """Return a robot with which this one must change order before it goes down a lane.

        That is the one ahead, which it would corner, or one behind, which would corner it.
        """
        here = self._at[robot]
        head = self._heads[edge]
        ahead = self._standing.get(head)
        if ahead is not None and ahead not in self._decided and self._corners(robot, ahead, edge):
            return ahead if self._can_back_out(robot, edge) else None
        for side in self._exits[here]:
            behind = self._standing.get(self._heads[side])
            if behind is None or behind == ahead:
                continue
            follows = self._to_go[behind][head] < self._to_go[behind][here]
            if follows and self._corners(behind, robot, edge):
                return behind if self._can_back_out(robot, edge) else None
        return None

    def _corners(self, pusher: int, pushed: int, edge: int) -> bool:
        """Tell whether a robot that is pushed on from an edge's head can never let the other by."""
        behind = self._tails[edge]
        while True:
            self.tried += 1
            vertex = self._heads[edge]
            onward = self._onward(pusher, vertex)
            taken = {behind, *self._swept(pusher, edge, pushed)}
            sides = self._sides(pushed, vertex, taken)
            if onward == STAY:
                wants_back = self._to_go[pushed][behind] < self._to_go[pushed][vertex]
                return wants_back and len(sides) < 2
            if set(sides) - set(self._swept(pusher, onward, pushed)):
                return False
            behind = vertex
            edge = onward

    def _can_back_out(self, robot: int, edge: int) -> bool:
        """Tell whether the lane behind an edge leads to a junction."""
        vertex = self._tails[edge]
        passed = {self._heads[edge]}
        while len(sides := self._sides(robot, vertex, passed)) == 1:
            self.tried += 1
            passed.add(vertex)
            vertex = sides[0]
        return bool(sides)

    def _sides(self, robot: int, vertex: int, taken: set[int]) -> list[int]:
        """Return the vertices next to one, but for those that are taken or shut."""
        heads = (self._heads[edge] for edge in self.edges(robot, vertex))
        return [head for head in heads if head not in taken and not self._shut(head)]

    def _shut(self, vertex: int) -> bool:
        """Tell whether a vertex is a dead end on which a robot has arrived."""
        robot = self._standing.get(vertex)
        return robot is not None and self._goals[robot] == vertex and len(self._exits[vertex]) == 1
