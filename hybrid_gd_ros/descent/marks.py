"""What a robot did with a round."""

from enum import IntEnum


class Mark(IntEnum):
    """Marks from WAITED on mean that the robot sat the round out (s = 0)."""

    STEP = 0  # the paper's step
    CAPPED = 1  # shortened by the speed limit, or to stay near the body
    BLOCKED = 2  # bent or stopped by a wall or another robot, so that L still falls
    PASSED = 3  # turned to pass a moving robot; this and the next three may raise L
    GAVE_WAY = 4  # made room for a robot that goes first
    SIDESTEP = 5  # stepped aside out of a deadlock
    ROUTED = 6  # followed the way round a wall
    UNSEEN = 7  # took part, but whoever kept the record missed its account
    WAITED = 8  # a neighbour's block was late or lost
    MISSED = 9  # the trigger never reached it
    LAGGING = 10  # its body was too far behind
    NO_POSE = 11  # its pose was stale
    BENCHED = 12  # the timer had not heard from it lately
    ABSENT = 13  # the team went on without it
    SILENT = 14  # nothing more was heard from it
    UNSENT = 15  # it has its own timer, and had yet to send the block that the team holds
