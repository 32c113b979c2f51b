"""The limits on a step, and the safe set C that they leave a robot."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.geometry import polygon
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.geometry.floor.floor import Floor
from hybrid_gd_ros.geometry.floor.router import Router
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs
from hybrid_gd_ros.problem.leash import Leash
from hybrid_gd_ros.problem.rules import Rules

PAD = 1e-9  # [m] keeps rounding on the safe side of a limit, near the origin
KEPT_DISC_SETS = 4  # each holds a patched copy of the roadmap


class SafeSet(NamedTuple):
    """The moves d with normals·d ≤ room. No room is negative, so standing still is always in it."""

    normals: Array
    room: Array

    def project(self, move: complex) -> complex:
        """Return the nearest move in the set; the very same number where it is in it."""
        if not len(self.room):
            return move
        x, y = polygon.project(np.array([move.real, move.imag]), self.normals, self.room)
        return complex(x, y)


UNCONFINED = SafeSet(np.empty((0, 2)), np.empty(0))


class Teammates(NamedTuple):
    """Some other robots: their blocks [m], one a row, and each one's radius + margin [m]."""

    points: Array
    insets: Array


@dataclass(frozen=True, eq=False)
class Limits:
    """Speed [m/s], body radius [m], allowed tracking error [m] and walls.

    The walls are a convex `workspace`, or else a `floor`, on which robots may need a route.
    Where the robots' `radii` differ, the team's `radius` is the largest, and `of` gives the limits
    of one robot.
    """

    max_speed: float = math.inf
    radius: float = 0.0
    margin: float = 0.0
    workspace: "Array | None" = None
    max_step: float = math.inf  # [m]; with a lag of at most as much, a body stays within the margin
    pad: float = PAD  # [m]; more where the coordinates are large
    rules: Rules = field(default_factory=Rules)
    floor: Floor | None = None
    radii: Array = field(default_factory=lambda: np.empty(0))  # [m] of every robot
    leash: Leash | None = None

    def of(self, robot: int) -> "Limits":
        """Return these limits with one robot's own radius."""
        return self._by_radius[self.radii[robot]] if self.mixed else self

    @cached_property
    def _by_radius(self) -> dict[float, "Limits"]:
        return {radius: replace(self, radius=radius) for radius in set(self.radii.tolist())}

    def part(self, robots: Array) -> "Limits":
        """Return these limits for a team of only these robots."""
        return self if len(robots) == len(self.radii) else replace(self, radii=self.radii[robots])

    def among(self, discs: tuple[Disc, ...]) -> "Limits":
        """Return these limits with temporary obstacles as walls. With any, they have a `floor`."""
        return self._among(discs) if discs else self

    @cached_property
    def _among(self) -> Callable[[tuple[Disc, ...]], "Limits"]:
        return lru_cache(KEPT_DISC_SETS)(
            lambda discs: replace(self, floor=self.ground.among(discs))
        )

    @cached_property
    def ground(self) -> Floor:
        """The `floor`, or else one that has only the convex workspace for walls, or none."""
        return self.floor or Floor(workspace=self.workspace)

    @cached_property
    def mixed(self) -> bool:
        """Whether the robots differ in radius."""
        return bool((self.radii != self.radii[:1]).any())

    @cached_property
    def insets(self) -> Array:
        """Each robot's radius + margin [m]. Two blocks stay the sum of theirs apart."""
        return self.radii + self.margin

    def crowded(self, points: Array, spare: float = 0.0) -> list[tuple[int, int]]:
        """Return the pairs of robots that have less than `spare` [m] between their margins."""
        return polygon.close_pairs(points, self.insets[:, None] + self.insets + spare)

    def route_lengths(self, robots: Array, starts: Array, ends: Array) -> Array:
        """Return the way [m] along the floor from each of these robots' starts to each end.

        It is infinite where a robot is too large for the way, or for the end.
        """
        if not self.mixed:
            return self.router.lengths(starts, ends)
        lengths = np.empty((len(starts), len(ends)))
        depths = self.depth(ends)
        for radius, own in self._by_radius.items():
            if (rows := self.radii[robots] == radius).any():
                fits = depths >= own.inset - self.pad
                lengths[rows] = np.where(fits, own.router.lengths(starts[rows], ends), math.inf)
        return lengths

    def reach(self, period: float) -> float:
        """Return the longest step [m] of a round."""
        return min(self.max_speed * period, self.max_step)

    @property
    def unbounded(self) -> bool:
        """Whether a step may be of any length, so that no robot is too far to matter."""
        return self.reach(1) == math.inf

    @property
    def walled(self) -> bool:
        """Whether there is any wall."""
        return self.workspace is not None or self.floor is not None

    @property
    def router(self) -> Router:
        """What finds a block's ways along the floor."""
        assert self.floor
        return self.floor.router(self.inset)

    @property
    def confine(self) -> bool:
        """Whether a robot has a set C to stay in."""
        return self.radius > 0 or self.walled or self.leash is not None

    @cached_property
    def acts(self) -> bool:
        """Whether any limit can change a step."""
        return self.confine or self.max_speed < math.inf

    @property
    def inset(self) -> float:
        """The least distance [m] from a block to a wall."""
        return self.radius + self.margin

    @property
    def clearance(self) -> float:
        """The least distance [m] between the blocks of two robots of this radius."""
        return 2 * self.inset

    @cached_property
    def _walls(self) -> tuple[Array, Array]:
        if self.workspace is None:
            return np.empty((0, 2)), np.empty(0)
        return polygon.walls(self.workspace)

    def depth(self, points: Array) -> Array:
        """Return how far [m] each point is from the nearest wall; negative beyond it."""
        if self.floor:
            return self.floor.depth(points)
        normals, offsets = self._walls
        return (offsets - points @ normals.T).min(axis=1, initial=math.inf)

    def clear(self, starts: Array, ends: Array, robots: Array) -> bool:
        """Tell whether these robots' straight ways between complex points keep clear of walls."""
        insets = self.insets[robots]
        least = np.minimum(self.depth(as_pairs(starts)), insets) - self.pad
        if (self.depth(as_pairs(ends)) < least).any():
            return False
        ways = zip(starts.tolist(), ends.tolist(), insets.tolist(), strict=True)
        return not self.floor or all(self.floor.in_sight(*way) for way in ways)

    def misplaced(self, team: Team, x: Array) -> str:
        """Name the robots whose bodies overlap or whose centres are beyond a wall."""
        if not self.confine:
            return ""
        points = x.reshape(-1, 2)
        names = team.names
        pairs = self.crowded(points, -2 * self.margin - self.pad) if self.radius else []
        faults = [f"{names[i]} overlaps {names[k]}" for i, k in pairs]
        outside = np.flatnonzero(self.depth(points) < -self.pad)
        where = "in a wall, or off the known floor" if self.floor else "outside the workspace"
        return listed(faults + [f"{names[i]} is {where}" for i in outside])

    def inside_walls(self, here: complex, reach: float = 0.0) -> SafeSet:
        """Return the moves of at most `reach` [m] that come no nearer than the inset to a wall.

        A straight piece of wall lies wholly beyond the line through its nearest point.
        """
        if self.floor:
            normals, gaps = self.floor.near(here, self.inset + reach + 2 * self.pad)
        else:
            normals, offsets = self._walls
            gaps = offsets - normals @ (here.real, here.imag)
        return SafeSet(normals, np.maximum(gaps - self.radius - self.margin - self.pad, 0))

    def unopposed(self, x: Array, gradient: Array) -> Array:
        """Take from a gradient what the workspace bears, for the blocks that are against its edge.

        What is left is the least subgradient of L within the workspace, so it is 0 at the optimum.
        """
        if self.workspace is None:
            return gradient
        points = as_complex(x)
        rest = as_complex(gradient).copy()
        touch = 10 * self.pad
        for robot in np.flatnonzero(self.depth(x.reshape(-1, 2)) < self.insets + touch).tolist():
            normals, room = self.of(robot).inside_walls(points[robot])
            cone = SafeSet(normals[room < touch], 0 * room[room < touch])
            rest[robot] = -cone.project(-rest[robot])
        return rest.view(float)

    def cell(
        self, walls: SafeSet, here: complex, others: Teammates, lost: Teammates, doubts: list[float]
    ) -> SafeSet:
        """Cut a robot's moves to its buffered Voronoi cell. One that is too near gets no nearer.

        Args:
            walls: What `inside_walls` gave.
            here: Its block.
            others: The robots that are near, at their blocks of this round.
            lost: The absent robots, where they were last heard.
            doubts: How far [m] from there each of those may stand.
        """
        normals, room = walls
        x = np.array([here.real, here.imag])
        towards = others.points - x
        gaps = np.hypot(*towards.T)
        normals = np.concatenate([normals, towards / np.maximum(gaps, 1e-300)[:, None]])
        spare = gaps - (self.inset + others.insets)
        room = np.concatenate([room, np.maximum(spare / 2 - self.pad, 0)])
        for centre, inset, doubt in zip(*lost, doubts, strict=True):
            gap = math.dist(centre, x)
            bearing = math.atan2(*(centre - x)[::-1])
            free = gap - (self.inset + inset) - doubt - self.pad
            touch = self.radius + inset - self.margin if self.rules.leaves_absent else 0.0
            if free >= 0:
                angles = [bearing]
            elif (half := _half_angle(gap, doubt, touch - 2 * self.pad)) is not None:
                angles = [bearing - half, bearing + half]  # it leads away from all of those spots
            else:
                angles = [0, math.pi / 2, math.pi, -math.pi / 2]
            normals = np.concatenate([normals, np.column_stack([np.cos(angles), np.sin(angles)])])
            room = np.concatenate([room, np.full(len(angles), max(free, 0))])
        return SafeSet(normals, room)


def _half_angle(gap: float, doubt: float, touch: float) -> float | None:
    """Return how far [rad] to either side an absent robot may stand; None if it may be behind.

    It is within `doubt` [m] of a spot that is `gap` away, and no nearer than `touch`.
    """
    touch = max(touch, 0)
    beyond = gap**2 + touch**2 - doubt**2
    if beyond <= 0 or not gap:
        return None
    if beyond >= 2 * touch**2:  # the tangents to the disc are longer than `touch`
        return math.asin(doubt / gap)
    return math.acos(min(beyond / (2 * gap * touch), 1))
