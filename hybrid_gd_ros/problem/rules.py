"""Versions of the rules by which robots move.

A scenario file names none, and runs under the newest. Labels and heartbeats say which a node
follows, so a team of mixed versions does not start, and a bag replays under the rules of its run.

1. Everyone is a neighbour under a `radius`, and a blocked robot sidesteps. A Burger does 0.22 m/s.
2. What the manual describes.
"""

FIRST_RULES = 1  # of labels and heartbeats that name none
RULES = 2
