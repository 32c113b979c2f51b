"""The states of an agent. docs/reference/nodes.md draws them."""

from enum import Enum


class AgentState(str, Enum):
    """What an agent is doing. It enters COLLECTING at most once in a round."""

    JOINING = "joining"  # no timer has admitted it
    RESTING = "resting"  # admitted, with no round under way
    COLLECTING = "collecting"  # it has sent its block, and waits for its neighbours'
    STEPPING = "stepping"  # it has committed to this round's step
    SITTING_OUT = "sitting_out"  # it takes no step in this round
