"""Notices a tracker that repeats a hidden marker's last pose under fresh stamps."""

import math
from collections import deque
from statistics import median

from hybrid_gd_ros.logic.follower.control.predictor import Predictor
from hybrid_gd_ros.problem.bases.base import Pose

MOST_WAY = 0.025  # [m]; more than any tracker rounds away
MOST_TURN = 0.5  # [rad], likewise
SLOW = 0.08  # [m/s]; motors may ignore less, so it gets twice the way
LONGEST_DELAY = 0.35  # [s] that is allowed for, since the robot drives blind meanwhile
REPEAT = 0.25  # [s] after which an unchanged pose is news again
SAME_PLACE = 0.01  # [m]


class FreezeCheck:
    """A pose may well stay the same: a robot rests, or a tracker is slow or rounds.

    It is frozen only once it has stayed the same for longer than this tracker's poses do, under
    commands that must have shown. Every `now` is in [s].
    """

    def __init__(self, predictor: Predictor, timeout: float) -> None:
        self._predictor = predictor
        self._timeout = timeout
        self._pose: Pose | None = None
        self._changed = self._since = self._passed = -math.inf
        self._gaps = deque([0.0], maxlen=5)
        self._alive_at: Pose | None = None  # where it last thawed without having moved
        self.problem = ""

    def is_news(self, pose: Pose, now: float) -> bool:
        """Take a pose, and tell whether it says anything of where the body is now."""
        if pose != self._pose:
            if self.problem and self._pose and pose.distance(self._pose) < SAME_PLACE:
                self._alive_at = pose
            self._gaps.append(min(abs(now - self._changed), self._timeout))
            self._pose = pose
            self._changed = now
            self._since = now
            self.problem = ""
        elif self.problem or 0 <= now - self._passed < REPEAT:
            return False
        self._passed = now
        return True

    @property
    def held(self) -> bool:
        """Whether the pose has thawed on the spot, so that it was the body that stood still."""
        here = self._pose
        thawed = self._alive_at
        return bool(here and thawed and here.distance(thawed) < SAME_PLACE)

    def excuse(self, now: float) -> None:
        """Count only the commands from now on."""
        self._since = now
        self.problem = ""

    def check(self, now: float) -> None:
        """Compare the last pose with the commands."""
        if self.problem or not self._pose or now - self._changed < 1.5 * median(self._gaps):
            return
        if self.held:  # which is for the watchdog to judge
            return
        delay = min(self._predictor.delay.seconds, LONGEST_DELAY)
        told = self._predictor.told(self._since - delay, now - delay)
        way = math.hypot(told.forward, told.left)
        turn = abs(told.turn)
        slow = math.hypot(*self._predictor.told(now - delay - 0.1, now - delay)[:2]) < SLOW * 0.1
        if way > MOST_WAY * (2 if slow else 1) or turn > MOST_TURN:
            self.problem = (
                f"its pose is frozen: it reads exactly {self._pose} though it was told to drive "
                f"{way:.2f} m and turn {turn:.1f} rad, so its marker may be hidden, or it is held "
                "up; it goes on by itself once it is seen again, or free"
            )
