"""Polyak's heavy ball, as an update law of your own. docs/tasks/research.md has the arguments."""


class HeavyBall:
    """A gradient step, plus a share mu of the last move. Built once for each robot."""

    def __init__(self, robot, mu=0.4):
        self.gain = robot.gain
        self.mu = mu

    def move(self, x, gradient, last_move, period):
        """Return the move [m] that this robot wants to make in this round."""
        return -self.gain * period * gradient + self.mu * last_move
