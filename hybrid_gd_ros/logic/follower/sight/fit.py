"""Holds a scan against the map, and finds the pose or the mount under which it would fit.

Returns on mapped walls support a pose, and beams that pass through mapped walls speak against it.
But so they do at glass, an open door or moved furniture. So a scan is a misfit only if a clearly
different pose explains much more of it, or if it contradicts the map all round.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.logic.follower.sight.scan import BEARINGS, Returns
from hybrid_gd_ros.logic.follower.sight.wall_map import CELL, NEARNESS, ON_WALL, REACH, WallMap
from hybrid_gd_ros.problem.bases.base import Pose, wrap

SAMPLES = 48  # returns, spread evenly over the surfaces that were hit
WEIGHED = 3.0  # [m] beyond which a return counts for no more surface
RAYS = slice(None, None, 6)  # of BEARINGS
FITTING = 0.9  # the share of the returns on walls, at which nothing else is tried
SOUND_SHIFT = 0.15  # [m] by which a sound pose may be off
SOUND_TURNS = np.linspace(-0.12, 0.12, 9)  # [rad], likewise
WIDE_TURNS = np.linspace(-0.42, 0.42, 13)
ALL_TURNS = np.linspace(-math.pi, math.pi, 96, endpoint=False)
GAIN = 0.3  # the share of the returns that another pose must put on walls, beyond a sound one
MENDING = 0.55  # and the share of those that were on none
AGAINST = 0.25  # [m] of wall that beams must pass through
LEAST_GAIN = 1.5  # [m] of surface, since one piece of furniture may have moved
LEAST_MOUNT_GAIN = 0.5  # [m], since furniture hardly moves to where a wrong mount would show it
LOST = 0.3  # the share of the returns on walls, below which the robot may be anywhere
LONG = 1.0  # [m] of one surface, which is more than a person or a chair shows


class Match(NamedTuple):
    """A change of the lidar's pose, and the share of the returns that it puts on walls."""

    share: float
    shift: complex = 0j  # [m] in the shared frame
    turn: float = 0.0  # [rad]
    flipped: bool = False  # about the body's forward axis, before the turn

    @property
    def of_mount(self) -> bool:
        """Whether a wrong mount would explain it."""
        return abs(self.shift) < 0.2 and (self.flipped or abs(self.turn) > 0.45)


NOWHERE = Match(0.0)  # the misfit of a scan that fits at no pose nearby


class ScanFit:
    """One scan, laid on the map at a believed pose.

    Attributes:
        misfit: What would fit instead, once `search` has found that the scan contradicts the map.
        share: Of the returns that are on walls, at the best pose that is still sound.
    """

    def __init__(self, walls: WallMap, returns: Returns, pose: Pose) -> None:
        self._walls = walls
        self._returns = returns
        heading = cmath.rect(1, pose.heading)
        self._lidar, self._to_cells = walls.locate(complex(*pose[:2]) + heading * returns.origin)
        self._turn = heading * self._to_cells
        offsets = returns.points - returns.origin
        ranges = np.abs(offsets)
        lengths = np.cumsum(np.minimum(ranges, WEIGHED) * (ranges < REACH)) * returns.spacing
        self.misfit: Match | None = None
        self.share = 0.0
        self._nudged: Match | None = None
        self._sound: Match | None = None  # that pose, if it leaves much unexplained
        if lengths.any():
            self._length = float(lengths[-1])  # [m] of surface
            marks = (np.arange(SAMPLES) + 0.5) * self._length / SAMPLES
            chosen = np.searchsorted(lengths, marks)
            self._samples = offsets[chosen]
            self._things = returns.things[chosen]
            self._judge()

    def walls_among(self, points: Array) -> Array:
        """Tell which returns, in the body's frame, are walls that a drifting pose misplaces."""
        if not self._nudged:
            return np.zeros(len(points), bool)
        placed = self._placed(points - self._returns.origin, self._nudged)
        return self._walls.nearness(placed) >= NEARNESS[-1]

    def _judge(self) -> None:
        self.share = self._walls.nearness(self._placed(self._samples)).mean() / ON_WALL
        if self.share > FITTING:
            return
        sound, nudged = self._best(Match(0.0), SOUND_TURNS, 6, 1, SOUND_SHIFT, math.inf)
        if nudged.share - self.share > 1 - FITTING:
            self._nudged = nudged
        self.share = sound.share
        self._sound = sound if sound.share < 1 - GAIN else None

    def search(self) -> None:
        """Look for a misfit. That takes most of the time, where the scan fits poorly."""
        if not (sound := self._sound):
            return
        pierced, missing = self._through(sound)
        if pierced.sum() + missing < AGAINST:
            return
        starts = [
            self._best(Match(0.0, flipped=flip), ALL_TURNS, 1, 2)[0] for flip in (False, True)
        ]
        starts += self._best(Match(0.0), WIDE_TURNS, 10, 2)
        others = [
            self._best(start, SOUND_TURNS[2:-2], 2)[0] for start in starts if start.share > GAIN
        ]
        others.sort(key=lambda other: -other.share - 0.08 * other.of_mount)
        fitting = (other for other in others if self._explains(other, pierced.sum(), missing))
        self.misfit = next(fitting, None)
        if not self.misfit and self._is_lost(sound, pierced, missing):
            self.misfit = NOWHERE

    def _explains(self, other: Match, pierced: float, missing: float) -> bool:
        """Tell whether another pose has much more for it, and little against it."""
        gain = other.share - self.share
        least = LEAST_MOUNT_GAIN if other.of_mount else LEAST_GAIN
        if gain < max(GAIN, MENDING * (1 - self.share), least / self._length):
            return False
        still_pierced, still_missing = self._through(other)
        if gain * self._length < LEAST_GAIN:  # so little may fit by chance
            return bool(still_pierced.sum() + still_missing < (pierced + missing) / 2)
        return bool(still_pierced.sum() < max(pierced, 0.15 * self._length))

    def _is_lost(self, sound: Match, pierced: Array, missing: float) -> bool:
        """Tell whether walls are gone all round, or are gone here and stand there."""
        if self.share > LOST or pierced.sum() < 2 * AGAINST or pierced.sum() + missing < LEAST_GAIN:
            return False
        all_round = abs(pierced @ np.exp(1j * BEARINGS[RAYS])) < pierced.sum() / 2
        if all_round and pierced.sum() > 2 * LEAST_GAIN:
            return True
        strange = self._walls.in_the_open(self._placed(self._samples, sound))
        lengths = np.bincount(self._things, strange) * self._length / SAMPLES
        return bool(lengths[lengths > LONG].sum() > LEAST_GAIN)

    def _placed(self, offsets: Array, match: Match = NOWHERE) -> Array:
        """Return in cells where offsets from the lidar lie, after a change of its pose."""
        turned = (offsets.conj() if match.flipped else offsets) * cmath.rect(1, match.turn)
        return self._lidar + match.shift * self._to_cells + turned * self._turn

    def _best(
        self, start: Match, turns: Array, steps: int, stride: int = 1, *limits: float
    ) -> list[Match]:
        """Search round a match. Return the best, or the best within each limit [m] of shift."""
        lidar = self._placed(np.zeros(1), start)
        poses = lidar + (self._placed(self._samples, start) - lidar) * np.exp(1j * turns)[:, None]
        shifts, shares = self._walls.match(poses, steps, stride)
        ways = np.abs(shifts) * CELL
        merits = shares - 0.02 * ways  # along a corridor, the nearest of equals
        found = []
        for limit in limits or (math.inf,):
            turn, shift = divmod(int((merits - (ways > limit + 1e-9)).argmax()), len(shifts))
            moved = start.shift + complex(shifts[shift]) / self._to_cells
            turned = wrap(start.turn + float(turns[turn]))
            found.append(Match(float(shares[turn, shift]), moved, turned, start.flipped))
        return found

    def _through(self, match: Match) -> tuple[Array, float]:
        """Return the surface [m] that each ray hits behind a wall, and the wall that none hits."""
        lidar = complex(self._placed(np.zeros(1), match)[0])
        rays = self._placed(np.exp(1j * BEARINGS[RAYS]) * CELL, match) - lidar
        walls = self._walls.first_walls(lidar, rays)
        depths = self._returns.depths[RAYS]
        blank = depths == math.inf
        pierced = np.minimum(depths, WEIGHED) * (~blank & (depths > walls + 2 * CELL))
        step = BEARINGS[RAYS][1]
        return step * pierced, float(step * walls[blank & (walls < WEIGHED)].sum())
