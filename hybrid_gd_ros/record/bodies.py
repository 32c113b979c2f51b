"""What a summary says of bodies: what the robots believed, and in a simulation what was true."""

from typing import Any

from hybrid_gd_ros.bases.base import POSE_SOURCES
from hybrid_gd_ros.phrases import listed
from hybrid_gd_ros.scenario.model import Scenario


def beliefs(scenario: Scenario) -> dict[str, list[str]]:
    """Return the summary's key that says where the robots' positions came from."""
    sources = sorted({base.pose for base in scenario.bases})
    return {"believed_from": sources} if sources else {}


def body_facts(summary: dict[str, Any]) -> dict[str, str]:
    """Word whichever keys on bodies a summary has."""
    facts = {}
    if sources := summary.get("believed_from"):
        facts["Positions"] = f"believed, from {listed(POSE_SOURCES[key] for key in sources)}"
    return facts
