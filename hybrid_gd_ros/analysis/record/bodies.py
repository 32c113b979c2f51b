"""What a summary says of bodies: what the robots believed, and in a simulation what was true."""

import math
from typing import Any

from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.problem.bases.base import POSE_SOURCES
from hybrid_gd_ros.scenario.scenario import Scenario

SHOWN_WARNINGS = 3
_UNMAPPED = {"obstacle_contacts": "obstacles", "walker_contacts": "walkers"}


def beliefs(scenario: Scenario) -> dict[str, list[str]]:
    """Return the summary's key that says where the robots' positions came from."""
    sources = sorted({base.pose for base in scenario.bases})
    return {"believed_from": sources} if sources else {}


def truths(truth: dict[str, Any], blocks: dict[str, list[float]]) -> dict[str, Any]:
    """Return the summary's keys that compare a simulated world's truth with the last blocks."""
    pairs = zip(blocks.items(), truth["positions"], strict=True)
    keys = {
        "true_errors": {name: math.dist(block, position) for (name, block), position in pairs},
        "contacts": int(truth["contacts"]),
        "wall_contacts": int(truth["wall_contacts"]),
    }
    keys |= {key: int(truth[key]) for key in _UNMAPPED if key in truth}
    closest = truth["closest"]
    return keys if closest is None else keys | {"min_true_separation": float(closest)}


def body_facts(summary: dict[str, Any], *, walls: bool = False) -> dict[str, str]:
    """Word whichever keys on bodies a summary has. `walls` says that contacts with them count."""
    facts = {}
    if sources := summary.get("believed_from"):
        facts["Positions"] = f"believed, from {listed(POSE_SOURCES[key] for key in sources)}"
    if errors := summary.get("true_errors"):
        worst = max(errors, key=errors.get)
        facts["True error"] = f"at most {errors[worst]:.3f} m from body to block ({worst})"
        contacts = f"{summary['contacts'] or 'none'} between bodies"
        if walls:
            contacts += f", {summary['wall_contacts'] or 'none'} with walls"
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
