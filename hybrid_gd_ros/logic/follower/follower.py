"""Turns a setpoint and a measured pose into a velocity command, or into zero if in doubt."""

import math

from hybrid_gd_ros.logic.follower.driver import Driver
from hybrid_gd_ros.logic.follower.pose.belief import Belief
from hybrid_gd_ros.logic.follower.pose.dead_reckoning import Placing
from hybrid_gd_ros.logic.follower.pose.readings import Transform, objection
from hybrid_gd_ros.logic.follower.sight.scan import Scan
from hybrid_gd_ros.logic.follower.sight.sight import Sight
from hybrid_gd_ros.logic.messages import SILENCE, TIMER_SILENCE, Heartbeat, Phase, Trigger, recent
from hybrid_gd_ros.logic.orders.values import FASTEST
from hybrid_gd_ros.problem.bases.base import POSE_SOURCES, Command, Pose
from hybrid_gd_ros.scenario.scenario import Scenario

SETPOINT_TIMEOUT = 0.25  # [s]
SETPOINT_AGE = 0.02  # [s] for which a setpoint is carried on at its velocity
DISCOVERY = 15.0  # [s] that a busy network may take to connect it to a timer
TRIGGER_TIMEOUT = 0.35  # [s] beyond τ_max, or a body that overshot would go on to drive back


class Follower:
    """The follower's logic. Every `now` is the robot's own clock [s].

    It hears the triggers too. Only they tell a halt of the team, which clears its faults, from a
    mere gap in the setpoints, which must not.
    """

    def __init__(self, scenario: Scenario, robot: int, placing: Placing | None = None) -> None:
        self._scenario = scenario
        self._robot = robot
        self._base = scenario.bases[robot]
        self._farthest = 2 * scenario.limits.margin + 0.05  # the agent keeps within one margin
        self.belief = Belief(scenario, robot, placing)
        self._driver = Driver(self._base, scenario.limits.margin)
        self._predictor = self._driver.predictor
        self._sight = Sight(scenario, robot, self._predictor) if self._base.scan_topic else None
        self.dropped = self.belief.dropped
        self._setpoint: tuple[float, ...] = ()
        self._setpoint_time = self._trigger_time = -math.inf
        self._born = math.inf
        self._timer = ""
        self._phase = Phase.WAITING
        self._reached = False
        self._parked = True  # it takes no setpoint: the team is halted, or it was marked since

    def on_trigger(self, trigger: Trigger, now: float) -> None:
        """Take a trigger of a run of this scenario. Like an agent, keep to a timer that lives."""
        run = trigger.run
        self._reached = True
        if run.scenario != self._scenario.fingerprint or not run.id:
            return
        if run.timer == self._timer or not self._hears_timer(now, TIMER_SILENCE):
            if trigger.phase.halts:
                self._setpoint_time = -math.inf
                self._parked = True
                self._driver.on_halt(now)
            elif self._phase.halts:
                self._parked = False
            self._timer = run.timer
            self._phase = trigger.phase
            self._trigger_time = now
            self.belief.on_trigger(trigger)
            if self._sight:
                self._sight.on_trigger(trigger)

    def on_setpoint(self, position: list[float], velocity: list[float], now: float) -> None:
        """Take the agent's setpoint in the shared frame."""
        if self._parked:
            return
        values = (*position, *(velocity or (0.0, 0.0)))
        if len(position) != 2 or len(values) != 4:
            self.dropped["wrong_size"] = self.dropped["wrong_size"] + 1
            values = ()
        elif not (all(map(math.isfinite, position)) and math.hypot(*values[2:]) <= FASTEST):
            self.dropped["not_finite"] = self.dropped["not_finite"] + 1
            values = ()
        self._setpoint = values
        self._setpoint_time = now

    def on_odometry(self, odometry: Pose, stamp: float, now: float) -> None:
        """Take odometry, in its own frame."""
        believed = self.belief.on_odometry(odometry, stamp, now)
        self._observe(believed, now, None if self.belief.reckoning else odometry)

    def on_reading(
        self, reading: Transform, now: float, restarted: bool = False, odometry: Pose | None = None
    ) -> None:
        """Take motion capture or TF. `restarted` says that the `odometry` beneath it was reset."""
        at_rest = self._predictor.idle(now) == math.inf
        if reason := objection(reading, self._base.start, at_rest=at_rest):
            self.belief.refuse(f"its pose cannot be right: {reason}", now)
            self._observe(False, now)
        else:
            self.on_pose(reading.flat(), now, restarted, odometry)

    def on_pose(
        self, pose: Pose, now: float, restarted: bool = False, odometry: Pose | None = None
    ) -> None:
        """Take a pose on the floor, in the shared frame."""
        self._observe(self.belief.on_pose(pose, now, restarted), now, odometry)

    def on_scan(self, scan: Scan, now: float) -> None:
        """Take a scan of the lidar that the base names."""
        if self._sight:
            gate = self.belief.gate
            located = self.belief.fresh(now) and not (gate.reading.why or self._driver.frozen)
            self._sight.on_scan(scan, now, located=located)
            gate.on_scans(self._sight.misfit)

    def mark(self, now: float) -> tuple[bool, str]:
        """Take the robot to stand on its mark, or a doubted pose to be right, and answer."""
        reckoning = self.belief.reckoning
        doubted = self.belief.doubted(now)
        if not (reckoning or doubted):
            return True, f"needs no mark, as its pose comes from {POSE_SOURCES[self._base.pose]}"
        if self._phase is Phase.RUNNING and self._hears_timer(now, TIMER_SILENCE):
            return False, "not marked, as the team is running; stop it first"
        if reckoning and not reckoning.hears_odometry(now):
            return False, f"not marked, as {self.belief.problem(now)}"
        self._setpoint_time = -math.inf
        self._parked = True
        self._predictor.forget_pose()
        if doubted and not reckoning:
            blames_mount = self._sight and self._sight.blames_mount
            self.belief.confirm(doubted, now, against_scans=not blames_mount)
            if problem := self.belief.problem(now):
                return False, f"not marked, as {problem}"
            return True, f"its pose of {doubted} is now taken to be right"
        was = reckoning.mark(now) if reckoning else None
        self.belief.confirm(self._base.start, now)
        before = f"; it was believed at {was}" if was else ""
        return True, f"marked at {self._base.start}{before}"

    def body(self, now: float) -> Pose | None:
        """Return where the body is, or will be once the commands sent so far have acted.

        A follower that has just come up first listens whether a run is under way. On odometry it
        listens for long, since a run that began unheard would look like a restart of its base.
        """
        self._born = min(self._born, now)
        unsure = self.belief.reckoning and self.belief.reckoning.unvouched
        listens = not self._timer and now - self._born < (DISCOVERY if unsure else SILENCE)
        if listens or self.belief.problem(now) or self._driver.frozen:
            return None
        return self._predictor.pose(now)

    def problem(self, now: float) -> str:
        """Say what keeps the robot standing, other than the lack of a setpoint."""
        return self.belief.problem(now) or self._driver.problem or self._hindrance(now)

    def _hindrance(self, now: float) -> str:
        """Say what forbids every motion, though the pose is sound."""
        if self._sight and (problem := self._sight.problem(now)):
            return problem
        if not self._led(now):
            return ""
        if not self._setpoint:
            return "its setpoint is not two finite numbers; only its agent may publish that topic"
        if math.dist(self._setpoint[:2], self._predictor.pose(now)[:2]) > self._farthest:
            return (
                f"its setpoint jumped away from the body, to over {self._farthest:.2f} m, so the "
                "robot was moved or another node publishes its setpoint; if it lasts, end that node"
            )
        return ""

    def command(self, now: float) -> Command:
        """Return what to send now."""
        if self.belief.problem(now) or self._hindrance(now) or not self._led(now):
            return self._driver.stand(now)
        x, y, vx, vy = self._setpoint
        velocity = complex(vx, vy)
        position = complex(x, y) + velocity * min(now - self._setpoint_time, SETPOINT_AGE)
        limit = self._sight.limit if self._sight else None
        return self._driver.follow(position, velocity, now, limit)

    def heartbeat(self, instance: str, now: float) -> Heartbeat:
        """Say whether this robot can drive, and what an operator should know.

        It is not ready before triggers reach it, or it would take a new run for one under way.
        """
        name = self._scenario.team.names[self._robot]
        delay = self._predictor.delay
        problem = self.problem(now) or ("" if self._reached else "hears no timer")
        beat = Heartbeat(
            "follower", name, instance, self._scenario.fingerprint, not problem, problem
        )
        beat.located = self.belief.gate.located
        warnings = [*self.belief.warnings(), *self._driver.warnings()]
        if self._sight:
            warnings += self._sight.warnings()
        beat.warning = "; ".join(filter(None, warnings))
        if self.belief.pose:
            beat.details["pose"] = " ".join(f"{value:.3f}" for value in self.belief.pose)
        if self._sight:
            beat.problem = beat.problem or self._sight.waiting(now)
            beat.sighting = self._sight.sighting(now)
        if delay.measured:
            beat.details["delay"] = f"{delay.seconds:.2f}"
        return beat

    def _observe(self, believed: bool, now: float, odometry: Pose | None = None) -> None:
        if believed and (pose := self.belief.pose):
            self._driver.on_pose(pose, odometry, now)
        else:
            self._predictor.forget_pose()

    def _hears_timer(self, now: float, patience: float) -> bool:
        return recent(self._trigger_time, now, self._scenario.schedule.tau_max + patience)

    def _led(self, now: float) -> bool:
        fresh = recent(self._setpoint_time, now, SETPOINT_TIMEOUT)
        return fresh and self._hears_timer(now, TRIGGER_TIMEOUT)
