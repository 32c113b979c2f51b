"""Turns a setpoint and a measured pose into a velocity command, or into zero if in doubt."""

import math
from collections import Counter

from hybrid_gd_ros.bases import DRIVES
from hybrid_gd_ros.bases.base import Command, Pose, wrap
from hybrid_gd_ros.logic.follower.watchdog import Watchdog
from hybrid_gd_ros.logic.messages import TIMER_SILENCE, Trigger, recent
from hybrid_gd_ros.scenario.model import Scenario

SETPOINT_TIMEOUT = 0.25  # [s]
TRIGGER_TIMEOUT = 0.35  # [s] beyond τ_max, or a body that overshot would go on to drive back
POSITION_GAIN = 3.0  # [1/s]
ARRIVED, DEPARTED = 0.006, 0.014  # [m] a dead band with hysteresis, so noise turns no wheel
HEADING_JUMP = 1.0  # [rad] beyond what the base can turn


class Follower:
    """The follower's logic. Every `now` is the robot's own clock [s].

    It hears the triggers too. Only they tell a halt of the team, which clears its faults, from a
    mere gap in the setpoints, which must not.
    """

    def __init__(self, scenario: Scenario, robot: int) -> None:
        self._scenario, self._base, margin = scenario, scenario.bases[robot], scenario.limits.margin
        self._farthest = 2 * margin + 0.05  # the agent keeps its setpoint within one margin
        self._watchdog = Watchdog(self._farthest, margin / 2)
        self.dropped: Counter[str] = Counter()
        self.pose: Pose | None = None
        self._pose_time, self._pose_fault = -math.inf, ""
        self._setpoint: tuple[float, ...] = ()
        self._setpoint_time = -math.inf
        self._command, self._command_time = Command(), -math.inf
        self._resting = True
        self._timer, self._halted, self._trigger_time = "", True, -math.inf
        self._sets_out = True  # no setpoint has come since the last halt

    def on_trigger(self, trigger: Trigger, now: float) -> None:
        """Take a trigger of a run of this scenario. Like an agent, keep to a timer that lives."""
        run = trigger.run
        if run.scenario != self._scenario.fingerprint or not run.id:
            return
        if run.timer == self._timer or not self._hears_timer(now, TIMER_SILENCE):
            self._timer, self._halted, self._trigger_time = run.timer, trigger.phase.halts, now
            if self._halted:
                self._setpoint_time, self._sets_out = -math.inf, True

    def on_setpoint(self, position: list[float], velocity: list[float], now: float) -> None:
        """Take the agent's setpoint in the shared frame."""
        if self._halted:
            return
        values = (*position, *(velocity or (0.0, 0.0)))
        if len(position) != 2 or len(values) != 4:
            self.dropped["wrong_size"], values = self.dropped["wrong_size"] + 1, ()
        elif not all(map(math.isfinite, values)):
            self.dropped["not_finite"], values = self.dropped["not_finite"] + 1, ()
        else:
            distance = math.dist(position, self.pose[:2]) if self.pose else 0.0
            if self._sets_out:
                self._sets_out = False
                self._watchdog.renew(distance)
            elif self._setpoint:
                self._watchdog.on_setpoint(math.dist(position, self._setpoint[:2]), distance)
        self._setpoint, self._setpoint_time = values, now

    def on_pose(self, pose: Pose, now: float) -> bool:
        """Take a pose in the shared frame, and return whether it is believed.

        After a jump, no pose is believed until it comes back or the team is stopped: it may be
        another robot's marker.
        """
        if not all(map(math.isfinite, pose)):
            self._pose_fault = "its pose is not finite"
            self.dropped["not_finite"] += 1
        elif not self._halted and self._jumped(pose, now):
            self._pose_fault = "its pose jumped; stop and start the team to accept the new one"
        else:
            self.pose, self._pose_time, self._pose_fault = pose, now, ""
        return not self._pose_fault

    def problem(self, now: float) -> str:
        """Say what keeps the robot standing, other than the lack of a setpoint."""
        if self._pose_fault:
            return self._pose_fault
        if self.pose is None or not recent(self._pose_time, now, self._base.pose_timeout):
            return "its pose is stale"
        if self._led(now) and not self._setpoint:
            return "its setpoint is not two finite numbers"
        if self._led(now) and math.dist(self._setpoint[:2], self.pose[:2]) > self._farthest:
            return "its setpoint jumped away from the body"
        if self._watchdog.tripped and not self._sets_out:
            return (
                "its pose does not follow its commands; free it or mend that, then stop and start"
            )
        return ""

    def command(self, now: float) -> Command:
        """Return what to send now. A safety stop ignores the acceleration limit."""
        elapsed, self._command_time = min(max(now - self._command_time, 0), 0.1), now
        if self.problem(now) or not self._led(now):
            self._command, self._resting = Command(), True
        else:
            self._command = self._base.reachable(self._command, self._wanted(), elapsed)
            self._watchdog.on_command(self._command, elapsed)
        return self._command

    def _hears_timer(self, now: float, patience: float) -> bool:
        return recent(self._trigger_time, now, self._scenario.schedule.tau_max + patience)

    def _led(self, now: float) -> bool:
        fresh = recent(self._setpoint_time, now, SETPOINT_TIMEOUT)
        return fresh and self._hears_timer(now, TRIGGER_TIMEOUT)

    def _jumped(self, pose: Pose, now: float) -> bool:
        if self.pose is None:
            return False
        base, elapsed = self._base, min(abs(now - self._pose_time), self._base.pose_timeout)
        turned = abs(wrap(pose.heading - self.pose.heading))
        return (
            pose.distance(self.pose) > base.max_jump + base.max_speed * elapsed
            or turned > HEADING_JUMP + base.max_turn_rate * elapsed
        )

    def _wanted(self) -> Command:
        assert self.pose is not None
        x, y, vx, vy = self._setpoint
        dx, dy = x - self.pose.x, y - self.pose.y
        error = math.hypot(dx, dy)
        slow = math.hypot(vx, vy) < 0.02
        self._resting = slow and error < (DEPARTED if self._resting else ARRIVED)
        if self._resting:
            self._watchdog.renew(error)
            return Command()
        gain = min(POSITION_GAIN, math.sqrt(self._base.max_acceleration / max(error, 1e-9)))
        wanted = Pose(heading=-self.pose.heading).then(Pose(vx + gain * dx, vy + gain * dy))
        return DRIVES[self._base.drive](self._base, wanted.x, wanted.y)
