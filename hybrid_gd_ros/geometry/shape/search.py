"""A* over a shape's poses (x, y, heading), a batch of poses at a time.

Poses are binned into cells, but keep their own coordinates, as in hybrid A*. A move that grazes a
wall is nudged off it. So no lattice need line up with the walls. The best pose of each batch also
takes a stride along the guide's route, so that open stretches cost little.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.planning.work import Work
from hybrid_gd_ros.geometry.shape.fit import Fit
from hybrid_gd_ros.geometry.shape.guide import Guide
from hybrid_gd_ros.geometry.shape.nudging import nudge
from hybrid_gd_ros.geometry.shape.poses import ShapePoses, Waypoint

BATCH = 320  # [robots] in all the poses that are expanded together, at most
FEW_POSES = 8  # that are expanded together while the search gets on; doubled each time it does not
STRIDE = 8  # [steps] at most
VEERS = np.exp(1j * np.array([0, 0.2, -0.2]))  # of strides from the guide's wall-hugging course
POSE_STEPS = 0.6  # the price of keeping one pose
GREED = 1.3  # weight of the way that is left; it shortens the search, and hardly harms the route
TURNING = 0.8  # weight of the turn that is left
PUSHES = 4
LONGEST = 3.0  # times the guide's way, and...
LONGEST_EXTRA = 12.0  # ...[sizes] more; rather than go further round, the team breaks ranks
FRUITLESS_WORK = 150_000  # [steps] without getting any nearer, after which a search gives up
BUDGET = 3 * FRUITLESS_WORK  # [steps of work] for all the searches of one trip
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
        self.nearest = math.inf  # [m]; the least way left so far
        self._longest = math.inf  # [m] that a way may cost
        self._nodes: list[Node] = []
        self._least: dict[int, float] = {}  # the cost of each cell
        self._queue = [(0.0, 0)]
        self._strode: set[int] = set()  # the nodes from which a stride was tried
        self._aimed: set[int] = set()  # and those from which the goal was
        self._arrival: Node | None = None

    def run(self) -> Work[tuple[list[Node], bool]]:
        """Return the way, and whether it ends at the goal or at a gap."""
        fit = self._fit
        yield from self._begin()
        gained = fit.steps
        size = FEW_POSES
        while self._queue and fit.steps < min(gained + FRUITLESS_WORK, BUDGET):
            if self._queue[0][1] == GOAL:
                break
            nearest = self.nearest
            best = self._queue[0][1]
            if best not in self._strode and size <= 2 * FEW_POSES:
                self._strode.add(best)
                yield from self._try_goal([best])
                yield from self._stride(best)
            if self._queue[0][1] == best and (batch := self._next_batch(size)):
                yield from self._try_goal(batch)
                yield from self._expand(batch)
            if self.nearest < nearest - fit.grain / 10:
                gained = fit.steps
                size = FEW_POSES
            else:
                size = min(2 * size, max(BATCH // len(fit.arms), 4))
        path = [self._arrival or min(self._nodes, key=lambda node: node.cost + WORTH * node.way)]
        while path[-1].parent is not None:
            path.append(self._nodes[path[-1].parent])
        return path[::-1], self._arrival is not None

    def _begin(self) -> Work[None]:
        start = ShapePoses.of(self._start)
        self.nearest = float((yield from self._guide.ways(start))[0])
        self._longest = LONGEST * self.nearest + LONGEST_EXTRA * self._fit.size
        cell = int(self._cells(start)[0])
        self._nodes.append(Node(self._start, 0.0, self.nearest, None, cell))
        self._least[cell] = 0.0

    def _next_batch(self, size: int) -> list[int]:
        batch: list[int] = []
        while self._queue and len(batch) < size and self._queue[0][1] != GOAL:
            number = heapq.heappop(self._queue)[1]
            if self._nodes[number].cost <= self._least[self._nodes[number].cell]:
                batch.append(number)
        return batch

    def _try_goal(self, batch: list[int]) -> Work[None]:
        """Try the straight way to the goal from the best pose, and from the nearest one."""
        goal = self._goal
        size = self._fit.size

        def distance(number: int) -> float:
            centre, heading, _ = self._nodes[number].pose
            turn = math.remainder(goal.heading - heading, math.tau)
            return abs(goal.centre - centre) + size * abs(turn)

        for number in sorted({batch[0], min(batch, key=distance)} - self._aimed):
            self._aimed.add(number)
            node = self._nodes[number]
            if node.way > abs(goal.centre - node.pose.centre) + 2 * size:
                continue  # not even the guide sees its place
            cost = node.cost + (yield from self._fit.cost(node.pose, goal))
            if cost < (self._arrival.cost if self._arrival else math.inf):
                self._arrival = Node(goal, cost, 0.0, number, GOAL)
                heapq.heappush(self._queue, (cost, GOAL))

    def _stride(self, number: int) -> Work[None]:
        """Go straight on from a pose, about as the guide would, for as long as the shape fits."""
        fit = self._fit
        node = self._nodes[number]
        count = int(min(STRIDE, node.way / fit.step))
        if count < 2:
            return
        shifts = fit.step * self._guide.course(node.pose) * VEERS
        centres = node.pose.centre + shifts[:, None] * np.arange(count + 1)
        clear = fit.spare(centres[:, 1:].ravel()).reshape(len(shifts), count) > fit.step
        if (near := ~clear).any():
            headings = np.full(near.sum(), node.pose.heading)
            starts = ShapePoses(centres[:, :-1][near], headings)
            ends = ShapePoses(centres[:, 1:][near], headings)
            clear[near] = (fit.tightest(starts, ends)[0] >= 0) & (fit.penalties(ends) == 1)
            yield fit.bill()
        taken = clear.cumprod(axis=1).sum(axis=1)
        far = np.flatnonzero(taken > 1)
        if len(far):
            ends = ShapePoses(centres[far, taken[far]], np.full(len(far), node.pose.heading))
            yield from self._add(ends, node.cost + taken[far] * fit.step, np.full(len(far), number))

    def _expand(self, batch: list[int]) -> Work[None]:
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
        clear = yield from nudge(fit, starts, ends, most=1.2 * fit.step, pushes=PUSHES)
        starts = starts.take(clear)
        ends = ends.take(clear)
        new = new[clear]
        yield from self._add(ends, before[new] + fit.costs(starts, ends), parents[new])

    def _add(self, poses: ShapePoses, costs: Array, parents: Array) -> Work[None]:
        ways = yield from self._guide.ways(poses)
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
        self._fit.steps += POSE_STEPS * len(costs)
        yield self._fit.bill()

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
