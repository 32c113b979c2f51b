"""A pose from odometry alone: where its frame lies, and when that can no longer be known."""

import math
from typing import NamedTuple

from hybrid_gd_ros.logic.messages import Trigger, recent
from hybrid_gd_ros.problem.bases.base import ORIGIN, Base, Pose, wrap
from hybrid_gd_ros.scenario.scenario import Scenario

AT_ZERO = 0.015  # [m] within which odometry counts as at its origin
OFF_ZERO = 0.03  # [m] that it must leap for that to be a reset
RESTART = 1.0  # [s] of silence that a driver's restart takes at least
OFF_MARK = 0.03  # [m] beyond which a robot has left its mark
OFF_HEADING = 0.05  # [rad], likewise
MISMATCH = 0.01  # the share by which one wheel is taken to be larger than the other


def was_reset(base: Base, old: Pose, new: Pose, elapsed: float) -> bool:
    """Tell whether odometry has gone back to zero, in a way that no driving explains."""
    if new.distance(ORIGIN) > AT_ZERO:
        return False
    driving = elapsed if 0 <= elapsed < RESTART else 0.0
    turned = abs(wrap(new.heading - old.heading)) > 2 * OFF_HEADING + base.max_turn_rate * driving
    moved = old.distance(new) > OFF_ZERO + base.max_speed * driving
    return moved or (turned and abs(new.heading) < OFF_HEADING / 5)


def jump(base: Base, old: Pose, new: Pose, elapsed: float) -> str:
    """Say how odometry has changed by more than driving explains, if it has."""
    if not ((reset := was_reset(base, old, new, elapsed)) or base.leaps(old, new, elapsed)):
        return ""
    cause = "its base has restarted" if reset else "its odometry is at fault"
    return f"its odometry jumped from {old} to {new}, so {cause}"


class Placing(NamedTuple):
    """What a restarted follower needs, to go on with the same odometry."""

    origin: Pose  # of the odometry, in the shared frame
    odometry: Pose  # the last reading that was believed
    driven: float  # [m] since the robot stood on its mark
    stamp: float = 0.0  # [s] of AMCL's pose, where the origin rests on one


class DeadReckoning:
    """Places odometry in the shared frame. Every `now` is in [s].

    Odometry never leaps by itself. Once it has, nothing says where the robot is but a person.
    """

    def __init__(self, scenario: Scenario, robot: int, placing: Placing | None = None) -> None:
        self._base = scenario.bases[robot]
        self._name = scenario.team.names[robot]
        self._margin = scenario.limits.margin if scenario.limits.confine else math.inf
        self._origin = placing.origin if placing else self._base.odom_origin
        self._trusted = placing.odometry if placing else None
        self._driven = placing.driven if placing else 0.0
        self._time = self._gap = self._heard = -math.inf
        self._latest: Pose | None = None
        self._counted = self._trusted  # the reading up to which `_driven` counts
        self._round: int | None = None
        self._before_run = False
        self.unvouched = not placing  # nothing yet says that the odometry belongs to this run
        self._lost_under_way = False
        self._caution = ""
        self.problem = ""

    @property
    def placing(self) -> Placing | None:
        """What to hand to a successor."""
        return Placing(self._origin, self._trusted, self._driven) if self._trusted else None

    def on_trigger(self, trigger: Trigger) -> None:
        """Take a trigger of the timer in charge."""
        begun = bool(trigger.round) or not trigger.phase.halts
        if self._round is None and not trigger.round and self._latest and not self.problem:
            self._caution = self._off_the_mark(self._origin.then(self._latest))
        self._round = trigger.round
        self._before_run = not begun
        self.unvouched &= bool(trigger.round)
        self._lost_under_way |= bool(self.problem) and begun and not trigger.end

    def on_odometry(self, odometry: Pose, now: float) -> Pose | None:
        """Return the pose in the shared frame, or None and set `problem`."""
        base = self._base
        old = self._trusted
        self._latest = odometry
        self._heard = now
        if not self.problem:
            self._gap = min(abs(now - self._time), 2 * RESTART)
        if old and (evidence := jump(base, old, odometry, self._gap)):
            if not self._before_run:  # when this is how a base is brought up
                self._lose(evidence)
                return None
            self._origin = base.odom_origin
            self._driven = 0.0
            self._counted = None
        elif self.unvouched and self._round and odometry.distance(ORIGIN) < AT_ZERO:
            self._lose("its odometry reads zero in the middle of a run, so its base has restarted")
            return None
        self.unvouched &= self._round is None
        if self.unvouched and odometry.distance(ORIGIN) < AT_ZERO:
            return self._origin.then(odometry)
        return self._believe(odometry, now)

    def hears_odometry(self, now: float) -> bool:
        """Tell whether there is a reading to mark."""
        return recent(self._heard, now, self._base.pose_timeout)

    def mark(self, now: float) -> Pose | None:
        """Take the robot to stand on its mark. Return where it was believed to be, if anywhere."""
        assert self._latest
        believed = None if self.problem else self._origin.then(self._latest)
        self._origin = self._base.start.then(self._latest.inverse())
        self._driven = 0.0
        self._counted = None
        self._caution = ""
        self.unvouched = self._lost_under_way = False
        self._believe(self._latest, now)
        return believed

    def warning(self) -> str:
        """Name a start off the mark, and drift that may have used up the margin."""
        warnings = [self._caution] if self._caution else []
        reach = math.sqrt(2 * self._margin * self._base.track / MISMATCH)
        if self._driven > reach:
            warnings.append(
                f"it has driven over {reach:.1f} m on odometry since its mark, so wheels that "
                f"differ by {MISMATCH:.0%} could have used up its margin of {self._margin:.2f} m; "
                "mark it again, or raise limits.margin"
            )
        return "; ".join(warnings)

    def _lose(self, evidence: str) -> None:
        self.problem = self.problem or (
            f"{evidence}; stop the team, put it on its mark at {self._base.start}, and run "
            f"`hybrid-gd mark {self._name}`"
        )

    def _believe(self, odometry: Pose, now: float) -> Pose:
        self._trusted = odometry
        self._time = now
        self.problem = ""
        self._lost_under_way &= self._before_run
        self._counted = self._counted or odometry
        if (way := odometry.distance(self._counted)) > OFF_MARK:  # so that noise adds nothing
            self._driven = self._driven + way
            self._counted = odometry
        pose = self._origin.then(odometry)
        if self._before_run:
            self._caution = self._off_the_mark(pose)
        return pose

    def _off_the_mark(self, pose: Pose) -> str:
        start = self._base.start
        remedy = f"run `hybrid-gd mark {self._name}`"
        if self._lost_under_way:
            return f"its base restarted in the last run; put it on its mark, and {remedy}"
        if (
            pose.distance(start) < OFF_MARK
            and abs(wrap(pose.heading - start.heading)) < OFF_HEADING
        ):
            return ""
        return (
            f"odometry has it start at {pose}, but its mark is {start}; that is right if it has "
            f"driven there, but if it stands on its mark, {remedy}"
        )
