"""A robot's pose from TF: the newest transforms, chained from the shared frame to its base."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.logic.follower.pose.dead_reckoning import was_reset
from hybrid_gd_ros.logic.follower.pose.readings import Transform
from hybrid_gd_ros.logic.messages import recent
from hybrid_gd_ros.problem.bases.base import Base, Pose

LINK_TIMEOUT = 3.0  # [s]; a localiser repeats its correction only with each scan
MOST_FRAMES = 5000


class FrameLink(NamedTuple):
    """The newest transform from a frame's parent to the frame."""

    parent: str
    transform: Transform
    stamp: float
    heard: float  # [s] on the robot's clock; infinite for a static one


def _transform(matrix: Array) -> Transform:
    x, y, z = matrix[:3, 3].tolist()
    return Transform((x, y, z), tuple(Rotation.from_matrix(matrix[:3, :3]).as_quat().tolist()))


class Frames:
    """The tree on one TF topic and its static twin. Every `now` is the robot's own clock [s].

    The moving link nearest the base sets the pace. A correction above it, such as AMCL's, changes
    slowly and is stamped ahead, so its newest value serves.
    """

    def __init__(self, base: Base, shared: str, names: list[str]) -> None:
        """Look for the base under the first of these `names` that the tree has."""
        self._base = base
        self._shared = shared.lstrip("/")
        self._names = [name.lstrip("/") for name in names]
        self._links: dict[str, FrameLink] = {}
        self._repeated: set[str] = set()  # frames whose transform came again with its old stamp
        self._pace: FrameLink | None = None
        self.stamp = 0.0  # [s] of the last pose
        self.restarted = False  # whether odometry went back to zero with the last pose
        self.odometry: Pose | None = None  # beneath the last pose, if a localiser corrects any

    def put(self, child: str, link: FrameLink) -> None:
        """Take a transform."""
        child = child.lstrip("/")
        old = self._links.get(child)
        if old and link.stamp and link.stamp == old.stamp and link.heard < math.inf:
            self._repeated.add(child)  # as slam_toolbox does, once it has lost its lidar
        elif old or len(self._links) < MOST_FRAMES:
            self._repeated.discard(child)
            self._links[child] = link._replace(parent=link.parent.lstrip("/"))

    def news(self, now: float) -> Transform | None:
        """Return the base in the shared frame, if the tree has a new and whole answer."""
        down, up = self._route()
        links = [self._links[frame] for frame in (*down, *up)]
        last = self._pace
        pace = next((link for link in links if link.heard < math.inf), None)
        if not pace or pace is last:
            return None
        if self._stale(down + up, now):
            return None
        self._pace = pace
        self.stamp = pace.stamp
        self.restarted = False
        if last and pace.parent != self._shared:
            old, new = last.transform.flat(), pace.transform.flat()
            self.restarted = was_reset(self._base, old, new, pace.heard - last.heard)
        try:
            self.odometry = self._uncorrected(down)
            return _transform(np.linalg.solve(self._chained(up), self._chained(down)))
        except ValueError:
            return Transform((math.nan,) * 3)

    def problem(self, now: float) -> str:
        """Say what the tree lacks, or nothing if it is empty or whole."""
        name = self._name()
        (down, up) = self._route()
        if not self._links:
            return ""
        if not name:
            wanted = " or ".join(self._names)
            return f"TF has no frame {wanted}, only {listed(self._links)}; set base.base_frame"
        if not down and not up:
            return (
                f"{name} hangs from {self._ancestry(name)[-1]}, which nothing joins to "
                f"{self._shared}; start the localiser, or set `frame`"
            )
        if all(self._links[frame].heard == math.inf for frame in down + up):
            return f"only static transforms join {name} to {self._shared}; start the base's driver"
        if not (stale := self._stale(down + up, now)):
            return ""
        link = f"the transform from {self._links[stale].parent} to {stale}"
        if stale in self._repeated:
            return f"{link} repeats an old stamp, so its sender has probably lost its sensor"
        return f"{link} has ceased"

    def _uncorrected(self, down: list[str]) -> Pose | None:
        """Return the base above the lowest moving link, if another one moves above that."""
        moving = [place for place, frame in enumerate(down) if self._links[frame].heard < math.inf]
        if len(moving) < 2:
            return None
        matrix = self._chained(down[: moving[0] + 1])
        return Pose(
            float(matrix[0, 3]), float(matrix[1, 3]), math.atan2(matrix[1, 0], matrix[0, 0])
        )

    def _name(self) -> str:
        return next((name for name in self._names if name in self._links), "")

    def _ancestry(self, frame: str) -> list[str]:
        line = [frame]
        while (link := self._links.get(line[-1])) and link.parent not in line:
            line.append(link.parent)
        return line

    def _route(self) -> tuple[list[str], list[str]]:
        """Return the frames below the common ancestor, from the base and from the shared frame."""
        down = self._ancestry(self._name())
        up = self._ancestry(self._shared)
        for place, frame in enumerate(down):
            if frame in up:
                return down[:place], up[: up.index(frame)]
        return [], []

    def _stale(self, frames: list[str], now: float) -> str:
        heard = ((frame, min(self._links[frame].heard, now)) for frame in frames)
        return next((frame for frame, when in heard if not recent(when, now, LINK_TIMEOUT)), "")

    def _chained(self, frames: list[str]) -> Array:
        product = np.eye(4)
        for frame in frames:
            (position, rotation) = self._links[frame].transform
            matrix = np.eye(4)
            if not math.isfinite(sum(position) + sum(rotation)):
                raise ValueError("not finite")
            matrix[:3, :3] = Rotation.from_quat(rotation).as_matrix()
            matrix[:3, 3] = position
            product = matrix @ product
        return product
