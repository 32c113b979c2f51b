"""k-medoids: choose among sites so that the weighted cost from each sample to its nearest is least.

Costs and weights are whole numbers, so every sum is exact and all machines choose alike.
"""

import random

import numpy as np

from hybrid_gd_ros.common.arrays import Array

WORK = 60_000_000  # entries of the cost matrix that restarts may read in all


class Medoids:
    """Searches by swaps of one chosen site for another.

    Args:
        costs: By site and sample.
        weights: Of the samples.
        clash: By site and site, whether the two may not both be chosen.
    """

    def __init__(self, costs: Array, weights: Array, clash: Array) -> None:
        self._costs = costs
        self._weights = weights
        self._clash = clash
        self._alone = costs @ weights

    def cost(self, chosen: Array) -> float:
        """Return the weighted cost of a choice."""
        return float(self._costs[chosen].min(axis=0) @ self._weights)

    def best(self, allowed: Array) -> "Array | None":
        """Choose a site for each row of `allowed`, from several starts. None if they do not fit."""
        found = []
        draw = random.Random(1).random
        for _ in range(min(max(WORK // (3 * len(allowed) * self._costs.size), 1), 8)):
            chosen: list[int] = []
            for row in allowed:
                free = np.flatnonzero(row & ~self._clash[chosen].any(axis=0))
                if len(free):
                    chosen.append(int(free[int(draw() * len(free))]))
            if len(chosen) == len(allowed):
                found.append(self.improve(np.array(chosen), allowed))
        return min(found, key=self.cost, default=None)

    def improve(self, chosen: Array, allowed: Array, sweeps: int = 6) -> Array:
        """Move each chosen site in turn to the best that it is allowed, until none moves."""
        chosen = chosen.copy()
        costs = self._costs
        weights = self._weights
        for _ in range(sweeps):
            before = chosen.copy()
            for k in range(len(chosen)):
                others = np.delete(chosen, k)
                rest = costs[others].min(axis=0, initial=np.inf)
                totals = np.minimum(costs, rest) @ weights
                totals[~allowed[k] | self._clash[others].any(axis=0)] = np.inf
                best = np.flatnonzero(totals == totals.min())
                chosen[k] = best[self._alone[best].argmin()]  # a spare one stays near the demand
            if (before == chosen).all():
                break
        return chosen
