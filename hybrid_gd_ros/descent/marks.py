"""What a robot did with a round."""

from enum import IntEnum


class Mark(IntEnum):
    """Marks from WAITED on mean that the robot sat the round out (s = 0)."""

    STEP = 0  # the paper's step
    CAPPED = 1  # shortened by the speed limit, or to stay near the body
    BLOCKED = 2  # bent or stopped by a wall, another robot or the leash, so that L still falls
    PASSED = 3  # turned to pass a moving robot; this and the next four may raise L
    GAVE_WAY = 4  # made room for a robot that goes first
    SIDESTEP = 5  # stepped aside out of a deadlock
    ROUTED = 6  # followed the way round a wall
    PLANNED = 7  # followed the timer's plan, or waited for it
    UNSEEN = 8  # took part, but whoever kept the record missed its account
    WAITED = 9  # a neighbour's block was late or lost
    MISSED = 10  # the trigger never reached it
    LAGGING = 11  # its body was too far behind
    NO_POSE = 12  # its pose was stale
    BENCHED = 13  # the timer had not heard from it lately
    ABSENT = 14  # the team went on without it
    SILENT = 15  # nothing more was heard from it
    UNSENT = 16  # the team held a block of it that it had not sent, or had since replaced
    FAILED = 17  # a user's own law gave it no move
