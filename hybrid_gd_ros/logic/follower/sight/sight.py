"""A follower's lidar: it brakes for every return in the way, and reports what stays."""

import cmath
import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.logic.follower.control.predictor import Predictor
from hybrid_gd_ros.logic.follower.sight.brake import FROM_SEEN, FROM_STRANGERS, FROM_WALLS, Brake
from hybrid_gd_ros.logic.follower.sight.health import LidarCheck, malformed
from hybrid_gd_ros.logic.follower.sight.known import KnownThings, covered
from hybrid_gd_ros.logic.follower.sight.lookout import Lookout
from hybrid_gd_ros.logic.follower.sight.scan import Returns, Scan
from hybrid_gd_ros.logic.follower.sight.view import View
from hybrid_gd_ros.logic.messages import HEARTBEAT, Trigger, recent
from hybrid_gd_ros.problem.bases.base import Command
from hybrid_gd_ros.problem.seen import Sighting
from hybrid_gd_ros.scenario.scenario import Scenario

OLDEST = 1.0  # [s] that a scan's age is taken to be
BLIND_WAY = 0.22  # [m] from its last scan, within which it stops once the next is overdue
SWEEP = 0.1  # [s] on each side of a scan's time, in which its beams may have been taken
BLURRED = 0.2  # [rad] of turning round that time, which misplaces returns too far for a survey
ASTRAY = 0.02  # [m] outside a seen obstacle, within which a return is not yet a stranger
PAUSE = 0.5  # [s] without being stopped, which ends a wait
WORTH_SAYING = 0.3  # [s] of waiting before the status says so
STUCK = 1.0  # [s] of waiting after which the robot counts as stuck
STUCK_ON = 0.08  # [m] round the return that stops it, which is reported even as part of a wall


class Sight:
    """Every `now` is the robot's own clock [s]."""

    def __init__(self, scenario: Scenario, robot: int, predictor: Predictor) -> None:
        self._base = scenario.bases[robot]
        self._predictor = predictor
        self._radius = scenario.limits.of(robot).radius
        self._check = LidarCheck()
        self._brake = Brake(self._base, self._radius)
        self._known = KnownThings(scenario, robot)
        self._lookout = Lookout()
        self._taken = -math.inf  # the last scan shows what the commands until then had done
        self._last_taken = -math.inf  # likewise for a scan that was not believed
        self._stopped_since = self._stopped = -math.inf
        self._slowed = -math.inf
        self._in_the_way = 0j  # in the shared frame

    def on_trigger(self, trigger: Trigger) -> None:
        """Take a trigger of the timer in charge."""
        self._known.on_trigger(trigger)

    def on_scan(self, scan: Scan, now: float, *, located: bool) -> None:
        """Take a scan. `located` says that the robot's pose is believed."""
        if reason := malformed(scan):
            self._check.refuse(reason, now)
            return
        returns = Returns(scan, self._base.scan_mount, self._radius)
        delay = self._predictor.delay.seconds
        taken = now - delay - (min(scan.age, OLDEST) if scan.age > 0 else 0)
        here = complex(*self._predictor.pose(taken)[:2])
        driven = math.hypot(*self._predictor.told(self._last_taken, taken)[:2])
        walls = self._known.wall_in_range(here) if located and not returns.echoes else None
        self._last_taken = taken
        if not self._check.believes(scan, returns, driven, walls, now):
            return
        strangers = np.full(len(returns.points), FROM_STRANGERS)
        gaps = self._look(returns, taken, now) if located else strangers
        self._brake.on_scan(returns, gaps, self._predictor.motion(self._taken, taken), now)
        self._taken = taken

    def _look(self, returns: Returns, taken: float, now: float) -> Array:
        """Compare a scan with what the team knows. Return the gap to keep from each return.

        The delay is partly the commands' and partly the pose's. Each is taken to have half.
        """
        delay = self._predictor.delay.seconds
        seen = self._known.seen
        turned = abs(self._predictor.told(taken - SWEEP, taken + delay + SWEEP).turn)
        view = View(returns, self._predictor.pose(taken + delay / 2), turned)
        lasting = self._known.lasting(view.points, view.slack)
        of_seen = covered(view.points, view.slack + ASTRAY, seen)
        gaps = np.full(len(returns.points), FROM_STRANGERS)
        gaps[view.within] = np.where(
            lasting, FROM_WALLS, np.where(of_seen, FROM_SEEN, FROM_STRANGERS)
        )
        if turned < BLURRED and self._known.knows_team and self._lookout.due(now):
            lasting |= self._known.may_be_teammate(view.points, view.slack)
            if self._waited(now) > STUCK:
                lasting &= np.abs(view.points - self._in_the_way) > STUCK_ON
            self._lookout.survey(view, ~lasting, seen, now)
        return gaps

    def limit(self, wanted: Command, last: Command, now: float) -> tuple[Command, Command]:
        """Slow the wanted command, and the last one too, so that braking need not ramp down."""
        velocity = complex(wanted.forward, wanted.left) or complex(last.forward, last.left)
        overdue = self._check.overdue(now)
        if not (velocity and (overdue or self._brake.has_returns)):
            return wanted, last
        moved = self._predictor.motion(self._taken, now)
        way = self._brake.free_way(moved, velocity / abs(velocity))
        delay = self._predictor.delay.seconds
        if not (speed := self._brake.speed_for(way.length, delay)):
            self._stopped_since = self._stopped_since if self._waited(now) else now - 1e-9
            self._stopped = now
            pose = self._predictor.pose(now)
            self._in_the_way = complex(pose.x, pose.y) + way.end * cmath.rect(1, pose.heading)
        if speed < abs(velocity) and not way.lasting:
            self._slowed = now
        if overdue:
            blind = BLIND_WAY - math.hypot(moved.x, moved.y)
            speed = min(speed, self._brake.speed_for(blind, delay))
        return _slowed(wanted, speed), _slowed(last, speed)

    def problem(self, now: float) -> str:
        """Say why the robot cannot see, and so must stand."""
        return self._check.problem(now)

    def warning(self) -> str:
        """Say what an operator should know of the lidar, though the robot drives."""
        return self._check.warning()

    def waiting(self, now: float) -> str:
        """Say what the robot has stopped for."""
        if self._waited(now) < WORTH_SAYING:
            return ""
        x, y = self._in_the_way.real, self._in_the_way.imag
        return f"waits for an obstacle that its lidar sees at ({x:.1f}, {y:.1f})"

    def sighting(self, now: float) -> Sighting:
        """Return what to tell the timer."""
        sighting = self._lookout.sighting(self._known.seen, now)
        return sighting._replace(braked=recent(self._slowed, now, HEARTBEAT))

    def _waited(self, now: float) -> float:
        return self._stopped - self._stopped_since if recent(self._stopped, now, PAUSE) else 0.0


def _slowed(command: Command, speed: float) -> Command:
    """Keep the turn, and shorten the rest."""
    size = math.hypot(command.forward, command.left)
    if size <= speed:
        return command
    return Command(command.forward * speed / size, command.left * speed / size, command.turn)
