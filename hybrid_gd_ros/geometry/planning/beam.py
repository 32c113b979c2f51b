"""A beam search for a few robots, which finds far shorter plans for a tight puzzle than PIBT does.

It keeps the most promising configurations after each number of moves, and works on all of them at
once. If it never had to drop one, it has seen every configuration that the robots can reach.
"""

from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.planning.puzzle import FOLLOWS_AT, Moves, Puzzle, Searched
from hybrid_gd_ros.geometry.planning.work import Work

LAST_WEIGHT = 0.7  # of the last robot's time in a configuration's score, beside the ways left
EACH_WEIGHT = 0.25  # of each robot's time
LAYER_STEPS = 25  # the price of a layer, however small


class _Layer(NamedTuple):
    at: Array  # (configurations, robots)
    clocks: Array  # [m] that each robot could have driven by the end of its last move
    free_at: Array  # (configurations, vertices); the same for when each vertex can be reached
    keys: Array  # a hash of each configuration


def beam_search(puzzle: Puzzle, width: int) -> Work[Searched]:
    """Search with at most `width` configurations at a time."""
    board = puzzle.board
    count = len(puzzle.starts)
    tables = _Tables(puzzle)
    yield len(board.tails) / 3
    robots = np.arange(count)
    first, goal = (tables.keys[robots, ends].sum() for ends in (puzzle.starts, puzzle.goals))
    free_at = np.zeros((1, len(board.points)), np.float32)
    layer = _Layer(puzzle.starts[None], np.zeros((1, count)), free_at, np.array([first]))
    seen = {int(first)}
    history: list[tuple[Array, Array, Array]] = []
    exhaustive = True
    while len(layer.keys):
        if (layer.keys == goal).any():
            return Searched(_moves_to(history, int((layer.keys == goal).argmax())))
        parents, movers, edges = tables.legal_moves(layer.at)
        tails = board.tails[edges]
        heads = board.heads[edges]
        lengths = board.lengths[edges]
        keys = layer.keys[parents] + tables.keys[movers, heads] - tables.keys[movers, tails]
        ends = np.maximum(layer.clocks[parents, movers] + lengths, layer.free_at[parents, heads])

        to_go = puzzle.to_go[robots, layer.at]
        arrivals = layer.clocks + to_go
        mover_to_go = puzzle.to_go[movers, heads]
        scores = (to_go + EACH_WEIGHT * arrivals).sum(axis=1)[parents]
        scores += mover_to_go - to_go[parents, movers]
        scores += EACH_WEIGHT * (ends + mover_to_go - arrivals[parents, movers])
        scores += LAST_WEIGHT * np.maximum(arrivals.max(axis=1)[parents], ends + mover_to_go)
        scores[keys == goal] -= scores.max(initial=0)

        order = np.argsort(scores.round(6), kind="stable")
        kept: list[int] = []
        for move, key in zip(order.tolist(), keys[order].tolist(), strict=True):
            if key not in seen:
                if len(kept) == width:
                    exhaustive = False
                    break
                seen.add(key)
                kept.append(move)
        yield LAYER_STEPS + len(keys) * tables.price + layer.free_at.size / 10_000

        parents = parents[kept]
        movers = movers[kept]
        rows = np.arange(len(kept))
        layer = _Layer(layer.at[parents], layer.clocks[parents], layer.free_at[parents], keys[kept])
        layer.at[rows, movers] = heads[kept]
        layer.clocks[rows, movers] = ends[kept]
        left = ends[kept] - lengths[kept]
        layer.free_at[rows, tails[kept]] = left + FOLLOWS_AT * puzzle.insets[movers]
        history.append((parents, movers, edges[kept]))
    return Searched(None, exhaustive)


class _Tables:
    """A puzzle's lists as arrays, padded to one length."""

    def __init__(self, puzzle: Puzzle) -> None:
        board = puzzle.board
        self._insets = puzzle.insets
        self._widths = np.append(board.widths, 0)
        most = max(map(len, board.exits))
        self._exits = np.array([row + [-1] * (most - len(row)) for row in board.exits], int)
        most = max(map(len, board.passes), default=1)
        padded = [row + [(0, np.inf)] * (most - len(row)) for row in board.passes]
        passes = np.array(padded).reshape(-1, most, 2)
        self._passed = passes[..., 0].astype(int)
        self._gaps = passes[..., 1].copy()
        self.keys = np.random.default_rng(0).integers(2**55, size=puzzle.to_go.shape)
        self.price = 0.04 + most / 400  # [steps] of one move

    def legal_moves(self, at: Array) -> tuple[Array, Array, Array]:
        """Return the configuration, the robot and the edge of every move that is allowed."""
        exits = self._exits[at]
        parents, movers, column = np.nonzero(self._widths[exits] >= self._insets[:, None])
        edges = exits[parents, movers, column]
        standing = np.full((len(at), len(self._exits)), -np.inf, np.float32)
        standing[np.arange(len(at))[:, None], at] = self._insets
        needed = standing[parents[:, None], self._passed[edges]] + self._insets[movers, None]
        clear = (self._gaps[edges] >= needed).all(axis=1)
        return parents[clear], movers[clear], edges[clear]


def _moves_to(history: list[tuple[Array, Array, Array]], row: int) -> Moves:
    moves = []
    for parents, movers, edges in reversed(history):
        moves.append((int(movers[row]), int(edges[row])))
        row = parents[row]
    return moves[::-1]
