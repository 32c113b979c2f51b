"""Whether a rigid shape fits among walls, and what a straight move of it costs.

The cost of a move is the way [m] of the robot that goes furthest, since that robot sets the pace.
"""

import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.floor import Floor
from hybrid_gd_ros.geometry.planning.work import Work
from hybrid_gd_ros.geometry.shape import outline
from hybrid_gd_ros.geometry.shape.depth_map import DepthMap
from hybrid_gd_ros.geometry.shape.poses import ShapePoses, Waypoint

# A grain is the smallest robot's inset. It sets every length here, so that scale does not matter.
POINT_GRAIN = 0.08  # [m] for robots that have no radius
MAP_CELL = 0.4  # [grains]; interpolation then overrates a depth by 0.02 grains at most
SAMPLE = 0.5  # [grains] between tests along a move; a corner can cut in by 0.03 grains between two
SPARE = 0.05  # [grains] that a slot keeps beyond its inset, to cover those two errors
EASING = 0.2  # [m/m] at which a slot that begins or ends too near a wall must move away from it
STRADDLING = 4.0  # times the cost, while a pillar is between the robots
MOST_PARTS = 256  # into which a move is cut at once; only those near walls are cut further
PIECES = 12  # of a long move, that are tested at a time

# Prices [steps of work]
LOOK_UP_STEPS = 0.01  # of one interpolated depth
EXACT_STEPS = 0.3  # of an exact one on a large map
CALL_STEPS = 15  # the fixed cost of asking for any


class Fit:
    """A shape on a floor, on its way between two poses. `steps` counts the work done on it.

    Args:
        floor: With any temporary obstacles.
        arms: Each robot's offset [m] from the centre at heading 0, as a complex number.
        insets: Each robot's least distance [m] from a wall.
        ends: Its start and its goal, where a robot may stand nearer than that.
    """

    def __init__(self, floor: Floor, arms: Array, insets: Array, ends: ShapePoses) -> None:
        self.floor = floor
        self.arms = arms
        self.insets = insets
        self.size = float(np.abs(arms).max())  # [m]
        self.grain = max(float(insets.min()), min(self.size / 12, POINT_GRAIN))
        self.step = float(np.clip(self.size / 4, 1.5 * self.grain, 4 * self.grain))  # of a search
        self.steps = 0.0
        self._billed = 0.0
        self._exact = min(LOOK_UP_STEPS * (1 + len(floor.segments) / 8), EXACT_STEPS)
        self._needs = np.maximum(insets, self.grain) + SPARE * self.grain
        self._sweep = self.size + float(self._needs.max())  # [m] that it needs to turn freely
        self._map = DepthMap(floor.space, MAP_CELL * self.grain, self._needs.max() + self.grain)
        self._probes = outline.probes(arms, self.grain)
        self._pillars = outline.Pillars(floor, self.size)
        self._ends = ends.place(arms)
        self._end_depths = self.depth(self._ends) - SPARE * self.grain / 2
        self._astride = ends.centres[self._touches(ends)[1].any(axis=1)]

    def bill(self) -> float:
        """Return the steps taken since the last call, for work that pauses to yield."""
        steps = self.steps - self._billed
        self._billed = self.steps
        return steps

    def depth(self, points: Array) -> Array:
        """Return how far [m] complex points are from the nearest wall or disc."""
        inner = self.floor.frame.inward(points.ravel())
        discs = self.floor.space.discs
        known = self._map.samples
        depths = self._map.depth(inner)
        self.steps += CALL_STEPS + LOOK_UP_STEPS * points.size * (1 + len(discs) / 8)
        self.steps += (self._map.samples - known) * self._exact
        if discs:
            depths = np.minimum(depths, discs.depth(inner))
        return depths.reshape(points.shape)

    def room(self, points: Array, robots: Array) -> Array:
        """Return how much further [m] from the walls these robots' points are than they must be."""
        depths = self.depth(points)
        needs = self._needs[robots]
        for ends, end_depths in zip(self._ends, self._end_depths, strict=True):
            if (end_depths < self._needs).any():
                eased = end_depths[robots] + EASING * np.abs(points - ends[robots])
                needs = np.minimum(needs, eased)
        return depths - needs

    def in_the_open(self, centres: Array, spare: float) -> Array:
        """Tell round which centres the shape can turn freely, with this much [m] to spare."""
        return self.depth(centres) > self._sweep + spare

    def spare(self, centres: Array) -> Array:
        """Return how much more room [m] the shape has round each centre than it needs to turn.

        It does not sample the floor round them, so it is the cheaper test along a new way.
        """
        inner = self.floor.frame.inward(centres)
        space = self.floor.space
        self.steps += CALL_STEPS + 2 * len(centres) * self._exact
        return np.minimum(space.wall_depth(inner, 0), space.discs.depth(inner)) - self._sweep

    def penalties(self, poses: ShapePoses) -> Array:
        """Return the factor on the cost at each pose, for what stands between the robots there.

        It is infinite for a wall, except near a start or a goal that is astride one itself.
        """
        points, touches = self._touches(poses)
        walls = np.zeros_like(touches)
        walls[touches] = ~self._pillars.near(points[touches], self.grain)
        excused = (np.abs(poses.centres[:, None] - self._astride) < 2 * self.size).any(axis=1)
        factors = np.where(touches.any(axis=1), STRADDLING, 1.0)
        return np.where(walls.any(axis=1) & ~excused, math.inf, factors)

    def _touches(self, poses: ShapePoses) -> tuple[Array, Array]:
        points = poses.place(self._probes)
        return points, self.depth(points) < outline.TOUCHES * self.grain

    def lengths(self, starts: ShapePoses, ends: ShapePoses) -> Array:
        """Return each robot's way [m] (columns) in each straight move (rows)."""
        arms = np.exp(1j * starts.headings)[:, None] * self.arms
        swings = 1j * starts.turns_to(ends)[:, None] * arms
        return np.abs((ends.centres - starts.centres)[:, None] + swings)

    def tightest(self, starts: ShapePoses, ends: ShapePoses) -> tuple[Array, Array, Array]:
        """Find where short moves are tightest. Return the room [m], robot and share of the way."""
        rooms = self.room(ends.place(self.arms), np.arange(len(self.arms)))
        shares = np.ones(rooms.shape)
        lengths = self.lengths(starts, ends)
        moves, robots = np.nonzero((rooms < lengths) & (rooms.min(axis=1, keepdims=True) >= 0))
        count = math.ceil(lengths[moves, robots].max(initial=0) / (SAMPLE * self.grain))
        if count > 1:
            tried = np.arange(1, count + 1) / count
            between = starts.take(moves[:, None]).towards(ends.take(moves[:, None]), tried)
            points = between.centres + np.exp(1j * between.headings) * self.arms[robots, None]
            found = self.room(points, robots[:, None])
            rooms[moves, robots] = found.min(axis=1)
            shares[moves, robots] = tried[found.argmin(axis=1)]
        worst = np.arange(len(rooms)), rooms.argmin(axis=1)
        return rooms[worst], worst[1], shares[worst]

    def costs(self, starts: ShapePoses, ends: ShapePoses) -> Array:
        """Return the cost of short moves on which every slot is known to be clear."""
        return self.lengths(starts, ends).max(axis=1) * self.penalties(ends)

    def cost(self, start: Waypoint, end: Waypoint) -> Work[float]:
        """Work out the cost of one straight move of any length; infinity if it meets a wall."""
        first, last = ShapePoses.of(start), ShapePoses.of(end)
        begins, share = self._pieces_near_walls(start, end)
        extra = 0.0
        for at in range(0, len(begins), PIECES):
            starts = first.towards(last, begins[at : at + PIECES])
            ends = first.towards(last, begins[at : at + PIECES] + share)
            extra += share * float((self.penalties(ends) - 1).sum())
            blocked = extra == math.inf or (self.tightest(starts, ends)[0] < 0).any()
            yield self.bill()
            if blocked:
                return math.inf
        return self.length(start, end) * (1 + extra)

    def _pieces_near_walls(self, start: Waypoint, end: Waypoint) -> tuple[Array, float]:
        """Cut a move into steps. Return where those near walls begin, and their length, as shares.

        The nearest to a wall come first, so that a move that is blocked is soon found out.
        """
        shift = end.centre - start.centre
        turn = abs(math.remainder(end.heading - start.heading, math.tau))
        count = math.ceil((abs(shift) + self.size * turn) / self.step)
        begins = np.zeros(1)
        share = 1.0
        while len(begins) and count > 1:
            parts = min(count, MOST_PARTS)
            count = math.ceil(count / parts)
            share /= parts
            begins = (begins[:, None] + share * np.arange(parts)).ravel()
            spare = self.spare(start.centre + (begins + share / 2) * shift)
            near = np.flatnonzero(spare < share * abs(shift) / 2)
            begins = begins[near[np.argsort(spare[near], kind="stable")]]
        return begins, share

    def length(self, start: Waypoint, end: Waypoint) -> float:
        """Return the cost that a straight move would have with no wall near."""
        pieces = ShapePoses.of(start).towards(ShapePoses.of(end), np.linspace(0, 1, 9))
        return float(
            self.lengths(pieces.take(slice(-1)), pieces.take(slice(1, None))).max(axis=1).sum()
        )
