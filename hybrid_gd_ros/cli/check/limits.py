"""What `check` says of the limits and the lidars."""

import math

import numpy as np

from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.logic.step.stages.safety import hearing_range
from hybrid_gd_ros.scenario.scenario import Scenario


def limits_in_words(scenario: Scenario) -> str:
    """Say how fast robots move, and how far they keep from each other and from walls."""
    limits = scenario.limits
    parts = []
    if limits.max_speed < math.inf:
        parts.append(f"Robots move at up to {limits.max_speed:.3g} m/s.")
    if limits.margin:
        parts.append(f"A body may stray {limits.margin:.3g} m from its planned position.")
    if limits.radius:
        apart = np.sort(limits.insets)
        least, most = apart[:2].sum(), apart[-2:].sum()
        if len(apart) > 1:
            parts.append(f"Planned positions stay {_span(least, most)} apart.")
        parts.append(_hearing(scenario))
    if limits.walled:
        inset = _span(limits.insets.min(), limits.insets.max())
        edge = "every wall" if limits.floor else "the workspace's edge"
        edge += ", and go round them" if limits.floor and scenario.objective.convex else ""
        where = f"{inset} from {edge}" if limits.inset else "on the free floor"
        parts.append(f"Robots keep their centres {where}.")
    if limits.leash:
        parts.append(f"No edge grows past {limits.leash.length:.3g} m between planned positions.")
    return " ".join(parts)


def lidars_in_words(scenario: Scenario) -> str:
    """Say which robots have lidars, and where those are mounted."""
    mounted: dict[str, list[str]] = {}
    for name, base in zip(scenario.team.names, scenario.bases, strict=False):
        if base.scan_topic:
            flipped = ", upside down" if base.scan_flipped else ""
            ignored = listed(f"{start:g} to {end:g} rad" for start, end in base.scan_ignore)
            mount = f"{base.scan_mount}{flipped}{ignored and ', ignoring '}{ignored}"
            mounted.setdefault(mount, []).append(name)
    return " ".join(f"On {listed(names)}, at {mount}." for mount, names in mounted.items())


def _span(least: float, most: float) -> str:
    return f"{least:.3g} m" if least == most else f"{least:.3g} to {most:.3g} m, by radius,"


def _hearing(scenario: Scenario) -> str:
    limits = scenario.limits
    if limits.unbounded:
        return "With no max_speed, every robot must hear every other; set one to cut the traffic."
    within = hearing_range(limits, limits.reach(scenario.schedule.tau_max))
    return f"To keep apart, a robot also listens to those within about {within:.2g} m."
