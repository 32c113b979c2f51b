"""Making a plan shorter, one robot at a time.

The others keep their moves and their order. Between two of their moves, this robot may make any
number of its own. It takes the shortest way that this leaves it.
"""

import bisect
import heapq
import math
from collections import defaultdict

from hybrid_gd_ros.geometry.planning.puzzle import Moves, Puzzle
from hybrid_gd_ros.geometry.planning.work import Work

GAIN = 0.999  # a new way must be shorter than this share of the old one


def shortened(puzzle: Puzzle, moves: Moves, robot: int) -> Work[Moves]:
    """Return the plan with a shorter way for one robot, or else the same plan."""
    board = puzzle.board
    old = sum(board.lengths[edge] for mover, edge in moves if mover == robot)
    if GAIN * old <= puzzle.to_go[robot, puzzle.starts[robot]]:
        return moves
    others = [move for move in moves if move[0] != robot]
    timetable = _Timetable(puzzle, others, robot)
    yield len(moves) / 4
    own = yield from _shortest_way(puzzle, timetable, robot, GAIN * old)
    if own is None:
        return moves
    for slot, edge in reversed(own):
        others.insert(slot, (robot, edge))
    return others


class _Timetable:
    """Where the others are. Slot k is the moment before their move k."""

    def __init__(self, puzzle: Puzzle, others: Moves, robot: int) -> None:
        board = puzzle.board
        insets = puzzle.insets.tolist()
        self._passes = board.passes
        self._inset = insets[robot]
        self.last = len(others)
        self.sweeps: dict[int, list[int]] = defaultdict(list)  # the moves that need a vertex clear
        self._stays: dict[int, list[tuple[int, int, float]]] = defaultdict(list)
        at = puzzle.starts.tolist()
        since = [0] * len(insets)
        for number, (mover, edge) in enumerate(others):
            self._stays[at[mover]].append((since[mover], number, insets[mover]))
            at[mover] = int(board.heads[edge])
            since[mover] = number + 1
            for vertex, gap in board.passes[edge]:
                if gap < insets[mover] + self._inset:
                    self.sweeps[vertex].append(number)
        for mover, vertex in enumerate(at):
            if mover != robot:
                self._stays[vertex].append((since[mover], self.last, insets[mover]))

    def must_leave(self, vertex: int, slot: int) -> int:
        """Return the last slot in which a robot that came to a vertex in this one can leave it."""
        sweeps = self.sweeps[vertex]
        following = bisect.bisect_left(sweeps, slot)
        return sweeps[following] if following < len(sweeps) else self.last

    def openings(self, edge: int, head: int, first: int, last: int) -> list[int]:
        """Return the slots to take an edge in: the first of each spell that its head is free."""
        shut = sorted(
            (since, until)
            for vertex, gap in self._passes[edge]
            for since, until, inset in self._stays[vertex]
            if until >= first and since <= last and gap < inset + self._inset
        )
        found = []
        slot = first
        for since, until in [*shut, (last + 1, last)]:
            while slot < since:
                found.append(slot)
                slot = self.must_leave(head, slot) + 1
            slot = max(slot, until + 1)
        return found


def _shortest_way(
    puzzle: Puzzle, timetable: _Timetable, robot: int, bound: float
) -> Work[list[tuple[int, int]] | None]:
    """Search by A* for a way under `bound` [m]. Return the slot and the edge of each move."""
    board = puzzle.board
    to_go = puzzle.to_go[robot].tolist()
    start = int(puzzle.starts[robot])
    inset = puzzle.insets[robot]
    trail: list[tuple[int, int, int]] = [(-1, 0, -1)]  # the entry before, a slot and an edge
    queue = [(to_go[start], 0, start, 0.0, 0)]
    earliest: dict[tuple[int, int], int] = {}
    while queue:
        _, slot, vertex, driven, entry = heapq.heappop(queue)
        last = timetable.must_leave(vertex, slot)
        if earliest.get((vertex, last), math.inf) <= slot:
            continue
        earliest[vertex, last] = slot
        if vertex == puzzle.goals[robot] and last == timetable.last:
            way = []
            while entry:
                entry, slot, edge = trail[entry]
                way.append((slot, edge))
            return way[::-1]
        for edge in board.exits[vertex]:
            head = int(board.heads[edge])
            further = driven + float(board.lengths[edge])
            if board.widths[edge] >= inset and further + to_go[head] < bound:
                for opening in timetable.openings(edge, head, slot, last):
                    trail.append((entry, opening, edge))
                    whole = round(further + to_go[head], 6)
                    heapq.heappush(queue, (whole, opening, head, further, len(trail) - 1))
        yield len(board.exits[vertex]) / 2
    return None
