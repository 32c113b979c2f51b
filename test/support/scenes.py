"""Worlds that differ from their map, and lidars that are not where they are believed to be."""

import cmath
import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import ndimage

from hybrid_gd_ros.geometry.floor.grid import Grid
from hybrid_gd_ros.problem.bases.base import ORIGIN, Pose
from support.seeing import read

AROUND = 9.0  # [m] of the map that a scene holds, each way


@dataclass
class Scene:
    """What is truly round a robot. It begins as the map's occupied cells."""

    grid: Grid
    pose: Pose
    rng: np.random.Generator
    things: list = field(default_factory=list)
    error: Pose = ORIGIN  # of the believed pose, in the body's frame
    turn: float = 0.0  # [rad] of the lidar against the mount that is stated
    flipped: bool = False

    def __post_init__(self):
        side, self.here = self.grid.resolution, complex(*self.pose[:2])
        middle, half = (self.here - self.grid.origin) / side, int(AROUND / side)
        left, bottom = (max(int(value) - half, 0) for value in (middle.real, middle.imag))
        self.walls = self.grid.occupied[bottom:, left:][: 2 * half, : 2 * half].copy()
        self._origin = self.grid.origin + side * complex(left, bottom)
        rows, columns = np.indices(self.walls.shape) + 0.5
        self._cells = self._origin + side * (columns + 1j * rows)

    @cached_property
    def _edges(self):
        rims = Grid(self.walls, self.grid.resolution).edges
        return rims + self._origin

    def scan(self, model, mount, rng):
        lidar = self.pose.then(mount).then(Pose(heading=self.turn))
        return read(model._replace(flipped=self.flipped), lidar, self._edges, self.things, rng)

    def _anywhere(self, least, most):
        return cmath.rect(self.rng.uniform(least, most), self.rng.uniform(0, math.tau))

    def _open(self, width):
        """Take away so much [m] of the nearest wall. Unmapped things stand behind it."""
        if self.walls.any():
            cells = self._cells[self.walls]
            nearest = cells[np.abs(cells - self.here).argmin()]
            outward = (nearest - self.here) / abs(nearest - self.here)
            local = (self._cells - nearest) / outward
            self.walls &= (np.abs(local.imag) > width / 2) | (np.abs(local.real) > 0.4)
            self.things += [(nearest + 1.8 * outward + self._anywhere(0, 1), 0.3) for _ in range(3)]

    def off(self, metres, radians=0.0):
        """Put the believed pose elsewhere on the floor, since one in a wall starts no team."""
        for _ in range(50):
            shift = self._anywhere(metres, metres)
            self.error = Pose(shift.real, shift.imag, radians * self.rng.choice([-1, 1]))
            believed = complex(*self.pose.then(self.error)[:2])
            if self.grid.contains(np.array([believed - self.grid.origin]))[0]:
                return

    def crowd(self):
        self.things += [(self.here + self._anywhere(0.5, 2.5), 0.2) for _ in range(12)]

    def door(self):
        self._open(1.0)

    def glass(self):
        self._open(5.0)

    def furniture(self):
        """Move the three nearest things that are under 2.5 m across by 0.3 to 1 m."""
        labels = ndimage.label(self.walls, np.ones((3, 3)))[0]
        small = [
            (np.abs(self._cells[part] - self.here).min(), number)
            for number, part in enumerate(ndimage.find_objects(labels), 1)
            if max(labels[part].shape) * self.grid.resolution < 2.5
        ]
        for _, number in sorted(small)[:3]:
            shift = self._anywhere(0.3, 1) / self.grid.resolution
            moved = np.roll(labels == number, (round(shift.imag), round(shift.real)), (0, 1))
            if np.abs(self._cells[moved] - self.here).min() > 0.3:
                self.walls = (self.walls & (labels != number)) | moved


HEALTHY = {
    "as mapped": lambda _: None,
    "a pose 10 cm and 0.05 rad off": lambda scene: scene.off(0.1, 0.05),
    "a crowd": Scene.crowd,
    "moved furniture": Scene.furniture,
    "an open door": Scene.door,
    "glass": Scene.glass,
    "all at once": lambda s: (s.off(0.1, 0.05), s.crowd(), s.furniture(), s.glass()),
}
FAULTY = {
    "mounted backwards": lambda scene: setattr(scene, "turn", math.pi),
    "mounted sideways": lambda scene: setattr(scene, "turn", math.pi / 2),
    "upside down": lambda scene: setattr(scene, "flipped", True),
    "a pose 0.3 m off": lambda scene: scene.off(0.3),
    "a pose 0.5 m and 0.2 rad off": lambda scene: scene.off(0.5, 0.2),
    "a pose 1 m off": lambda scene: scene.off(1),
    "a pose 3 m and 1 rad off": lambda scene: scene.off(3, 1),
}
