"""Drives a body after a setpoint, and learns from its pose how the base obeys."""

import math
from collections.abc import Callable

from hybrid_gd_ros.logic.follower.control.dead_band import DeadBand
from hybrid_gd_ros.logic.follower.control.predictor import Predictor, Stride
from hybrid_gd_ros.logic.follower.control.pursuit import Pursuit
from hybrid_gd_ros.logic.follower.obedience.freeze import FreezeCheck
from hybrid_gd_ros.logic.follower.obedience.trial_turns import TrialTurns
from hybrid_gd_ros.logic.follower.obedience.watchdog import Watchdog
from hybrid_gd_ros.logic.follower.pose.corrections import Corrections
from hybrid_gd_ros.problem.bases.base import Base, Command, Pose

LONGEST_TICK = 0.1  # [s] that count between two commands, however long the follower stalled
Limit = Callable[[Command, Command, float], tuple[Command, Command]]


class Driver:
    """All that lies between a believed pose and a command. Every `now` is in [s]."""

    def __init__(self, base: Base, margin: float) -> None:
        self._tracked = base.pose in ("mocap", "tf")
        self.predictor = Predictor(base)
        self._corrections = Corrections()
        self._pursuit = Pursuit(base, margin)
        self._dead_band = DeadBand(base)
        self._freeze = FreezeCheck(self.predictor, base.pose_timeout)
        self._watchdog = Watchdog(base)
        self._trial_turns = TrialTurns(base)
        self._command = Command()
        self._command_time = -math.inf
        self._pursuing = False

    @property
    def frozen(self) -> bool:
        """Whether the pose may no longer show where the body is."""
        return bool(self._freeze.problem)

    @property
    def problem(self) -> str:
        """How the body fails to follow its commands."""
        return self._freeze.problem or self._watchdog.problem

    def warnings(self) -> list[str]:
        """Name the flaws of the base that it puts up with."""
        return [self.predictor.delay.warning(), *self._watchdog.warnings()]

    def on_halt(self, now: float) -> None:
        """Forget every doubt, since the team is halted and a person may mend things."""
        self._watchdog.renew()
        self._corrections.forget()
        self._dead_band.forget()
        self._freeze.excuse(now)

    def on_pose(self, pose: Pose, odometry: Pose | None, now: float) -> None:
        """Take a believed pose, and the odometry beneath it if a localiser corrects that."""
        if odometry:
            pose = self._corrections.blend(pose, odometry)
        was_frozen = self.frozen
        if self._freeze.is_news(pose, now):
            if was_frozen:
                self.predictor.forget_pose()
                self._dead_band.forget()
                if self._freeze.held:
                    self._watchdog.on_thaw()
            if stride := self.predictor.on_pose(pose, now):
                self._on_stride(stride, pose, now)
        if self._tracked:  # odometry that stands still means what it says
            self._freeze.check(now)

    def stand(self, now: float) -> Command:
        """Return zero. A safety stop ignores the acceleration limit."""
        self._trial_turns.rest()
        return self._rest(Command(), now)

    def follow(
        self, position: complex, velocity: complex, now: float, limit: Limit | None = None
    ) -> Command:
        """Return the command for a setpoint. `limit` may slow the wanted and the last command."""
        elapsed = self._elapsed(now)
        standstill = self._watchdog.standstill
        if self.frozen or (standstill and standstill.wants_trial_turns):
            return self._rest(self._trial_turns.command(self._command, elapsed), now)
        if standstill:
            return self.stand(now)
        self._trial_turns.rest()
        self._pursuing = True
        self._pursuit.steer_as(self._watchdog.base, self._corrections.scatter)
        pose = self.predictor.pose(now)
        delay = self.predictor.delay.seconds
        wanted = self._pursuit.wanted(pose, position, velocity, elapsed, delay)
        wanted = self._watchdog.restrain(wanted)
        last = self._command
        if limit:
            wanted, last = limit(wanted, last, now)
        return self._send(self._dead_band.command(last, wanted, elapsed), now)

    def _on_stride(self, stride: Stride, pose: Pose, now: float) -> None:
        if self._dead_band.on_stride(stride):
            self._watchdog.excuse()
            self._freeze.excuse(now)
        arrived = self._pursuing and self._pursuit.arrived
        self._watchdog.on_stride(stride, pose, self.predictor.idle(now), arrived=arrived)
        if self._watchdog.standstill:
            self._dead_band.forget()
            self._freeze.excuse(now)

    def _elapsed(self, now: float) -> float:
        return min(max(now - self._command_time, 0), LONGEST_TICK)

    def _rest(self, command: Command, now: float) -> Command:
        self._pursuing = False
        self._pursuit.rest()
        return self._send(command, now)

    def _send(self, command: Command, now: float) -> Command:
        elapsed = self._elapsed(now)
        self._command = command
        self._command_time = now
        self.predictor.on_command(command, now)
        self._pursuit.reversing.on_command(command, elapsed)
        self._corrections.on_command(command, elapsed)
        return command
