"""A complete search over the robots' configurations (LaCAM: Okumura, AAAI 2023).

It goes depth first, and makes successors only when they are needed. The first is PIBT's own. Each
time the search comes back, it forces another move on PIBT, and at last tries every move alone.
So it finds a plan if the graph has one, and otherwise runs out of configurations.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass, field

from hybrid_gd_ros.geometry.planning.pibt import Pibt
from hybrid_gd_ros.geometry.planning.puzzle import Moves, Puzzle, Searched
from hybrid_gd_ros.geometry.planning.work import Work

Configuration = tuple[int, ...]


@dataclass
class _Node:
    at: Configuration
    urgency: list[float]  # grows by one for each step that a robot is off its goal
    parent: "_Node | None" = None
    moves: Moves = field(default_factory=list)  # from the parent
    successors: Iterator[tuple[Configuration, Moves]] | None = None


def lacam(puzzle: Puzzle, seed: int) -> Work[Searched]:
    """Search until there is a plan, or no configuration is left."""
    pibt = Pibt(puzzle, seed)
    yield puzzle.to_go.size / 300
    start = tuple(puzzle.starts.tolist())
    goals = tuple(puzzle.goals.tolist())
    root = _Node(start, _first_urgency(puzzle, seed))
    seen = {start: root}
    stack = [root]
    while stack:
        node = stack[-1]
        if node.at == goals:
            return Searched(_moves_to(node))
        node.successors = node.successors or _successors(pibt, node)
        pibt.tried = 0
        at, moves = next(node.successors, ((), []))
        yield 1 + len(start) / 10 + pibt.tried / 2
        if not at:
            stack.pop()
        elif at not in seen:
            robots = zip(node.urgency, at, goals, strict=True)
            urgency = [old % 1 if vertex == goal else old + 1 for old, vertex, goal in robots]
            seen[at] = _Node(at, urgency, node, moves)
            stack.append(seen[at])
    return Searched(None, exhausted=True)


def _first_urgency(puzzle: Puzzle, seed: int) -> list[float]:
    """The robot with furthest to go is first. An odd seed draws lots instead."""
    if seed % 2:
        lots = random.Random(seed)
        return [lots.random() for _ in puzzle.starts]
    ways = puzzle.to_go[range(len(puzzle.starts)), puzzle.starts]
    return list(ways / (1 + ways.max()))


def _successors(pibt: Pibt, node: _Node) -> Iterator[tuple[Configuration, Moves]]:
    order = sorted(range(len(node.at)), key=node.urgency.__getitem__, reverse=True)
    yield pibt.step(node.at, order)
    for others in (order, []):
        for robot in order:
            for edge in pibt.edges(robot, node.at[robot]):
                yield pibt.step(node.at, others, (robot, edge))


def _moves_to(node: _Node) -> Moves:
    steps = []
    while node.parent:
        steps.append(node.moves)
        node = node.parent
    return [move for step in reversed(steps) for move in step]
