"""Turning early to pass robots that are moving.

If two robots turn by one angle, so does their relative velocity. So each other robot forbids one
interval of angles, the same for both, and a crowd that meets forms a roundabout.
"""

import cmath
import math

import numpy as np

from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.geometry.plane import capped, dot
from hybrid_gd_ros.logic.step.move import Move, Surroundings
from hybrid_gd_ros.logic.step.snapshot import Snapshot

SPARE_GAP = 0.3  # [clearances] left between two that pass, so that the safe set does not slow them
SPARE_STEPS = 2  # [steps]; the least such gap, since the snapshot is a round old
LOOKOUT = 3.2  # [passing distances] at which a turn begins; early enough for it to be gentle
MOST_VEER = 1.2  # [rad]; a sharper turn gains no ground, so priority decides instead
LEAST_VEER = 0.01  # [rad]; less counts as none, so that a turn comes to an end
VEER_EASING = 0.5  # share of a change of veer that is made in one round, so that bodies can follow
VEER_DIGITS = 4  # that a label holds
PARALLEL = 0.05  # [rad]; courses this close never meet
SAME_WAY = 0.75  # [rad]; courses this close belong to one queue
LEFT_IF_UNDER = 0.5  # share of the turn to the right; keeping right is what makes two robots agree

Interval = tuple[float, float]


def pass_others(move: Move, world: Surroundings) -> None:
    """Turn the step by the least angle that clears every moving robot, if they turn alike."""
    snapshot = world.round.snapshot
    if not (move.course and snapshot):
        return
    needed = _least_veer(_forbidden_veers(move, snapshot, world.longest_step))
    last = move.last_intent.veer
    veer = round(last + VEER_EASING * (needed - last), VEER_DIGITS)
    if abs(veer) > LEAST_VEER:
        move.step = capped(move.step, move.pace) * cmath.exp(-1j * veer)
        move.veer = veer
        move.mark = Mark.PASSED


def _forbidden_veers(move: Move, snapshot: Snapshot, longest_step: float) -> list[Interval]:
    """Return the turns [rad] to the right that would bring the robot too near another."""
    clearances = move.limits.inset + move.limits.insets
    spare = np.minimum(np.maximum(SPARE_GAP * clearances, SPARE_STEPS * longest_step), clearances)
    distances = clearances + spare  # at which it passes each robot
    parallel = SAME_WAY if move.routed else PARALLEL  # on a route, robots queue for a door
    to_go = abs(move.way) - move.limits.inset
    apart = snapshot.offsets - snapshot.offsets[move.robot]
    seen = np.flatnonzero((np.abs(apart) < LOOKOUT * distances) & (snapshot.courses != 0))
    forbidden = []
    for other in seen.tolist():
        towards = complex(apart[other])
        passing_distance = float(distances[other])
        closing = move.course - complex(snapshot.courses[other])
        gap = abs(towards)
        approaches = abs(closing) > parallel and dot(towards, closing) > 0
        if approaches and gap - passing_distance < abs(closing) * to_go:
            middle = cmath.phase(closing / towards)
            half = math.asin(min(passing_distance / gap, 1))
            forbidden.append((middle - half, middle + half))
    return forbidden


def _least_veer(forbidden: list[Interval]) -> float:
    right = _first_clear(forbidden)
    left = _first_clear([(-high, -low) for low, high in forbidden])
    veer = -left if left < LEFT_IF_UNDER * right else right
    return veer if abs(veer) <= MOST_VEER else 0.0


def _first_clear(forbidden: list[Interval]) -> float:
    angle = 0.0
    for low, high in sorted(forbidden):
        if low < angle < high:
            angle = high
    return angle
