"""Making room for a robot that goes first."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.geometry.plane import capped, cross, dot
from hybrid_gd_ros.logic.step.intent import Intent
from hybrid_gd_ros.logic.step.move import Move, Surroundings
from hybrid_gd_ros.logic.step.stages.passing import SAME_WAY
from hybrid_gd_ros.logic.step.stages.safety import ZONE

RETREAT_GAIN = 1.2  # times the speed at which it is pressed; more would shake a tight grid
ONE_LANE = 1.25  # [clearances] from side to side, below which two robots cannot pass
PLUGGED_LANE = 2.2  # [clearances]; the same behind a stuck robot, since a crowd fills both lanes
SIDE_WALL = 0.7  # cosine; a wall that faces across the heading within 45° counts as a side
RIGHT_BIAS = 0.05  # sine; a robot that is met head on always steps to the same side
LENT_PRIORITY = 1e-7  # [rounds] added when a priority is passed on; far less than any tie-break


class Senior(NamedTuple):
    """A robot that is near, and goes first."""

    towards: complex  # the unit vector to it
    depth: float  # 0 where giving way begins, and 1 at the clearance
    intent: Intent


def give_way(move: Move, world: Surroundings) -> None:
    """Stop pressing on the robots that go first, and get out of the way of those that press.

    A robot that does so borrows their priority, so that the robots behind it give way too.
    """
    pressing = [s for s in _seniors(move, world) if dot(s.intent.push, s.towards) < 0]
    if not pressing:
        return
    period = world.round.period
    own = move.walls.project(capped(move.step, move.pace))
    retreat = 0j
    for towards, depth, intent in pressing:
        move.since = min(move.since, intent.since + LENT_PRIORITY)
        speed = -dot(intent.push, towards)  # [m/s] at which it presses
        heading = intent.push / abs(intent.push)
        share = min(2 * depth, 1)
        onward = math.cos(SAME_WAY) * max(abs(own), speed * period / 2)
        if dot(own, heading) > onward and dot(own, towards) < 0:
            continue  # this robot is ahead on the same way, and had best go on
        stuck = intent.blocked or intent.yields
        if _lanes(move, heading) < (PLUGGED_LANE if stuck else ONE_LANE):
            retreat += RETREAT_GAIN * intent.push * period * share  # the only way out is ahead
            own = 0j
        else:
            retreat += _aside(towards, heading) * RETREAT_GAIN * speed * period * min(depth, 1)
            own -= share * towards * max(dot(own, towards), 0)
    move.step = capped(own + retreat, move.pace)
    move.mark = Mark.GAVE_WAY
    move.yields = True


def _seniors(move: Move, world: Surroundings) -> Iterator[Senior]:
    rank = move.last_intent.since, move.robot
    clearances = (move.limits.inset + move.limits.insets[move.near]).tolist()
    apart = (world.points[move.near] - move.here).tolist()
    for other, towards, clearance in zip(move.near.tolist(), apart, clearances, strict=True):
        intent = world.intents[other]
        zone = ZONE * min(abs(intent.push) * world.tau_max, world.longest_step)
        gap = abs(towards)
        if (intent.since, other) < rank and 0 < gap < clearance + zone:
            yield Senior(towards / gap, 1 - (gap - clearance) / (zone or 1), intent)


def _aside(towards: complex, heading: complex) -> complex:
    """Return the unit vector that leads away from a robot, and off its path."""
    side = 1j if cross(towards, heading) > -RIGHT_BIAS else -1j
    away = -towards - side * heading * dot(heading, towards)
    return away / abs(away)


def _lanes(move: Move, heading: complex) -> float:
    """Return the room [clearances] that the walls leave the robot, across a heading."""
    limits = move.limits
    if not limits.floor:
        return math.inf
    normals, room = limits.inside_walls(move.here, PLUGGED_LANE * limits.clearance)
    across = normals @ (-heading.imag, heading.real)
    left, right = (
        (room[side > SIDE_WALL] / side[side > SIDE_WALL]).min(initial=math.inf)
        for side in (across, -across)
    )
    return float(left + right) / limits.clearance
