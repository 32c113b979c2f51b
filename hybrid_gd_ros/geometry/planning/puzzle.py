"""Robots on a graph, who move one at a time.

A move is a robot and a directed edge. It is allowed when the edge is wide enough, and passes no
other robot too near. A list of such moves cannot deadlock, and `passage.py` runs many at once.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.walls import TOUCH
from hybrid_gd_ros.geometry.plane import as_pairs
from hybrid_gd_ros.geometry.planning.graph import Graph
from hybrid_gd_ros.geometry.planning.lines import to_segments
from hybrid_gd_ros.geometry.planning.work import Work, batches

Moves = list[tuple[int, int]]  # robots and edges, in order of passage
FOLLOWS_AT = 3.0  # [insets] behind another robot, at which one can follow it at full speed
BATCH = 200  # edges


class Searched(NamedTuple):
    """What a search found. With no moves, `exhausted` says that the graph has no plan."""

    moves: Moves | None
    exhausted: bool = False


class Board:
    """A graph's edges in both directions, each with the vertices that it passes near."""

    def __init__(self, graph: Graph) -> None:
        self.points = graph.points
        self.tails = np.append(graph.ends[:, 0], graph.ends[:, 1])
        self.heads = np.append(graph.ends[:, 1], graph.ends[:, 0])
        self.widths = np.tile(graph.widths, 2)
        self._lines = graph.lines
        self.lengths = np.zeros(len(self.tails))
        self.exits: list[list[int]] = [[] for _ in graph.points]
        self.passes: list[list[tuple[int, float]]] = [[] for _ in self.tails]  # with the gaps [m]

    def line(self, edge: int) -> Array:
        """Return an edge's corners, from its tail to its head."""
        backwards, number = divmod(edge, len(self._lines))
        return self._lines[number][::-1] if backwards else self._lines[number]

    def measure(self, reach: float) -> Work[None]:
        """Find the edges' lengths, and the vertices within `reach` [m] of each."""
        from scipy.spatial import cKDTree

        tree = cKDTree(as_pairs(self.points))
        count = len(self._lines)
        for batch in batches(count, BATCH) if count else ():
            lines = self._lines[batch]
            most = max(map(len, lines))
            corners = np.array([[*line, *[line[-1]] * (most - len(line))] for line in lines])
            lengths = np.abs(np.diff(corners)).sum(axis=1) + TOUCH
            middles = as_pairs((corners[:, 0] + corners[:, -1]) / 2)
            near = tree.query_ball_point(middles, lengths / 2 + reach)
            rows = np.repeat(np.arange(len(lines)), [*map(len, near)])
            vertices = np.concatenate(near).astype(int)
            points = self.points[vertices, None]
            gaps = to_segments(points, corners[rows, :-1], corners[rows, 1:]).min(axis=1)
            for first, tail, head in ((batch.start, 0, -1), (batch.start + count, -1, 0)):
                self.lengths[first : first + len(lines)] = lengths
                to_tail, to_head = np.abs(points - corners[rows][:, [tail, head]]).T
                leaves = (gaps > to_tail - TOUCH) & (to_head > TOUCH)  # robots may start too near
                found = np.where(leaves, to_head, gaps)
                close = (found < reach) & (vertices != self.tails[first + rows])
                columns = first + rows[close], vertices[close], found[close] + TOUCH
                for edge, vertex, gap in zip(*(part.tolist() for part in columns), strict=True):
                    self.passes[edge].append((vertex, gap))
            yield len(lines) + len(rows) / 8
        for edge, tail in enumerate(self.tails.tolist()):
            self.exits[tail].append(edge)


class Puzzle:
    """Robots with their insets [m], and the vertices at which they start and are to end."""

    def __init__(self, board: Board, insets: Array, starts: Array, goals: Array) -> None:
        self.board = board
        self.insets = insets
        self.starts = starts
        self.goals = goals
        self.to_go = np.empty((len(insets), len(board.points)))  # [m], if each were alone

    def measure(self) -> Work[None]:
        """Find how far each robot has to go from every vertex."""
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        board = self.board
        for inset in np.unique(self.insets).tolist():
            fits = board.widths >= inset
            ends = board.heads[fits], board.tails[fits]
            graph = csr_matrix((board.lengths[fits], ends), (len(board.points),) * 2)
            for robot in np.flatnonzero(self.insets == inset):
                self.to_go[robot] = dijkstra(graph, indices=self.goals[robot])
                yield 10 + len(board.tails) / 200

    def only(self, robots: Sequence[int]) -> "Puzzle":
        """Return the same with the other robots taken off the floor."""
        some = list(robots)
        puzzle = Puzzle(self.board, self.insets[some], self.starts[some], self.goals[some])
        puzzle.to_go = self.to_go[some]
        return puzzle

    @property
    def least_time(self) -> float:
        """The longest way [m] that any robot has; no plan takes less."""
        return float(self.to_go[np.arange(len(self.starts)), self.starts].max())

    def time(self, moves: Moves) -> float:
        """Estimate how long a plan takes, as the way [m] that a robot drives in that time."""
        board = self.board
        insets = self.insets.tolist()
        edges = [edge for _, edge in moves]
        columns = (part[edges].tolist() for part in (board.tails, board.heads, board.lengths))
        clocks = [0.0] * len(insets)
        free_at: dict[int, float] = {}
        for (robot, _), tail, head, length in zip(moves, *columns, strict=True):
            clocks[robot] = max(clocks[robot] + length, free_at.get(head, 0.0))
            free_at[tail] = clocks[robot] - length + FOLLOWS_AT * insets[robot]
        return max(clocks)
