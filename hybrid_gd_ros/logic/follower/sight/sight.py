"""A follower's lidar: it brakes for every return in the way, and reports what stays."""

import cmath
import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.logic.follower.control.predictor import Predictor
from hybrid_gd_ros.logic.follower.sight.age import ScanAge
from hybrid_gd_ros.logic.follower.sight.brake import FROM_SEEN, FROM_STRANGERS, FROM_WALLS, Brake
from hybrid_gd_ros.logic.follower.sight.health import LidarCheck, malformed
from hybrid_gd_ros.logic.follower.sight.known import KnownThings, covered
from hybrid_gd_ros.logic.follower.sight.lookout import Lookout
from hybrid_gd_ros.logic.follower.sight.map_check import MapCheck
from hybrid_gd_ros.logic.follower.sight.scan import Returns, Scan, ScanReader
from hybrid_gd_ros.logic.follower.sight.unseen import Unseen
from hybrid_gd_ros.logic.follower.sight.view import View
from hybrid_gd_ros.logic.follower.sight.wall_map import WallMap
from hybrid_gd_ros.logic.messages import HEARTBEAT, Trigger, recent
from hybrid_gd_ros.problem.bases.base import Command
from hybrid_gd_ros.problem.seen import Sighting
from hybrid_gd_ros.scenario.scenario import Scenario

BLIND_WAY = 0.22  # [m] from its last scan, within which it stops once the next is overdue
SWEEP = 0.1  # [s] on each side of a scan's time, in which its beams may have been taken
BLURRED = 0.2  # [rad] of turning round that time, which misplaces returns too far for a survey
ASTRAY = 0.02  # [m] outside a seen obstacle, within which a return is not yet a stranger
PAUSE = 0.5  # [s] without being stopped, which ends a wait
WORTH_SAYING = 0.3  # [s] of waiting before the status says so
STUCK = 1.0  # [s] of waiting after which the robot counts as stuck
STUCK_ON = 0.08  # [m] round the return that stops it, which is reported even as part of a wall
UNCHECKED = "its scan has yet to be held against the map"


class Sight:
    """Every `now` is the robot's own clock [s]."""

    def __init__(self, scenario: Scenario, robot: int, predictor: Predictor) -> None:
        base = scenario.bases[robot]
        radius = scenario.limits.of(robot).radius
        grid = scenario.limits.floor.grid if scenario.limits.floor else None
        self._predictor = predictor
        self._reader = ScanReader(base, radius)
        self._age = ScanAge(predictor)
        self._check = LidarCheck()
        self._map = MapCheck(base, scenario.team.names[robot], WallMap(grid)) if grid else None
        self._unseen = Unseen()
        self._dropped: set[Disc] = set()  # seen obstacles that the team has just forgotten
        self._brake = Brake(base, radius)
        self._known = KnownThings(scenario, robot)
        self._lookout = Lookout()
        self._taken = -math.inf  # the last scan shows what the commands until then had done
        self._last_taken = -math.inf  # likewise for a scan that was not believed
        self._stopped_since = self._stopped = -math.inf
        self._slowed = -math.inf
        self._in_the_way = 0j  # in the shared frame

    @property
    def misfit(self) -> str:
        """What the scans have against the pose or the mount."""
        return self._map.problem if self._map else ""

    @property
    def blames_mount(self) -> bool:
        """Whether that is against the mount."""
        return bool(self._map and self._map.of_mount)

    def on_trigger(self, trigger: Trigger) -> None:
        """Take a trigger of the timer in charge."""
        if trigger.decisions.seen != self._known.seen:
            self._dropped |= set(self._known.seen) - set(trigger.decisions.seen)
        self._known.on_trigger(trigger)
        if trigger.phase.halts:
            self._age.on_halt()

    def on_scan(self, scan: Scan, now: float, *, located: bool) -> None:
        """Take a scan. `located` says that nothing but the scans speaks against the pose."""
        if reason := malformed(scan):
            self._check.refuse(reason, now)
            return
        returns = self._reader.read(scan)
        self._age.on_stamp(scan)
        self._age.on_returns(returns.points, now)
        taken = now - self._predictor.delay.seconds - self._age.seconds
        driven = math.hypot(*self._predictor.told(self._last_taken, taken)[:2])
        self._last_taken = taken
        walls = None
        if self._map and located and not len(returns.echoes):
            walls = self._map.walls.must_be_seen(complex(*self._predictor.pose(taken)[:2]))
        if not self._check.believes(scan, returns, driven, walls, now):
            return
        self._unseen.move(self._predictor.motion(self._taken, taken))
        self._taken = taken
        gaps = np.full(len(returns.points), FROM_STRANGERS)
        if located:
            self._look(returns, gaps, now)
        self._unseen.on_scan(returns, gaps, now)
        points = np.append(returns.points, self._unseen.points)
        self._brake.keep_from(points, np.append(gaps, self._unseen.gaps))

    def _look(self, returns: Returns, gaps: Array, now: float) -> None:
        """Compare a scan with what the team knows, and narrow the gaps from what it knows of.

        The delay is partly the commands' and partly the pose's. Each is taken to have half.
        """
        delay = self._predictor.delay.seconds
        seen = self._known.seen
        turned = abs(self._predictor.told(self._taken - SWEEP, self._taken + delay + SWEEP).turn)
        pose = self._predictor.pose(self._taken + delay / 2)
        view = View(returns, pose, turned, self._unseen.points)
        if len(view.unseen):
            self._review_unseen(view)
        self._dropped.clear()
        lasting = self._known.lasting(view.points, view.slack)
        of_seen = covered(view.points, view.slack + ASTRAY, seen)
        gaps[view.within] = np.where(
            lasting, FROM_WALLS, np.where(of_seen, FROM_SEEN, FROM_STRANGERS)
        )
        if turned >= BLURRED:
            return
        if self._map:
            fit = self._map.judge(returns, pose, now)
            if not fit or self._map.doubtful:
                return
            lasting |= fit.walls_among(returns.points[view.within])
        if self._known.knows_team and self._lookout.due(now):
            lasting |= self._known.may_be_teammate(view.points, view.slack)
            near = STUCK_ON if self._waited(now) > STUCK else 0.0
            lasting &= np.abs(view.points - self._in_the_way) >= near
            barring = view.unseen[np.abs(view.unseen - self._in_the_way) < near]
            self._lookout.survey(view, ~lasting, barring, seen, now)

    def _review_unseen(self, view: View) -> None:
        """What it cannot see is the team's matter, once a seen obstacle stands for it."""
        slack = np.full(len(view.unseen), ASTRAY)
        self._unseen.gaps[covered(view.unseen, slack, self._known.seen)] = FROM_SEEN
        kept = ~covered(view.unseen, slack + STUCK_ON, tuple(self._dropped))
        self._unseen.keep(kept)
        view.unseen = view.unseen[kept]

    def limit(self, wanted: Command, last: Command, now: float) -> tuple[Command, Command]:
        """Slow the wanted command, and the last one too, so that braking need not ramp down."""
        velocity = complex(wanted.forward, wanted.left) or complex(last.forward, last.left)
        overdue = self._check.overdue(now)
        if not (velocity and (overdue or self._brake.has_returns)):
            return _slowed(wanted, self._age.top_speed), last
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
        return _slowed(wanted, min(speed, self._age.top_speed)), _slowed(last, speed)

    def problem(self, now: float) -> str:
        """Say why the robot cannot see, and so must stand."""
        unchecked = UNCHECKED if self._map and self._map.unchecked else ""
        return self._check.problem(now) or self._age.problem() or unchecked

    def warnings(self) -> list[str]:
        """Say what an operator should know of the lidar, though the robot drives."""
        return [self._check.warning(), self._age.warning()]

    def waiting(self, now: float) -> str:
        """Say what the robot has stopped for."""
        if self._waited(now) < WORTH_SAYING:
            return ""
        x, y = self._in_the_way.real, self._in_the_way.imag
        return f"waits for an obstacle that its lidar sees at ({x:.1f}, {y:.1f})"

    def sighting(self, now: float) -> Sighting:
        """Return what to tell the timer."""
        if self._map and self._map.doubtful:
            return Sighting()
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
