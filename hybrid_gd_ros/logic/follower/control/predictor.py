"""Where a body will be once the commands that are under way have acted: a Smith predictor."""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.logic.follower.control.delay import CANDIDATES, DelayEstimate
from hybrid_gd_ros.problem.bases.base import Base, Command, Pose, wrap

STRIDE = 0.1  # [s] at least, over which motion is compared with the commands
KEPT = 3.0  # [s] of commands
LONGEST_HOLD = 0.35  # [s]; by then the agent has stopped a base whose follower stalls
SMOOTHING = 0.08  # [s] over which noise is averaged
SMOOTHING_AT_REST = 0.35  # [s], likewise for a robot that stands
CREEPING = 0.04  # [m/s] below which a position is averaged for longer
SURPRISE = 0.02  # [m]; a reading this far from the expected one is no noise


class Stride(NamedTuple):
    """A short motion in the body's frame ([m], [m], [rad]), as commanded and as measured."""

    told: Command
    seen: Command
    fastest: Command  # the largest size of each part of the commands
    elapsed: float  # [s]


class _Sent(NamedTuple):
    pose: Pose  # of a body that obeys at once, in a frame of its own
    way: Command  # the integral of its velocity
    command: Command


class Predictor:
    """Adds to the measured pose the commands that it cannot show yet. Every `now` is in [s]."""

    def __init__(self, base: Base) -> None:
        self._base = base
        self.delay = DelayEstimate()
        self._times: list[float] = []
        self._log: list[_Sent] = []
        self._velocity = Command()
        self._pose = Pose()  # smoothed
        self._pose_time = -math.inf
        self._stride_from = Pose()
        self._stride_time = -math.inf
        self._driven = -math.inf  # when a command last was not zero

    def on_command(self, command: Command, now: float) -> None:
        """Take the command that is sent now."""
        if not self._times or now < self._times[-1]:  # a simulated clock may go back
            self._times = [now]
            self._log = [_Sent(Pose(), Command(), Command())]
        last = self._log[-1]
        elapsed = min(now - self._times[-1], LONGEST_HOLD)
        self._velocity = self._base.reachable(self._velocity, last.command, elapsed)
        way = Command(*(a + b * elapsed for a, b in zip(last.way, self._velocity, strict=True)))
        pose = last.pose.driven(self._velocity, elapsed)
        self._times.append(now)
        self._log.append(_Sent(pose, way, self._base.truncated(command)))
        if any(command):
            self._driven = now
        if now - self._times[0] > KEPT + 1:
            old = bisect_right(self._times, now - KEPT) - 1
            del self._times[:old], self._log[:old]

    def on_pose(self, pose: Pose, now: float) -> Stride | None:
        """Take a believed pose. Return the stride that it ends, if one is due."""
        expected = self._carried(now - self.delay.seconds)
        elapsed = now - self._pose_time
        if elapsed >= 0 and pose.distance(expected) < SURPRISE:
            told = self.told(now - self.delay.seconds - SMOOTHING_AT_REST, now)
            speed = math.hypot(*told[:2]) / (self.delay.seconds + SMOOTHING_AT_REST)
            slow = SMOOTHING + (SMOOTHING_AT_REST - SMOOTHING) * max(1 - speed / CREEPING, 0)
            heading = expected.towards(pose, -math.expm1(-elapsed / SMOOTHING)).heading
            expected = expected.towards(pose, -math.expm1(-elapsed / slow))._replace(
                heading=heading
            )
        else:
            expected = pose
        self._pose = expected
        self._pose_time = now
        origin = self._stride_from
        began = self._stride_time
        if 0 <= now - began < STRIDE - 1e-6:
            return None
        self._stride_from = pose
        self._stride_time = now
        return (
            self._stride(origin, pose, began, now) if self._times and 0 < now - began < 1 else None
        )

    def forget_pose(self) -> None:
        """Compare the next pose with none before it."""
        self._pose_time = self._stride_time = -math.inf

    def pose(self, now: float) -> Pose:
        """Return where the commands sent so far lead."""
        return self._carried(now)

    def idle(self, now: float) -> float:
        """Return for how long [s] the poses have been of a body that was told to stand."""
        return now - self.delay.seconds - self._driven

    def told(self, since: float, until: float) -> Command:
        """Return the motion that was commanded between two times."""
        if not self._times:
            return Command()
        first, last = (self._log[max(bisect_right(self._times, t) - 1, 0)] for t in (since, until))
        return Command(*(b - a for a, b in zip(first.way, last.way, strict=True)))

    def motion(self, since: float, until: float) -> Pose:
        """Return where the commands between two times lead, in the body's frame at the first."""
        return self._model(since).inverse().then(self._model(until)) if self._times else Pose()

    def _carried(self, until: float) -> Pose:
        if not self._times:
            return self._pose
        return self._pose.then(self.motion(self._pose_time - self.delay.seconds, until))

    def _model(self, time: float) -> Pose:
        times = self._times
        after = bisect_right(self._times, time)
        if not after:
            return self._log[0].pose
        if after == len(times):
            return self._log[-1].pose.driven(self._velocity, min(time - times[-1], LONGEST_HOLD))
        share = (time - times[after - 1]) / (times[after] - times[after - 1])
        return self._log[after - 1].pose.towards(self._log[after].pose, share)

    def _stride(self, origin: Pose, pose: Pose, began: float, now: float) -> Stride:
        turn = wrap(pose.heading - origin.heading)
        midway = origin._replace(heading=origin.heading + turn / 2)
        seen = Command(*midway.inverse().then(pose)[:2], turn)
        if began - self._driven > CANDIDATES[-1] + 1:
            return Stride(Command(), seen, Command(), now - began)
        times = np.array(self._times)
        ways = np.array([entry.way for entry in self._log]).T
        ends = np.array([began - CANDIDATES, now - CANDIDATES])
        told = np.transpose([np.diff(np.interp(ends, times, way), axis=0)[0] for way in ways])
        self.delay.on_stride(told, np.array(seen))
        first, last = (bisect_right(self._times, t - self.delay.seconds) for t in (began, now))
        commands = [entry.command for entry in self._log[max(first - 1, 0) : max(last, 1)]]
        return Stride(
            Command(*told[np.searchsorted(CANDIDATES, self.delay.seconds - 1e-6)].tolist()),
            seen,
            Command(*np.abs(commands).max(axis=0).tolist()),
            now - began,
        )
