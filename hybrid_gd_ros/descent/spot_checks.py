"""Test what a user claims of a smooth function. Sampling can refute a claim, never prove it."""

from collections.abc import Callable

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.descent.parts import Smooth
from hybrid_gd_ros.descent.team import Team

SLACK = 1e-4  # of K, for the error of finite differences
FURTHEST = 1e4  # [spreads] from the start; a concave term runs off until rounding is all that shows
PL_STEPS = 60  # down from each sample, to find a stationary point that is no minimiser


def verify(part: Smooth, team: Team, descent: Callable[[Array], Array]) -> None:
    """Test the gradient, β, K and the dependencies, near the start and on the way down from it.

    `descent` gives a safe step down at any point.

    Raises:
        DataError: A sample contradicts the claim.
    """
    rng = np.random.default_rng(0)
    x = team.start
    spread = max(1.0, float(team.start.std()))
    samples = []
    for stage in range(6):
        for scale in (0.0, 0.1, 1.0, 10.0):
            point = x + scale * spread * rng.standard_normal(len(x))
            samples.append(point)
            _verify_gradient(part, point, _unit(rng.standard_normal(len(x))))
            _verify_curvature(part, point, _unit(rng.standard_normal(len(x))))
        if stage < 2:
            _verify_dependencies(part, team, x + spread * rng.standard_normal(len(x)), rng)
        for _ in range(3**stage):
            x = x - descent(x)
        if part.beta < 0 and not np.abs(x - team.start).max() < FURTHEST * spread:
            break
    if part.pl:
        _verify_pl(part, [team.start, *samples])


def _unit(v: Array) -> Array:
    return v / np.linalg.norm(v)


def _verify_gradient(part: Smooth, x: Array, along: Array) -> None:
    value = part.value(x)
    gradient = part.gradient(x)
    if gradient.shape != x.shape or not np.isfinite([value, gradient.sum()]).all():
        raise DataError(
            "returned a value or gradient that is not finite, or of the wrong shape",
            f"Return a finite float, and a finite array of shape {x.shape}, for every x",
        )
    h = 1e-5
    slope = (part.value(x + h * along) - part.value(x - h * along)) / (2 * h)
    allowed = 1e-5 * np.linalg.norm(gradient) + part.K * h + 1e-14 * abs(value) / h
    if not abs(slope - gradient @ along) <= allowed:
        raise DataError(
            f"the gradient gives a slope of {gradient @ along:.6g} where the value has {slope:.6g}",
            "Make `gradient` the derivative of `value`",
        )


def _verify_curvature(part: Smooth, x: Array, guess: Array) -> None:
    """Search for the extreme curvatures by power iteration; random directions would miss them."""
    h = 1e-4
    gradient = part.gradient(x)
    for shift in (0.0, part.K):
        along = guess
        for _ in range(25):
            bend = (part.gradient(x + h * along) - gradient) / h
            if not np.linalg.norm(bend) <= part.K * (1 + SLACK):
                raise DataError(
                    f"K is {part.K:g}, but the gradient changes at {np.linalg.norm(bend):.6g}",
                    "Give a K that bounds the Hessian's eigenvalues in size everywhere",
                )
            if bend @ along < part.beta - SLACK * part.K:
                raise DataError(
                    f"beta is {part.beta:g}, but the curvature falls to {bend @ along:.6g}",
                    "Give a beta that bounds the Hessian's eigenvalues from below everywhere, or "
                    "leave it out if the term is not convex",
                )
            if np.linalg.norm(bend - shift * along) < 1e-9 * part.K:
                break
            along = _unit(bend - shift * along)


def _verify_pl(part: Smooth, starts: list[Array]) -> None:
    """Descend from each start. No f − ‖∇f‖²/2·pl may lie above any value of f."""
    values = []
    floors = []
    for x in starts:
        for _ in range(PL_STEPS):
            gradient = part.gradient(x)
            values.append(part.value(x))
            floors.append(values[-1] - gradient @ gradient / (2 * part.pl * (1 - SLACK)))
            x = x - gradient / part.K
    if max(floors) > min(values) + 1e-9 * (part.K + abs(min(values))):
        raise DataError(
            f"pl is {part.pl:g}, but the gradient is too small for that where the value is "
            f"{values[int(np.argmax(floors))]:.6g}, since it can fall to {min(values):.6g}",
            "Give a pl for which ‖∇f‖² ≥ 2·pl·(f − f*) holds everywhere, or leave it out",
        )


def _verify_dependencies(part: Smooth, team: Team, x: Array, rng: np.random.Generator) -> None:
    gradient = part.gradient(x)
    for robot in rng.permutation(len(team))[:200]:
        moved = x.copy()
        moved[team.block(robot)] += rng.standard_normal(team.sizes[robot])
        changed = team.norms(part.gradient(moved) - gradient) > 1e-10 * part.K
        changed[robot] = changed[part.pairs[(part.pairs == robot).any(axis=1)]] = False
        if changed.any():
            raise DataError(
                f"the gradient of {team.names[changed.argmax()]} reads {team.names[robot]}",
                "Add that pair to `depends`",
            )
