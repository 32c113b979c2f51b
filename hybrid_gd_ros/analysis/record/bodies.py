"""What a summary says of bodies: what the robots believed, and in a simulation what was true."""

import math
from typing import Any

from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.problem.bases.base import POSE_SOURCES

AFTER_END = 5.0  # [s] for which the last blocks and the bodies are waited for
SHOWN_WARNINGS = 3
_UNMAPPED = {"obstacle_contacts": "obstacles", "walker_contacts": "walkers"}
_CONTACTS = ("contacts", "wall_contacts", *_UNMAPPED)


def body_keys(record: Record, truth: dict[str, Any] | None) -> dict[str, Any]:
    """Return the summary's keys on where positions came from, and on how true they were.

    Args:
        record: The run.
        truth: A simulator's `positions` at the end, and any contacts that were counted.
    """
    scenario = record.scenario
    if not scenario.bases:
        return {}
    ways = zip(scenario.team.names, scenario.bases, record.travelled.tolist(), strict=True)
    driven = {name: way for name, base, way in ways if base.pose == "odometry"}
    keys: dict[str, Any] = {"believed_from": sorted({base.pose for base in scenario.bases})}
    astray = None
    if truth:
        blocks = scenario.team.named(record.jumps[-1].x).items()
        pairs = zip(blocks, truth["positions"], strict=True)
        errors = {name: math.dist(block, position) for (name, block), position in pairs}
        keys["true_errors"] = errors
        keys |= {key: int(truth[key]) for key in _CONTACTS if key in truth}
        if truth.get("closest") is not None:
            keys["min_true_separation"] = float(truth["closest"])
        astray = [name for name, error in errors.items() if error > scenario.limits.margin]
    return keys | {"bodies": {"driven_on_odometry": driven, "astray": astray}}


def astray_in_words(summary: dict[str, Any], margin: float) -> str:
    """Name the bodies that are truly not where a team that converged believes them."""
    astray = summary.get("bodies", {}).get("astray")
    if not (astray and summary["converged"]):
        return ""
    worst = max(summary["true_errors"].values())
    places = f"{worst:.2f} m from its place"
    if len(astray) > 1:
        places = f"up to {worst:.2f} m from their places"
    return f"{listed(astray)} truly ended {places} (the margin is {margin:.2g} m)"


def odometry_in_words(summary: dict[str, Any]) -> str:
    """Say whose positions rest on odometry alone, and for how far."""
    if not (driven := summary.get("bodies", {}).get("driven_on_odometry")):
        return ""
    whose = (
        "Positions" if len(driven) == len(summary["x"]) else f"The positions of {listed(driven)}"
    )
    return f"{whose} are from odometry alone, after up to {max(driven.values()):.1f} m of driving."


def body_facts(summary: dict[str, Any], *, walls: bool = False) -> dict[str, str]:
    """Word whichever keys on bodies a summary has. `walls` says that contacts with them count."""
    facts = {}
    if sources := summary.get("believed_from"):
        facts["Positions"] = f"believed, from {listed(POSE_SOURCES[key] for key in sources)}"
    if errors := summary.get("true_errors"):
        worst = max(errors, key=errors.get)
        facts["True error"] = f"at most {errors[worst]:.3f} m from body to block ({worst})"
    if "contacts" in summary:
        contacts = f"{summary['contacts'] or 'none'} between bodies"
        if walls:
            contacts += f", {summary.get('wall_contacts') or 'none'} with walls"
        for key, what in _UNMAPPED.items():
            if key in summary:
                contacts += f", {summary[key] or 'none'} with {what}"
        if "min_true_separation" in summary:
            contacts += f"; true centres came within {summary['min_true_separation']:.3f} m"
        facts["Contacts"] = contacts
    warned: dict[str, list[str]] = {}
    for name, warning in summary.get("warnings", {}).items():
        warned.setdefault(warning, []).append(name)
    if warned:
        warnings = (f"{listed(names)}: {warning}" for warning, names in warned.items())
        facts["Warnings"] = listed(warnings, SHOWN_WARNINGS)
    return facts
