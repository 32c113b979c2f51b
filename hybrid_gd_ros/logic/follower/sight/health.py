"""Notices a lidar that is silent or plainly broken."""

import math
from collections import deque
from statistics import median

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.logic.follower.sight.scan import BEARINGS, Returns, Scan
from hybrid_gd_ros.logic.messages import recent

NO_SCAN = "no scan has ever been heard"
STALE_SCAN = "its scan is stale"
TIMEOUT = 0.7  # [s]; a slow robot may go on for so long, and a fast one stops sooner
OVERDUE = 1.5  # times the usual time between scans, after which one is overdue
LONGEST_PERIOD = 0.25  # [s] that the usual time may be
FEWEST_BEAMS = 8
COVERED = 0.6  # the share of the beams that end on the robot itself, when something covers it
OWN_PARTS = 0.007  # the share that shows a part of the robot, which can never leave the view
VANISHING = 0.8  # [m] across what can leave a lidar's view from one scan to the next
FADING = 3.0  # [m] beyond which, or near its range_max, anything can
FINEST = 1e-4  # [rad] between two beams
SHORT_RANGE = 5.0  # [m]; a lidar that reaches no further may well find nothing, even indoors
LEAST_RANGE = 1.0  # [m]
FROZEN = 0.02  # [m] of driving, after which no real scan is exactly the same
AHEAD = np.cos(BEARINGS) > math.cos(0.1)  # the BEARINGS in which a robot drives


def malformed(scan: Scan) -> str:
    """Say why a message cannot be a scan."""
    count = len(scan.ranges)
    step = scan.angle_increment
    if count < FEWEST_BEAMS:
        return f"its scan has only {count} beams; check the lidar's driver"
    if not (abs(scan.angle_min) < 2 * math.tau and FINEST < abs(step) < 2 * math.tau / count):
        return (
            f"its scan's angles cannot be right: {count} beams from {scan.angle_min:.3g} rad, "
            f"{step:.3g} rad apart; check the lidar's driver"
        )
    return ""


def _reach(scan: Scan) -> float:
    """Return the range [m] that a lidar claims, unless no lidar has so little."""
    return scan.range_max if scan.range_max > LEAST_RANGE else math.inf


def _has_echo(returns: Returns) -> bool:
    return bool(len(returns.echoes) or returns.own_share)


class LidarCheck:
    """Judges each scan by those before it. Every `now` is in [s]."""

    def __init__(self) -> None:
        self._heard = self._believed = -math.inf
        self._periods: deque[float] = deque(maxlen=7)
        self._ranges: Array = np.empty(0)
        self._unchanged = 0.0  # [m] driven since the ranges last changed
        self._may_be_blank = True  # what it last saw could all have left its range
        self._proven = False  # it has seen something
        self._looks_ahead = True
        self._fault = ""

    def refuse(self, reason: str, now: float) -> None:
        """Take a message that cannot be used."""
        self._heard = now
        self._fault = reason

    def believes(
        self, scan: Scan, returns: Returns, driven: float, walls: bool | None, now: float
    ) -> bool:
        """Take a scan, and tell whether it shows what is round the robot.

        Args:
            scan: As it came.
            returns: What was read from it.
            driven: The way [m] since the last scan.
            walls: Whether the map has a real wall in easy range; None where it cannot tell.
            now: When it came.
        """
        same = np.array_equal(scan.ranges, self._ranges, equal_nan=True) and len(returns.points)
        self._unchanged = self._unchanged + driven if same else 0.0
        self._ranges = np.array(scan.ranges)
        self._heard = now
        self._fault = self._objection(scan, returns, walls)
        if self._fault:
            return False
        if _has_echo(returns):
            ranges = np.abs(returns.points - returns.origin)
            sure = ranges[ranges < min(FADING, 0.9 * _reach(scan))]
            little = sure.sum() * returns.spacing < VANISHING
            self._may_be_blank = bool(little) and returns.own_share < OWN_PARTS
            self._proven = True
            self._looks_ahead = bool(returns.depths[AHEAD].any())
        self._periods.append(min(abs(now - self._believed), LONGEST_PERIOD))
        self._believed = now
        return True

    def overdue(self, now: float) -> bool:
        """Tell whether the next scan should have come by now."""
        return bool(self._periods) and now - self._believed > OVERDUE * median(self._periods)

    def problem(self, now: float) -> str:
        """Say why the robot cannot see."""
        if recent(self._heard, now, TIMEOUT):
            return self._fault
        return NO_SCAN if self._heard == -math.inf else STALE_SCAN

    def warning(self) -> str:
        """Name a lidar that nothing shows to work, or that does not look where the robot goes."""
        if not self._looks_ahead:
            return (
                "its scan does not cover what is straight ahead, so it cannot brake for that; "
                "check scan_mount, scan_ignore and the driver's angles"
            )
        if self._proven or not self._periods:
            return ""
        return "its scan has had no return so far; that is right only if nothing is in its range"

    def _objection(self, scan: Scan, returns: Returns, walls: bool | None) -> str:
        if returns.own_share > COVERED:
            return (
                "its scan shows little but the robot itself; uncover the lidar, and check "
                "scan_mount and the radius"
            )
        if self._unchanged > FROZEN:
            return "its scan stays exactly the same though it drives; restart the lidar's driver"
        empty_floor = _reach(scan) < SHORT_RANGE if walls is None else not walls
        if not _has_echo(returns) and not (empty_floor and self._may_be_blank):
            return (
                "its scan has no return at all, as from a broken lidar; check the lidar, or if "
                "the floor is truly empty, put something in its range"
            )
        return ""
