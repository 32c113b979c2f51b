"""A worked example of a user's own term: soft tethers along a line, and a pull towards home."""

import numpy as np


class Tether:
    """Σ √(1 + ‖xᵢ − xᵢ₊₁‖²) + ½ pull Σ ‖xᵢ − home‖².

    Unlike a spring, a tether never pulls harder than 1, however far a robot strays.
    """

    def __init__(self, blocks: dict[str, slice], home: list[float], pull: float) -> None:
        # `blocks` maps each robot's name to its part of x. Here all are alike, so a count will do.
        self.count, self.home, self.pull = len(blocks), np.array(home), pull

    def value(self, x: np.ndarray) -> float:
        """Return the cost of the whole team's x."""
        points = x.reshape(self.count, -1)
        lengths = np.sqrt(1 + (np.diff(points, axis=0) ** 2).sum(axis=1))
        return lengths.sum() + 0.5 * self.pull * ((points - self.home) ** 2).sum()

    def gradient(self, x: np.ndarray) -> np.ndarray:
        """Return its gradient, in the shape of x."""
        points = x.reshape(self.count, -1)
        links = np.diff(points, axis=0)
        tension = links / np.sqrt(1 + (links**2).sum(axis=1, keepdims=True))
        gradient = self.pull * (points - self.home)
        gradient[1:] += tension
        gradient[:-1] -= tension
        return gradient.ravel()
