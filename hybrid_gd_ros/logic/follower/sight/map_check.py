"""Turns scans that contradict the map into evidence against the pose or the mount."""

import math

from hybrid_gd_ros.logic.follower.sight.fit import NOWHERE, Match, ScanFit
from hybrid_gd_ros.logic.follower.sight.scan import Returns
from hybrid_gd_ros.logic.follower.sight.wall_map import WallMap
from hybrid_gd_ros.logic.messages import recent
from hybrid_gd_ros.problem.bases.base import Base, Pose, wrap

PERIOD = 0.15  # [s] at least between two scans that are judged
RESTING = 0.9  # [s] after a search in vain, in which only a worse fit causes another
WORSE = 0.1  # by this share of the returns
CONVINCING = 3  # misfits in a row
MENDED = 1.0  # [s] without a misfit, after which scans that fit well clear the doubt
FADED = 8.0  # [s], likewise for scans that show little of the map
WELL = 0.6  # the share of the returns on walls
SQUARE = 0.07  # [rad] from a right angle, within which a lidar is taken to be mounted at it


class MapCheck:
    """Every `now` is in [s].

    Attributes:
        problem: Says that scans do not fit the map, and what would.
        of_mount: Whether that blames the mount.
    """

    def __init__(self, base: Base, name: str, walls: WallMap) -> None:
        self._base = base
        self._name = name
        self.walls = walls
        self._time = self._contradicted = -math.inf
        self._misfits = CONVINCING - 1  # in a row; the first scan has no good ones behind it
        self._in_vain = -math.inf, 0.0  # when it last found no misfit, and the share on walls
        self._share = 0.0  # that fits under the change that `problem` names
        self.problem = ""
        self.of_mount = False

    @property
    def doubtful(self) -> bool:
        """Whether what the lidar sees cannot be placed on the map."""
        return bool(self._misfits or self.problem)

    @property
    def unchecked(self) -> bool:
        """Whether no scan has been judged yet."""
        return self._time == -math.inf

    def judge(self, returns: Returns, pose: Pose, now: float) -> ScanFit | None:
        """Lay a scan on the map, if one is due."""
        if recent(self._time, now, 3 * PERIOD if self.problem else PERIOD):
            return None
        self._time = now
        fit = ScanFit(self.walls, returns, pose)
        when, share = self._in_vain
        if not recent(when, now, RESTING) or fit.share < share - WORSE:
            fit.search()
            self._in_vain = (-math.inf if fit.misfit or fit.share > WELL else now), fit.share
        self._misfits = self._misfits + 1 if fit.misfit else 0
        if fit.misfit:
            self._contradicted = now
            better = not self.problem or fit.misfit.share > self._share + 0.05
            if self._misfits >= CONVINCING and better:
                self._share = fit.misfit.share
                self.of_mount = fit.misfit.of_mount
                self.problem = f"its scan does not fit the map {self._cause(fit.misfit, pose)}"
        elif not recent(self._contradicted, now, MENDED if fit.share > WELL else FADED):
            self.problem = ""
        return fit

    def _cause(self, match: Match, pose: Pose) -> str:
        if match.of_mount:
            return f"at {pose}, but would with {self._mount(match)}"
        mark = f"`hybrid-gd mark {self._name}`"
        remedy = {
            "odometry": f"put it on its mark and run {mark}, or localise it with AMCL",
            "mocap": f"align the tracker with the map, or if the map is out of date, run {mark}",
        }.get(self._base.pose, f"give AMCL its true pose, or if the map is out of date, run {mark}")
        if match == NOWHERE or match.flipped:
            return f"at {pose} or near it, so its pose is probably wrong; stop the team, {remedy}"
        x, y = pose.x + match.shift.real, pose.y + match.shift.imag
        fitting = Pose(x, y, wrap(pose.heading + match.turn))
        return (
            f"at {pose}, but would at {fitting}, so its pose is probably wrong; stop the team, "
            f"{remedy}"
        )

    def _mount(self, match: Match) -> str:
        x, y, old = self._base.scan_mount
        yaw = wrap(match.turn - old if match.flipped else match.turn + old)
        if abs(off := math.remainder(yaw, math.pi / 2)) < SQUARE:
            yaw = math.pi if abs(yaw) > 3 else yaw - off
        turned = f"`scan_mount: [{x:g}, {y:g}, {round(yaw, 2) + 0.0:g}]`"
        if not match.flipped:
            return f"{turned}; set that, unless its heading is off by {abs(match.turn):.1f} rad"
        flipped = f"`scan_flipped: {str(not self._base.scan_flipped).lower()}`"
        keys = f"{flipped} and {turned}" if abs(wrap(yaw - old)) > SQUARE else flipped
        return f"{keys}; check which way up its lidar is"
