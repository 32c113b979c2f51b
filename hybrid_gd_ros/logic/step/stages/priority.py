"""Who goes first, and what a robot tells the others of its intentions."""

from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.geometry.plane import capped, dot
from hybrid_gd_ros.logic.step.intent import Intent, tidy
from hybrid_gd_ros.logic.step.move import Move, Surroundings

TIE_BREAK = 4e-5  # [rounds] for each place in the team's list; 2,000 robots stay within a tenth
SINCE_DIGITS = 7  # that a label holds


def priority(robot: int, round_: float) -> float:
    """Return the priority of a robot that set out in this round. No two robots' are close."""
    return round(round_, 1) + robot * TIE_BREAK


def set_course(move: Move, world: Surroundings) -> None:
    """Find the robot's course and its priority. The one with furthest to go goes first.

    A robot with no place of its own has no course. So it does not pass or sidestep, which would
    keep it from ever coming to rest.
    """
    limits = move.limits
    last = move.last_intent
    move.pace = min(world.reach, limits.clearance)
    by_route = world.task.lasting.floor or move.routed
    move.way = move.wanted if by_route else move.walls.project(move.wanted)
    length = abs(move.way)
    if move.has_place and length > limits.clearance / 2:
        move.course = move.way / length
    move.since = priority(move.robot, world.round.number - length / move.pace)
    under_way = length > move.pace and last.push
    if under_way and not last.yields:  # a priority that was only lent to it is not kept
        move.since = min(move.since, last.since)


def announce(move: Move, world: Surroundings) -> None:
    """Settle the robot's mark, and write the intent that it sends with its next block."""
    descends = dot(move.wanted, move.step) >= abs(move.step) ** 2
    if Mark.BLOCKED < move.mark < Mark.PLANNED and descends:  # such a manoeuvre cannot raise L
        move.mark = Mark.BLOCKED
    move.intent = Intent(
        course=tidy(move.course),
        push=tidy(_press(move) / world.round.period),
        since=round(move.since, SINCE_DIGITS),
        veer=move.veer,
        blocked=move.blocked,
        yields=move.yields,
    )


def attempt(move: Move) -> complex:
    """Return the step [m] that the robot would have made, had no other robot been in the way."""
    return capped(move.walls.project(move.tried), move.pace)


def _press(move: Move) -> complex:
    """Return the step [m] for which the robot asks others to make room."""
    if move.yields:
        return attempt(move)
    carried_along = move.behind and not move.course
    if carried_along or not move.has_place:
        return 0j
    return capped(attempt(move), abs(move.way - move.step))  # no further than it has still to go
