"""A* over a shape's poses (x, y, heading), a batch of poses at a time.

Poses are binned into cells, but keep their own coordinates, as in hybrid A*. A move that grazes a
wall is nudged off it. So no lattice need line up with the walls.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.shape.fit import Fit, Steps
from hybrid_gd_ros.geometry.shape.guide import Guide
from hybrid_gd_ros.geometry.shape.nudging import nudge
from hybrid_gd_ros.geometry.shape.poses import ShapePoses, Waypoint

BATCH = 320  # [robots] in all the poses that are expanded together
GREED = (
    1.3  # weight of the way that is left; the search is far shorter, and the route hardly longer
)
TURNING = 0.4  # weight of the turn that is left
PUSHES = 4
LONGEST = 3.0  # times the guide's way, and...
LONGEST_EXTRA = 12.0  # ...[sizes] more; rather than go further round, the team breaks ranks
PATIENCE = 15_000_000  # [look-ups] without getting any nearer, after which a search gives up
BUDGET = 4 * PATIENCE  # [look-ups] for all the searches of one trip
WORTH = 2.0  # [m] of cost that it is worth to carry the shape 1 m nearer to a gap
GOAL = -1  # in place of a node's number
_SHIFTS = np.array([1, 1j, -1, -1j, 1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j, 0, 0])
_TURNS = np.array([0] * 8 + [1, -1])


class Node(NamedTuple):
    """A pose that the shape can reach."""

    pose: Waypoint
    cost: float  # [m] from the start
    way: float  # [m] that the guide has left
    parent: int | None
    cell: int


class Search:
    """Looks for a way on which the shape stays whole."""

    def __init__(self, fit: Fit, guide: Guide, start: Waypoint, goal: Waypoint) -> None:
        self._fit = fit
        self._guide = guide
        self._start = start
        self._goal = goal
        self._headings = int(np.clip(4 * math.ceil(math.tau * fit.size / fit.step / 4), 12, 72))
        self.nearest = float(guide.ways(ShapePoses.of(start))[0])  # [m]; the least way left so far
        self._longest = LONGEST * self.nearest + LONGEST_EXTRA * fit.size
        first = int(self._cells(ShapePoses.of(start))[0])
        self._nodes = [Node(start, 0.0, self.nearest, None, first)]
        self._least = {first: 0.0}  # the cost of each cell
        self._queue = [(0.0, 0)]
        self._arrival: Node | None = None

    def run(self) -> Steps[tuple[list[Node], bool]]:
        """Yield after each batch. Return the way, and whether it ends at the goal or at a gap."""
        fit = self._fit
        gained = self._fit.work
        while self._queue and fit.work < min(gained + PATIENCE, BUDGET):
            if self._queue[0][1] == GOAL:
                break
            nearest = self.nearest
            if batch := self._next_batch():
                yield from self._try_goal(batch)
                self._expand(batch)
            if self.nearest < nearest - fit.grain / 10:
                gained = fit.work
            yield
        path = [self._arrival or min(self._nodes, key=lambda node: node.cost + WORTH * node.way)]
        while path[-1].parent is not None:
            path.append(self._nodes[path[-1].parent])
        return path[::-1], self._arrival is not None

    def _next_batch(self) -> list[int]:
        batch: list[int] = []
        size = max(BATCH // len(self._fit.arms), 4)
        while self._queue and len(batch) < size and self._queue[0][1] != GOAL:
            number = heapq.heappop(self._queue)[1]
            if self._nodes[number].cost <= self._least[self._nodes[number].cell]:
                batch.append(number)
        return batch

    def _try_goal(self, batch: list[int]) -> Steps[None]:
        """Try the straight way to the goal from the best pose, and from the nearest one."""
        goal = self._goal
        size = self._fit.size

        def distance(number: int) -> float:
            centre, heading, _ = self._nodes[number].pose
            turn = math.remainder(goal.heading - heading, math.tau)
            return abs(goal.centre - centre) + size * abs(turn)

        for number in dict.fromkeys([batch[0], min(batch, key=distance)]):
            node = self._nodes[number]
            if node.way > abs(goal.centre - node.pose.centre) + 2 * size:
                continue  # not even the guide sees its place
            cost = node.cost + (yield from self._fit.cost(node.pose, goal))
            if cost < (self._arrival.cost if self._arrival else math.inf):
                self._arrival = Node(goal, cost, 0.0, number, GOAL)
                heapq.heappush(self._queue, (cost, GOAL))

    def _expand(self, batch: list[int]) -> None:
        fit = self._fit
        parents = np.repeat(batch, len(_SHIFTS))
        rows = np.repeat(np.arange(len(batch)), len(_SHIFTS))
        starts = ShapePoses.of(*(self._nodes[number].pose for number in batch)).take(rows)
        before = np.array([self._nodes[number].cost for number in batch])[rows]
        ends = ShapePoses(
            starts.centres + np.tile(_SHIFTS, len(batch)) * fit.step,
            starts.headings + np.tile(_TURNS, len(batch)) * math.tau / self._headings,
        )
        new = np.flatnonzero(self._improve(self._cells(ends), before + fit.step))
        starts, ends = starts.take(new), ends.take(new)
        clear = nudge(fit, starts, ends, most=1.2 * fit.step, pushes=PUSHES)
        starts = starts.take(clear)
        ends = ends.take(clear)
        new = new[clear]
        self._add(ends, before[new] + fit.costs(starts, ends), parents[new])

    def _add(self, poses: ShapePoses, costs: Array, parents: Array) -> None:
        ways = self._guide.ways(poses)
        cells = self._cells(poses)
        turns = np.abs(poses.turns_to(ShapePoses.of(self._goal)))
        ranks = costs + GREED * ways + TURNING * self._fit.size * turns
        useful = np.flatnonzero(self._improve(cells, costs) & (costs + ways < self._longest))
        useful = useful[np.argsort(costs[useful], kind="stable")]
        for k in useful[np.unique(cells[useful], return_index=True)[1]].tolist():
            node = Node(
                poses.one(k), float(costs[k]), float(ways[k]), int(parents[k]), int(cells[k])
            )
            self._least[node.cell] = node.cost
            self.nearest = min(self.nearest, node.way)
            heapq.heappush(self._queue, (float(ranks[k]), len(self._nodes)))
            self._nodes.append(node)
        self._fit.work += 40 * len(costs)

    def _improve(self, cells: Array, costs: Array) -> Array:
        """Tell which costs are well below the least that is known for their cells."""
        known = np.array([self._least.get(cell, math.inf) for cell in cells.tolist()])
        return costs < known - 2 * self._fit.step

    def _cells(self, poses: ShapePoses) -> Array:
        """Number each pose's cell. Where the shape can turn freely, all headings share one."""
        fit = self._fit
        count = self._headings
        cell = np.round((poses.centres - self._start.centre) / fit.step)
        turn = np.round((poses.headings - self._start.heading) * count / math.tau) % count
        turn[fit.in_the_open(poses.centres, 1.5 * fit.step)] = count
        column, row = cell.real.astype(np.int64), cell.imag.astype(np.int64)
        return (((column << 24) + row) << 8) + turn.astype(np.int64)
