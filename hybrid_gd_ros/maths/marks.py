"""What a robot did with a round."""

from enum import IntEnum


class Mark(IntEnum):
    """Marks from WAITED on mean that the robot sat the round out (s = 0)."""

    STEP = 0  # the paper's step
    CAPPED = 1  # shortened by the speed limit, or to stay near the body
    BLOCKED = 2  # bent or stopped by the workspace or another robot
    SIDESTEP = 3  # stepped to the right out of a deadlock
    UNSEEN = 4  # took part, but whoever kept the record missed its account
    WAITED = 5  # a neighbour's block was late or lost
    MISSED = 6  # the trigger never reached it
    LAGGING = 7  # its body was too far behind
    NO_POSE = 8  # its pose was stale
    BENCHED = 9  # the timer had not heard from it lately
    ABSENT = 10  # the team went on without it
    SILENT = 11  # nothing more was heard from it
