"""The paper's hybrid system H = (C, f, D, G), with a gain γ.

The state is ξ = (x, η, τ). The paper writes z₁ for x and z₂ for η, and has γ = 1.
"""

import math

from hybrid_gd_ros.common.arrays import Array


def flow(x: Array, gradient: Array, gain: float, elapsed: float) -> Array:
    """Solve the flow map ẋ = −γ∇L(η), η̇ = 0 over `elapsed` [s]. `gradient` is ∇L(η)."""
    moved = gradient * (-gain * elapsed)
    moved += x
    return moved


def jump(x: Array) -> Array:
    """Apply the jump map: return η⁺ = x. It leaves x alone; `Schedule` resets τ."""
    return x


def distance_to_attractor(x_error: float, eta_error: float) -> float:
    """Return |ξ|_A from ‖x − x*‖ and ‖η − x*‖."""
    return math.hypot(x_error, eta_error)


def lyapunov(x_gap: Array, eta_gap: Array) -> Array:
    """Return V(ξ) of Lemma 5 from L(x) − L(x*) and L(η) − L(x*)."""
    return x_gap**2 + eta_gap**2
