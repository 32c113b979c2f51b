"""Turning early to pass robots that are moving.

If two robots turn by one angle, so does their relative velocity. So each other robot forbids one
interval of angles, the same for both, and a crowd that meets forms a roundabout.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.geometry.plane import capped, dot
from hybrid_gd_ros.logic.step.move import Move, Surroundings
from hybrid_gd_ros.logic.step.snapshot import Snapshot

SPARE_GAP = 0.3  # [clearances] left between two that pass, so that the safe set does not slow them
SPARE_STEPS = 2  # [steps]; the least such gap, since the snapshot is a round old
LOOKOUT = 3.2  # [passing distances] at which a turn begins; early enough for it to be gentle
LEAST_VEER = 0.01  # [rad]; less counts as none, so that a turn comes to an end
VEER_DIGITS = 4  # that a label holds
PARALLEL = 0.05  # [rad]; courses this close never meet
SAME_WAY = 0.75  # [rad]; courses this close belong to one queue
LEFT_IF_UNDER = 0.5  # share of the turn to the right; keeping right is what makes two robots agree
LEAST_STRIDES = 3  # that a manoeuvre takes for the way that is left, so that it does not overshoot
SPARE_STRIDES = 1.25  # between two that pass at speed; each may close only half of that in a round

Interval = tuple[float, float]


class Manner(NamedTuple):
    """How sharply a robot turns to pass."""

    most_veer: float  # [rad]; a sharper turn gains no ground, so priority decides instead
    easing: float  # share of a change of veer that is made in one round
    widest: float  # sine of the greatest turn that one other robot can call for


GENTLE = Manner(most_veer=1.2, easing=0.5, widest=1.0)  # so that bodies can follow
AT_SPEED = Manner(most_veer=1.4, easing=1.0, widest=0.95)  # a meeting lasts only a round or two


def lengthen_pace(move: Move, world: Surroundings) -> None:
    """Let a robot whose step exceeds the clearance manoeuvre in such steps, while it is far off."""
    stride = min(world.longest_step, abs(move.way) / LEAST_STRIDES)
    if move.course and stride > move.limits.clearance:
        move.stride = stride
        move.pace = min(world.reach, stride)


def pass_others(move: Move, world: Surroundings) -> None:
    """Turn the step by the least angle that clears every moving robot, if they turn alike."""
    snapshot = world.round.snapshot
    if not (move.course and snapshot):
        return
    manner = AT_SPEED if move.stride else GENTLE
    needed = _least_veer(_forbidden_veers(move, world, snapshot, manner))
    if abs(needed) > manner.most_veer:
        needed = 0.0
    last = move.last_intent.veer
    veer = round(last + manner.easing * (needed - last), VEER_DIGITS)
    if abs(veer) > LEAST_VEER:
        move.step = capped(move.step, move.pace) * cmath.exp(-1j * veer)
        move.veer = veer
        move.mark = Mark.PASSED


def _traffic(move: Move, world: Surroundings, snapshot: Snapshot) -> tuple[Array, Array]:
    """Return the vector [m] to every robot, and its course.

    The snapshot is a round old. At speed that matters, so the near robots' own blocks count.
    """
    apart = snapshot.offsets - snapshot.offsets[move.robot]
    courses = snapshot.courses
    if move.stride:
        courses = courses.copy()
        apart[move.near] = world.points[move.near] - move.here
        courses[move.near] = [world.intents[other].course for other in move.near.tolist()]
    return apart, courses


def _forbidden_veers(
    move: Move, world: Surroundings, snapshot: Snapshot, manner: Manner
) -> list[Interval]:
    """Return the turns [rad] to the right that would bring the robot too near another."""
    clearances = move.limits.inset + move.limits.insets
    spare = np.maximum(SPARE_GAP * clearances, SPARE_STEPS * world.longest_step)
    spare = np.maximum(np.minimum(spare, clearances), SPARE_STRIDES * move.stride)
    distances = clearances + spare  # at which it passes each robot
    parallel = SAME_WAY if move.routed else PARALLEL  # on a route, robots queue for a door
    to_go = abs(move.way) - move.limits.inset
    apart, courses = _traffic(move, world, snapshot)
    seen = np.flatnonzero((np.abs(apart) < LOOKOUT * distances) & (courses != 0))
    forbidden = []
    for other in seen.tolist():
        towards = complex(apart[other])
        passing_distance = float(distances[other])
        closing = move.course - complex(courses[other])
        gap = abs(towards)
        approaches = abs(closing) > parallel and dot(towards, closing) > 0
        if approaches and gap - passing_distance < abs(closing) * to_go:
            middle = cmath.phase(closing / towards)
            half = math.asin(min(passing_distance / gap, manner.widest))
            forbidden.append((middle - half, middle + half))
    return forbidden


def _least_veer(forbidden: list[Interval]) -> float:
    right = _first_clear(forbidden)
    left = _first_clear([(-high, -low) for low, high in forbidden])
    return -left if left < LEFT_IF_UNDER * right else right


def _first_clear(forbidden: list[Interval]) -> float:
    angle = 0.0
    for low, high in sorted(forbidden):
        if low < angle < high:
            angle = high
    return angle
