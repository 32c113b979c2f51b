"""k-medoids: choose among sites so that the weighted cost from each sample to its nearest is least.

Costs and weights are whole numbers, so every sum is exact and all machines choose alike.
"""

import random
from collections.abc import Callable

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.problem.slots import straight_ways

WORK = 60_000_000  # entries of the cost matrix that restarts may read in all


class Medoids:
    """Searches by swaps of one chosen site for another.

    Each row of `allowed` is a robot, and says which sites it may take. Two robots' sites are
    further apart than the sum of their `sizes` [m].

    Args:
        costs: By site and sample.
        weights: Of the samples.
        points: Of the sites [m], one a row.
    """

    def __init__(self, costs: Array, weights: Array, points: Array) -> None:
        self._costs = costs
        self._weights = weights
        self._gaps = straight_ways(points, points)
        self._sweep = np.lexsort(points.T)
        self._alone = costs @ weights

    def cost(self, chosen: Array) -> float:
        """Return the weighted cost of a choice."""
        return float(self._costs[chosen].min(axis=0) @ self._weights)

    def best(self, allowed: Array, sizes: Array) -> "Array | None":
        """Choose a site for each robot, from several random starts. None if they do not fit."""
        draw = random.Random(1).random
        tries = min(max(WORK // (3 * len(allowed) * self._costs.size), 1), 8)
        starts = (
            self._fill(allowed, sizes, lambda free: free[int(draw() * len(free))])
            for _ in range(tries)
        )
        found = [self.improve(start, allowed, sizes) for start in starts if start is not None]
        return min(found, key=self.cost, default=None)

    def packed(self, allowed: Array, sizes: Array) -> "Array | None":
        """Choose from a start that fills the sites row by row, which holds more robots."""
        start = self._fill(allowed, sizes, lambda free: self._sweep[np.isin(self._sweep, free)][0])
        return None if start is None else self.improve(start, allowed, sizes)

    def _fill(self, allowed: Array, sizes: Array, pick: Callable[[Array], int]) -> "Array | None":
        """Give each robot a free site, the largest first."""
        chosen = np.zeros(len(sizes), int)
        placed: list[int] = []
        for k in np.argsort(-sizes, kind="stable").tolist():
            free = np.flatnonzero(allowed[k] & self._clear(chosen, sizes, k, np.array(placed, int)))
            if len(free):
                chosen[k] = pick(free)
                placed.append(k)
        return chosen if len(placed) == len(sizes) else None

    def _clear(self, chosen: Array, sizes: Array, k: int, others: Array) -> Array:
        """Tell at which sites robot k would be clear of some others."""
        return (self._gaps[chosen[others]] > sizes[others, None] + sizes[k]).all(axis=0)

    def improve(self, chosen: Array, allowed: Array, sizes: Array, sweeps: int = 6) -> Array:
        """Move each chosen site in turn to the best that it is allowed, until none moves."""
        chosen = chosen.copy()
        costs = self._costs
        weights = self._weights
        for _ in range(sweeps):
            before = chosen.copy()
            for k in range(len(chosen)):
                others = np.delete(np.arange(len(chosen)), k)
                free = allowed[k] & self._clear(chosen, sizes, k, others)
                if not free.any():
                    continue
                rest = costs[chosen[others]].min(axis=0, initial=np.inf)
                totals = np.minimum(costs, rest) @ weights
                totals[~free] = np.inf
                best = np.flatnonzero(totals == totals.min())
                chosen[k] = best[self._alone[best].argmin()]  # a spare one stays near the demand
            if (before == chosen).all():
                break
        return chosen
