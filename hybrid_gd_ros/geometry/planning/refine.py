"""Looking for a quicker plan, for about as long as that could pay."""

from itertools import count

from hybrid_gd_ros.geometry.planning.lacam import lacam
from hybrid_gd_ros.geometry.planning.puzzle import Moves, Puzzle
from hybrid_gd_ros.geometry.planning.shorten import shortened
from hybrid_gd_ros.geometry.planning.work import Work

GOOD = 1.15  # times the longest way; a plan that takes no longer is not worth improving
STEPS_PER_INSET = 40  # spent for each robot, and each inset of way that the plan might lose
MOST_STEPS = 30_000
RESTARTS = 4  # of LaCAM with other seeds, between two passes of shortening


class _Best:
    """The quickest plan so far."""

    def __init__(self, puzzle: Puzzle, moves: Moves) -> None:
        self._puzzle = puzzle
        self.moves = moves
        self.time = puzzle.time(moves)

    def offer(self, moves: Moves) -> None:
        if moves is not self.moves and (time := self._puzzle.time(moves)) <= self.time:
            self.moves = moves
            self.time = time

    @property
    def worth(self) -> float:
        """The steps that it is worth spending on this plan."""
        puzzle = self._puzzle
        spare = (self.time - GOOD * puzzle.least_time) / puzzle.insets.mean()
        return float(min(STEPS_PER_INSET * len(puzzle.starts) * spare, MOST_STEPS))


def refined(puzzle: Puzzle, moves: Moves, seed: int) -> Work[Moves]:
    """Return a plan that is at least as quick."""
    best = _Best(puzzle, moves)
    spent = 0.0
    for steps in _improve(puzzle, best, seed):
        yield steps
        spent += steps
        if spent > best.worth:
            break
    return best.moves


def _improve(puzzle: Puzzle, best: _Best, seed: int) -> Work[None]:
    seeds = count(seed + 100)
    while True:
        for robot in range(len(puzzle.starts)):
            best.offer((yield from shortened(puzzle, best.moves, robot)))
            yield 1 + len(best.moves) / 10
        for _ in range(RESTARTS):
            found = yield from lacam(puzzle, next(seeds))
            best.offer(best.moves if found.moves is None else found.moves)
