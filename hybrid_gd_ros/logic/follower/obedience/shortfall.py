"""Compares how a body moves with what it was told, and names the way in which it falls short."""

import cmath
import math
from enum import Enum
from typing import NamedTuple

from hybrid_gd_ros.logic.follower.control.predictor import Stride
from hybrid_gd_ros.problem.bases.base import Pose

MOST_WAY = 0.08  # [m] of commands that may come to nothing
MOST_TURN = 2.5  # [rad], likewise
WARY_WAY = 0.015  # [m] of them on a second try, once the body has lost any ground
CREDIT = 2.5  # a body that makes good one part in this many of its commands follows them
CRAWL = 0.08  # the share of its commands that a body with a speed limit still makes good
BACKWARDS = 0.005  # [m] that one stride in the wrong direction adds to a shortfall, at most
APPROACH = 0.005  # [m] gained beyond the noise, which show that the heading is right
JUMP = 0.08  # [m]; no reflex moves a body so far in one stride
STEADY = 1.2  # [s] of commands in one direction, after which no delay explains moving against them
JITTER_MEMORY = 0.95  # the share of the measured jitter that outlasts a stride
MOST_JITTER = 0.02  # [m] that count as jitter


class Kind(Enum):
    """What went wrong, with its likely causes."""

    FORWARD = "something is in its way or holds it, or its motors are off"
    REVERSE = "something is behind it or holds it, or its base refuses to reverse"
    SIDEWAYS = "something is beside it or holds it, or its base cannot drive sideways"
    TURN = "something holds it, its motors are off, or its base ignores commands to turn"
    BACKED_OFF = "its bumper or a cliff sensor probably made its base back off, or it was pushed"
    ASKEW = "it was pushed, or the heading of its pose is not where it faces"
    MIRRORED = "its tracker's z axis may point down, or its motors be swapped"


class Lapse(NamedTuple):
    """One failure to follow the commands."""

    kind: Kind
    evidence: str
    spot: complex  # [m], the furthest that the body came
    direction: complex  # in which it was told to drive, in the shared frame; 0 for a turn
    lasting: bool = True  # False: it lost ground, but may be following again
    jumped: bool = False  # its pose lost that ground at once, as when a localiser corrects it
    new: bool = True  # False: it has gained no ground since the last lapse, so this is the same


class _Account:
    """The commands to drive, or to turn, since the body last kept up with them."""

    def __init__(self, most: float) -> None:
        self._most = most
        self.debt = self.told = self._late_told = 0.0
        self.seen = self._late_seen = 0j  # along and across the commands

    def add(self, told: float, seen: complex, most_added: float) -> None:
        if self.debt > self._most / 3:  # by then a body that was stopped has come to rest
            self._late_told += told
            self._late_seen += seen
        self.debt = max(self.debt + min(told - CREDIT * seen.real, most_added), 0.0)
        self.told += told
        self.seen += seen

    def crawls(self, noise: float) -> bool:
        """Tell whether the body moves as told, only much slower."""
        along, across = self._late_seen.real, abs(self._late_seen.imag)
        return along > max(CRAWL * self._late_told, across - noise, noise)


class Shortfall:
    """Takes the strides of a body that is driving."""

    def __init__(self) -> None:
        self._jitter = 0.001  # [m] that noise moves the pose sideways in a stride
        self._heading = 0j  # of the last commands to drive, in the body's frame
        self._steady = math.inf  # [s] for which that has hardly changed
        self.slow = ""  # the evidence that the base limits its speed
        self.begin()

    def begin(self, *, wary: bool = False) -> None:
        """Start a new try. A `wary` one ends at the least ground that is lost."""
        self._wary = wary
        self._pose: Pose | None = None
        self.sound = 0.0  # [m] that it has driven as told in this try
        self._driving = False
        self._gained = 0.0  # [m] along the commands, since it was furthest back
        self._new = True  # whether a lapse would be a new one
        self._approached = False  # whether that has been enough to show the heading right
        self.excuse()

    def excuse(self) -> None:
        """Forget the commands that have come to nothing so far."""
        self._drive = _Account(MOST_WAY)
        self._turn = _Account(MOST_TURN)
        self._setback = self._lost = 0.0  # [m]: the debt with all lost ground, and that ground

    def on_stride(self, stride: Stride, pose: Pose) -> Lapse | None:
        """Take a stride that ends at a pose. Return the lapse that it completes, if any."""
        sideways = min(abs(stride.seen.left - stride.told.left), MOST_JITTER)
        self._jitter += (1 - JITTER_MEMORY) * (sideways - self._jitter)
        lost_before = self._lost
        self._add_drive(stride, pose)
        if turn := abs(stride.told.turn):
            self._turn.add(turn, stride.seen.turn * math.copysign(1, stride.told.turn), math.inf)
        if not self._turn.debt:
            self._turn = _Account(MOST_TURN)

        if self._turn.debt > MOST_TURN:
            lapse = self._turn_lapse(pose)
        elif self._drive.debt > MOST_WAY:
            lapse = self._drive_lapse(pose)
        elif self._is_set_back():
            evidence = "told to drive on, it lost ground"
            lapse = self._lapse(Kind.BACKED_OFF, evidence, pose)
            self._setback = 0.0
            return lapse._replace(lasting=False, jumped=self._lost - lost_before > JUMP)
        else:
            return None
        self.excuse()
        return lapse

    def _is_set_back(self) -> bool:
        noise = 4 * self._jitter
        most = WARY_WAY if self._wary and self._lost > noise else MOST_WAY
        return self._approached and self._setback > most + CREDIT * noise

    def _add_drive(self, stride: Stride, pose: Pose) -> None:
        told = complex(*stride.told[:2])
        if way := abs(told):
            if self._heading and (told / way * self._heading.conjugate()).real < 0.5:
                self._steady = 0.0
            self._heading = told / way
            seen = complex(*stride.seen[:2]) * self._heading.conjugate()
            self._drive.add(way, seen, way + BACKWARDS)
        if not self._drive.debt:
            self.sound += way
            self._drive = _Account(MOST_WAY)
        if self._pose and (way or self._driving):  # unlike strides, poses include any leap
            moved = complex(*self._pose.inverse().then(pose)[:2])
            gained = (moved * self._heading.conjugate()).real
            self._lost = max(self._lost - gained, 0.0)
            self._gained = max(self._gained + gained, 0.0)
            if self._gained > APPROACH + 3 * self._jitter:
                self._approached = self._new = True
            if self._steady > STEADY:
                self._setback = max(self._setback + way - CREDIT * gained, 0.0)
        self._pose = pose
        self._driving = way > BACKWARDS
        self._steady += stride.elapsed

    def _turn_lapse(self, pose: Pose) -> Lapse | None:
        told = self._turn.told
        seen = self._turn.seen.real
        evidence = f"told to turn {told:.1f} rad, it turned {round(seen, 1) + 0.0:.1f} rad"
        if self._turn.crawls(0.0):
            self.slow = evidence
            return None
        kind = Kind.MIRRORED if seen < -told / 3 else Kind.TURN
        return Lapse(kind, evidence, complex(pose.x, pose.y), 0j)

    def _drive_lapse(self, pose: Pose) -> Lapse | None:
        told = self._drive.told
        (distance, angle) = cmath.polar(self._drive.seen)
        kind = Kind.FORWARD if self._heading.real > 0 else Kind.REVERSE
        if abs(self._heading.imag) > abs(self._heading.real):
            kind = Kind.SIDEWAYS
        evidence = f"told to drive {told:.2f} m ({kind.name.lower()}), it moved {distance:.2f} m"
        if self._drive.crawls(3 * self._jitter):
            self.slow = evidence
            self.sound += distance
            return None
        if distance > told / 2:
            backed_off = self._approached and abs(angle) > 2 * math.pi / 3
            kind = Kind.BACKED_OFF if backed_off else Kind.ASKEW
            evidence += f" at {math.degrees(angle):.0f}° to that"
        return self._lapse(kind, evidence, pose)

    def _lapse(self, kind: Kind, evidence: str, pose: Pose) -> Lapse:
        direction = self._heading * cmath.rect(1, pose.heading)
        spot = complex(pose.x, pose.y) + direction * self._lost
        lapse = Lapse(kind, evidence, spot, direction, new=self._new)
        self._gained = 0.0
        self._new = False
        return lapse
