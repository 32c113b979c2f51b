"""Each robot's radius: its own, or else `limits.radius`, which may leave it to the preset."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.common.sizes import MAX_ALL_TO_ALL
from hybrid_gd_ros.problem.bases.base import Base
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.robots import Robots


def read_radii(root: Field, robots: Robots, bases: tuple[Base, ...], *, walled: bool) -> Array:
    """Return every robot's radius [m]. They are all 0 where the scenario gives none."""
    shared = root.get("limits").get("radius")
    team = robots.team
    radii = np.zeros(len(team)) if robots.radii is None else robots.radii.copy()
    for robot, entry in enumerate(robots.entries):
        if entry.get("radius").given:
            radii[robot] = _read_radius(entry.get("radius"), bases[robot : robot + 1])[0]
    field = shared if shared.given else root.get("robots")
    if shared.given:
        radii = np.where(radii, radii, _read_radius(shared, bases))
    if not radii.any() and any(base.scan_topic for base in bases):  # to know itself and the others
        radii = _preset_radii(shared, bases)
    if not radii.any():
        if bases and (len(team) > 1 or walled):
            shared.warn(
                "none is given, so nothing keeps the bodies off each other or off the walls",
                "Add `limits: {radius: auto}`, or give the radius in metres",
            )
        return radii
    if team.dimension != 2:
        raise field.error("has a radius, which works in the plane", "Give starts of two numbers")
    if len(team) > MAX_ALL_TO_ALL:
        raise field.error(f"takes at most {MAX_ALL_TO_ALL:,} robots", "Remove it, or use fewer")
    if lacking := listed(np.array(team.names)[radii == 0]):
        field.warn(
            f"no radius is given for {lacking}, so the largest is used, {radii.max():g} m",
            "Give every robot one, or set limits.radius",
        )
        radii[radii == 0] = radii.max()
    _warn_of_small(field, team.names, radii, bases)
    return radii


def _read_radius(field: Field, bases: tuple[Base, ...]) -> Array:
    """Read a number, or `auto` as the radii of these bases."""
    if not field.is_word("auto"):
        return np.array([field.positive()])
    if not bases:
        raise field.error("is `auto`, which needs a `base`", "Add one, or give it in metres")
    return _preset_radii(field, bases)


def _preset_radii(field: Field, bases: tuple[Base, ...]) -> Array:
    if guessed := next((base for base in bases if not base.model), None):
        field.warn(
            f"`auto` takes {guessed.radius:g} m for a base whose preset names no product",
            "Measure the body, and give its radius in metres",
        )
    return np.array([base.radius for base in bases])


def _warn_of_small(
    field: Field, names: tuple[str, ...], radii: Array, bases: tuple[Base, ...]
) -> None:
    too_small: dict[tuple[str, float], list[str]] = {}
    for name, radius, base in zip(names, radii, bases, strict=False):
        if base.model and radius < base.radius:
            too_small.setdefault((base.model, base.radius), []).append(name)
    for (model, body), robots in too_small.items():
        field.warn(
            f"the radius of {listed(robots)} is smaller than the body of a {model}, {body:g} m, "
            "so it can touch walls and other robots",
            f"Give at least {body:g}, or `auto`",
        )
