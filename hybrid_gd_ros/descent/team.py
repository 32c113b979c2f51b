"""Who the robots are and which part of x each owns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hybrid_gd_ros.common.arrays import Array


@dataclass(frozen=True, eq=False)
class Team:
    """The robots' names, the sizes of their blocks, and x at the start."""

    names: tuple[str, ...]
    sizes: Array
    start: Array
    origin: "Array | None" = None  # shaped like x; quadratics are written about it where it is far

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def index(self) -> dict[str, int]:
        """Each robot's number, by name."""
        return {name: i for i, name in enumerate(self.names)}

    @cached_property
    def offsets(self) -> Array:
        """Where each block begins in x, and then the length of x."""
        return np.concatenate([[0], np.cumsum(self.sizes)])

    @cached_property
    def owner(self) -> Array:
        """The robot that owns each coordinate of x."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @cached_property
    def dimension(self) -> int | None:
        """The size of every block, or None where sizes differ."""
        return int(self.sizes[0]) if (self.sizes == self.sizes[0]).all() else None

    def block(self, robot: int) -> slice:
        """Return the slice of x that a robot owns."""
        return slice(int(self.offsets[robot]), int(self.offsets[robot + 1]))

    def coordinates(self, robots: Array) -> Array:
        """Return the indices in x of these robots' blocks, one block after another."""
        sizes = self.sizes[robots]
        before = np.cumsum(sizes) - sizes
        return np.repeat(self.offsets[robots] - before, sizes) + np.arange(sizes.sum())

    def norms(self, x: Array) -> Array:
        """Return the length of each block of x."""
        return np.sqrt(np.add.reduceat(x * x, self.offsets[:-1]))

    def points(self, x: Array, axes: int) -> Array:
        """Return each block as a point with this many coordinates, cut off or padded with 0."""
        inside = np.arange(axes) < self.sizes[:, None]
        where = np.where(inside, self.offsets[:-1, None] + np.arange(axes), 0)
        return np.where(inside, x[..., where], 0.0)

    def named(self, x: Array) -> dict[str, list[float]]:
        """Split x into blocks by robot name."""
        values = x.tolist()
        at = self.offsets.tolist()
        return {name: values[at[i] : at[i + 1]] for i, name in enumerate(self.names)}

    def paired(self, others: Sequence[int]) -> dict[str, str]:
        """Map each robot's name to the name of robot `others[robot]`."""
        return {name: self.names[other] for name, other in zip(self.names, others, strict=True)}
