"""How long a robot stands after it has failed to follow its commands."""

import math

from hybrid_gd_ros.logic.follower.control.predictor import Stride
from hybrid_gd_ros.logic.follower.obedience.shortfall import Kind, Lapse

PAUSE = 1.5  # [s] for which the pose must rest before the second try
WAITS = 10.0, 20.0, 27.0  # [s] before the third, the fourth and each later try
COASTING = 0.6  # [s] after a stop, in which motion may still be the body's own
PUSH = 0.025  # [m] of motion at rest, which only a hand or a reflex of the base can cause
RECOIL = 0.01  # [m] by which a reflex backs a base off, at least
LONGEST_RECOIL = 0.6  # [m], at most
REFLEX = 2.5  # [s] of rest, after which motion is no reflex
SHOWN = 1.0  # [s] after which a trial turn must have shown in the pose


class Standstill:
    """Watches a standing robot for a reason to try again.

    A robot that is held, pushed or backed off looks at first like one with a wrong heading. What
    its pose does while it stands tells them apart.
    """

    def __init__(self, lapse: Lapse, tries: int) -> None:
        self.lapse = lapse
        self.tries = tries
        self.pushed = self.over = False
        self._still = 0.0  # [s] since it last moved
        self._moved = 0j  # [m] since then
        self._trial_told = self._trial_seen = 0.0  # [rad]
        self._can_turn: bool | None = None

    @property
    def wants_trial_turns(self) -> bool:
        """Whether it has yet to be shown that the robot can move at all, and its pose with it."""
        stalled = self.lapse.kind not in (Kind.BACKED_OFF, Kind.ASKEW, Kind.MIRRORED)
        return self.tries > 1 and stalled and not self._can_turn

    def on_stride(self, stride: Stride, here: complex, idle: float) -> None:
        """Take a stride to `here` [m], of a body that has been told to stand for `idle` [s]."""
        self._still += stride.elapsed
        if idle > COASTING:
            self._moved += complex(*stride.seen[:2])
        if abs(self._moved) > PUSH:
            self._on_push(here)
        elif self.lapse.kind is Kind.FORWARD and self._recoiled(here):
            self._blame_a_reflex(here)
        if self.wants_trial_turns:
            self._watch_trial_turn(stride, idle)
        self.over |= self._still > self._wait() and idle > min(PAUSE, self._still - COASTING)

    def _wait(self) -> float:
        if self.tries < 2:
            return PAUSE
        if self.lapse.kind is Kind.BACKED_OFF:
            return WAITS[-1]
        return WAITS[min(self.tries - 2, len(WAITS) - 1)] if self._can_turn else math.inf

    def _on_push(self, here: complex) -> None:
        nudged = self._still > REFLEX or not self._recoiled(here)
        if nudged:
            self.tries = 0
        elif self.tries:
            self._blame_a_reflex(here)
        self.pushed = True
        self._still = 0.0
        self._moved = 0j

    def _recoiled(self, here: complex) -> bool:
        way = here - self.lapse.spot
        back = -(way * self.lapse.direction.conjugate()).real
        return max(RECOIL, abs(way) / 2) < back < LONGEST_RECOIL

    def _blame_a_reflex(self, here: complex) -> None:
        evidence = f"told to drive on, it moved back by {abs(here - self.lapse.spot):.2f} m"
        self.lapse = self.lapse._replace(kind=Kind.BACKED_OFF, evidence=evidence)

    def _watch_trial_turn(self, stride: Stride, idle: float) -> None:
        """A robot that turns at the first trial is blocked. One that turns later has been freed."""
        if self._still > PAUSE and (self._trial_told or stride.told.turn):
            self._trial_told += stride.told.turn
            self._trial_seen += stride.seen.turn
        if self._trial_told and idle > SHOWN:
            turned = self._trial_seen / self._trial_told > 1 / 4
            self.over = turned and (self._can_turn is False or self.lapse.kind is Kind.TURN)
            self._can_turn = turned
            self._trial_told = self._trial_seen = 0.0
