"""The step rule under limits: xᵢ⁺ = xᵢ + s·(Π_C(xᵢ − γτ∇ᵢL(η)) − xᵢ), with 0 ≤ s ≤ 1."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hybrid_gd_ros.maths import polygon
from hybrid_gd_ros.maths.arrays import Array
from hybrid_gd_ros.maths.marks import Mark
from hybrid_gd_ros.maths.team import Team
from hybrid_gd_ros.phrases import listed

PAD = 1e-9  # [m] keeps rounding on the safe side of a limit
STUCK = 0.25  # a robot that is left less than this share of its step is in a deadlock


@dataclass(frozen=True, eq=False)
class Limits:
    """Speed [m/s], body radius [m], allowed tracking error [m] and a convex workspace."""

    max_speed: float = math.inf
    radius: float = 0.0
    margin: float = 0.0
    workspace: "Array | None" = None
    max_step: float = math.inf  # [m]; with a lag of at most as much, a body stays within the margin

    def reach(self, period: float) -> float:
        """Return the longest step [m] of a round."""
        return min(self.max_speed * period, self.max_step)

    @property
    def confine(self) -> bool:
        """Whether a robot has a set C to stay in."""
        return self.radius > 0 or self.workspace is not None

    @cached_property
    def acts(self) -> bool:
        """Whether any limit can change a step."""
        return self.confine or self.max_speed < math.inf

    @property
    def clearance(self) -> float:
        """The least distance [m] between two blocks."""
        return 2 * (self.radius + self.margin)

    @cached_property
    def _walls(self) -> tuple[Array, Array]:
        if self.workspace is None:
            return np.empty((0, 2)), np.empty(0)
        return polygon.walls(self.workspace)

    def depth(self, points: Array) -> Array:
        """Return how far [m] each point is inside the workspace; negative outside."""
        normals, offsets = self._walls
        return (offsets - points @ normals.T).min(axis=1, initial=math.inf)

    def misplaced(self, team: Team, x: Array) -> str:
        """Name the robots whose bodies overlap or whose centres are outside the workspace."""
        if not self.confine:
            return ""
        points, names = x.reshape(-1, 2), team.names
        pairs = polygon.close_pairs(points, 2 * self.radius - PAD) if self.radius else []
        faults = [f"{names[i]} overlaps {names[k]}" for i, k in pairs]
        outside = np.flatnonzero(self.depth(points) < -PAD)
        return listed(faults + [f"{names[i]} is outside the workspace" for i in outside])

    def _inside_walls(self, x: Array) -> tuple[Array, Array]:
        normals, offsets = self._walls
        return normals, np.maximum(offsets - normals @ x - self.radius - self.margin - PAD, 0)

    def _cell(self, x: Array, others: Array, lost: Array, doubt: float) -> tuple[Array, Array]:
        """Return the buffered Voronoi cell within the workspace, as limits on the displacement.

        No room is negative, so C holds x, and a robot that is too near gets no nearer.
        """
        normals, room = self._inside_walls(x)
        towards = others - x
        gaps = np.hypot(*towards.T)
        normals = np.concatenate([normals, towards / np.maximum(gaps, 1e-300)[:, None]])
        room = np.concatenate([room, np.maximum((gaps - self.clearance) / 2 - PAD, 0)])
        for centre in lost:
            gap, bearing = math.dist(centre, x), math.atan2(*(centre - x)[::-1])
            free = gap - self.clearance - doubt - PAD
            if free >= 0:
                angles = [bearing]
            elif gap > doubt:  # only moves that lead away from every place where it may be
                angles = [bearing + side * math.asin(doubt / gap) for side in (-1, 1)]
            else:
                angles = [0, math.pi / 2, math.pi, -math.pi / 2]
            normals = np.concatenate([normals, np.column_stack([np.cos(angles), np.sin(angles)])])
            room = np.concatenate([room, np.full(len(angles), max(free, 0))])
        return normals, room

    def step(
        self,
        x: Array,
        free: Array,
        reach: float,
        *,
        others: "Array | None" = None,
        lost: "Array | None" = None,
        doubt: float = 0.0,
        may_sidestep: bool = False,
    ) -> tuple[Array, Mark]:
        """Return one robot's next block, and what shaped the step.

        Args:
            x: Its block.
            free: Where the paper's flow would take it.
            reach: The longest step [m] that it may take.
            others: The other robots' blocks of this round, where bodies are kept apart.
            lost: Where absent robots were last heard.
            doubt: How far [m] from there an absent robot may stand.
            may_sidestep: Whether it may leave a deadlock to the right, which can raise L.
        """
        wanted = free - x
        move, mark = wanted, Mark.STEP
        if self.confine:
            nobody = np.empty((0, 2))
            cell = self._cell(
                x, nobody if others is None else others, nobody if lost is None else lost, doubt
            )
            move = polygon.project(wanted, *cell)
            if move is not wanted:
                mark = Mark.BLOCKED
                alone = polygon.project(wanted, *self._inside_walls(x))
                stride = min(math.hypot(*alone), reach, self.clearance / 2)
                if may_sidestep and math.hypot(*move) < STUCK * stride:
                    right = np.array([alone[1], -alone[0]]) * (stride / math.hypot(*alone))
                    aside = polygon.project(right, *cell)
                    if math.hypot(*aside) > math.hypot(*move):
                        move, mark = aside, Mark.SIDESTEP
        length = math.hypot(*move)
        if length > reach:
            return x + move * (reach / length), max(mark, Mark.CAPPED)
        return (free if mark is Mark.STEP else x + move), mark
