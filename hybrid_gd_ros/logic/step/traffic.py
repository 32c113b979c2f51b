"""Passing, giving way and sidestepping. These are heuristics: safety is the safe set's job.

Lengths are in clearances D, the least distance between two blocks, so they scale with the robots.
"""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.geometry.plane import cross, dot
from hybrid_gd_ros.logic.step.intent import Intent
from hybrid_gd_ros.logic.step.snapshot import Snapshot
from hybrid_gd_ros.problem.limits import SafeSet

BERTH = 0.3  # [D] beyond the clearance between two robots that pass, or two steps if that is more
LOOKOUT = 3.2  # berths within which a robot begins to pass another
MOST_VEER = 1.2  # [rad]; where no lesser turn is clear, it keeps its course and relies on priority
EASING = 0.5  # of the change of veer that is made in one round
ZONE = 2.0  # of the other's steps beyond the clearance, within which a robot gives way; at least 2
YIELD = 1.2  # times the speed at which it is pressed, at contact; more would shake a tight grid
ASIDE = 1.0  # how much of that leads off the other's path, against straight away from it
SAME_WAY = 0.75  # [rad] between two headings that count as the same
ABREAST = 1.25  # [D] of room from side to side, below which a gap has one lane
PLUGGED = 2.2  # [D]; the same, behind a robot that is stuck or is giving way itself
STUCK = 0.25  # a robot that is left less than this share of its step sidesteps
INHERITED = 1e-7  # added to a priority that is passed on; far less than any two robots' own differ
PATIENCE = 20  # rounds of that, after which it tries the other side and gives up its priority


class Near(NamedTuple):
    """A robot within the zone."""

    robot: int
    towards: complex  # the unit vector to it
    depth: float  # 0 at the zone's edge, and 1 at the clearance
    intent: Intent


def passing_veer(
    robot: int,
    course: complex,
    way: float,
    snapshot: Snapshot,
    sizes: tuple[float, float],
    *,
    queues: bool,
) -> float:
    """Return the least turn [rad] to the right that clears every moving robot, if they turn alike.

    If two robots turn by one angle, so does their relative velocity. So each other robot forbids
    one interval of angles, the same for both, and a crowd that meets forms a roundabout.

    `sizes` are the clearance and the longest step [m]. A robot that `queues`, as for a door, does
    not turn for those that go its own way.
    """
    (clearance, step), least = sizes, SAME_WAY if queues else 0.05
    berth = clearance + min(max(BERTH * clearance, 2 * step), clearance)
    apart, forbidden = snapshot.offsets - snapshot.offsets[robot], []
    seen = np.flatnonzero((np.abs(apart) < LOOKOUT * berth) & (snapshot.courses != 0))
    for towards, other in zip(apart[seen].tolist(), snapshot.courses[seen].tolist(), strict=True):
        closing, gap = course - other, abs(towards)
        meets = abs(closing) > least and gap - berth < abs(closing) * (way - clearance / 2)
        if meets and dot(towards, closing) > 0:
            middle, half = cmath.phase(closing / towards), math.asin(min(berth / gap, 1))
            forbidden.append((middle - half, middle + half))
    right = _first_clear(forbidden)
    left = _first_clear([(-high, -low) for low, high in forbidden])
    veer = -left if left < right / 2 else right
    return veer if abs(veer) <= MOST_VEER else 0.0


def _first_clear(forbidden: list[tuple[float, float]]) -> float:
    angle = 0.0
    for low, high in sorted(forbidden):
        if low < angle < high:
            angle = high
    return angle


def width(walls: SafeSet, heading: complex) -> float:
    """Return the room [m] that walls leave a block from side to side, across a heading."""
    across = walls.normals @ (-heading.imag, heading.real)
    left, right = (
        (walls.room[side > 0.7] / side[side > 0.7]).min(initial=math.inf)
        for side in (across, -across)
    )
    return float(left + right)


def give_way(
    move: complex, senior: list[Near], period: float, lanes: Callable[[complex], float]
) -> tuple[complex, float]:
    """Stop pressing on the robots that go first, and get out of the way of those that press.

    `lanes` gives the width across a heading, in clearances. In a narrow gap the way out is ahead of
    the robot that presses, and so it is in a wider one that a crowd has plugged.

    Returns:
        The move, and the priority to pass on, so that robots behind this one give way too.
    """
    retreat, inherited = 0j, math.inf
    for _, towards, depth, intent in senior:
        if (pressing := -dot(intent.push, towards)) <= 0:
            continue
        heading, share = intent.push / abs(intent.push), min(2 * depth, 1)
        inherited = min(inherited, intent.since + INHERITED)
        onward = math.cos(SAME_WAY) * max(abs(move), pressing * period / 2)
        if dot(move, heading) > onward and dot(move, towards) < 0:
            continue  # it is ahead on the same way, and had best go on
        if lanes(heading) < (PLUGGED if intent.blocked or intent.yields else ABREAST):
            retreat, move = retreat + YIELD * intent.push * period * share, 0j
            continue
        side = 1j if cross(towards, heading) > -0.05 else -1j
        away = -towards - ASIDE * side * heading * dot(heading, towards)
        retreat += away / abs(away) * YIELD * pressing * period * min(depth, 1)
        move -= share * towards * max(dot(move, towards), 0)
    return move + retreat, inherited


def sidestep(
    wanted: complex, allowed: complex, blocked: int, project: Callable[[complex], complex]
) -> tuple[complex, int]:
    """Go round what is in the way, holding to one side. Return the move and `Intent.blocked`."""
    side = math.copysign(1, blocked or cross(wanted, allowed) - 0.05 * abs(wanted) ** 2)
    if abs(blocked) >= PATIENCE:
        side, blocked = -side, 0
    aside = project(wanted * 1j * side)
    return max(allowed, aside, key=abs), blocked + int(side)
