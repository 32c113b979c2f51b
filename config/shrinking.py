"""A rule for talking of your own. docs/tasks/research.md explains the arguments."""

import math


class Shrinking:
    """A threshold that shrinks in every round. Built once for each robot."""

    def __init__(self, robot, first=0.05, factor=0.9):
        self.first = first
        self.factor = factor

    def talk(self, x, held, gradient, round):
        """Tell whether to send block x in place of the one that the team holds."""
        return math.dist(x, held) > self.first * self.factor**round
