"""A run's summary in words."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from hybrid_gd_ros.analysis.record.bodies import astray_in_words, body_facts, odometry_in_words
from hybrid_gd_ros.common.phrases import counted, duration, listed
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.problem.coverage.lloyd import LloydObjective
from hybrid_gd_ros.problem.jams import LEASH, jam_in_words
from hybrid_gd_ros.scenario.scenario import Scenario

_ENDS = {
    "limited": "Not converged: the team is jammed. It stopped after {}.",
    "converged": "Not converged: the run ended after {}, but its last round took the team "
    "beyond the tolerance again.",
    "diverged": "Diverged after {}.",
    "refuted": "Stopped after {}: the beta or K given for a python term proved false, so nothing "
    "is certified.",
    "failed": "Stopped after {}: your own law keeps failing.",
    "rounds": "Not converged after {}, which is all that `stop.rounds` allows.",
    "absent": "Not converged: after {}, the team can get no further without the robots that "
    "are gone for good.",
    "unfinished": "Not converged in the {} up to here; the run had not ended.",
}
SHOWN_ROBOTS = 12
SHOWN_CLUSTERS = 6
NOISE = 1e-12  # an L or an error [m] below this is only rounding


def headline(summary: dict[str, Any], scenario: Scenario) -> str:
    """Say in one line how a run ended, and how far that can be trusted."""
    sentences = _ending(summary, scenario), clusters_in_words(summary), odometry_in_words(summary)
    return " ".join(filter(None, sentences))


def _ending(summary: dict[str, Any], scenario: Scenario) -> str:
    length = f"{counted(summary['rounds'], 'round')} ({duration(summary['t'])})"
    if astray := astray_in_words(summary, scenario.limits.margin):
        return f"NOT arrived after {length}: {astray}."
    if summary["converged"]:
        return f"Converged{_found(summary, scenario)} in {length}."
    end = _ENDS[summary["end"]].format(length)
    blocked = summary.get("blocked", {})
    experiment = scenario.certificate.unproved or scenario.certificate.staleness
    if experiment and summary["end"] == "limited" and not blocked:
        end = f"Not converged: the team gets no nearer. It stopped after {length}."
    if any(LEASH in what for what in blocked.values()):
        taut = listed(summary["taut_edges"])
        end = f"Not converged: its leash holds the team back at {taut}. It stopped after {length}."
        blocked = {name: what for name, what in blocked.items() if what != [LEASH]}
    jam = f" {jam_in_words(blocked)}." if blocked else ""
    for deadlock in summary.get("deadlocks", ()):
        jam += f" {deadlock}."
    if obstruction := summary.get("obstruction"):
        jam = f" In the end, {obstruction}."
    return end + jam


def _last_objective(summary: dict[str, Any], scenario: Scenario) -> Objective:
    return scenario.mission.stage(summary.get("stage", 0)).optimisation.written


def _found(summary: dict[str, Any], scenario: Scenario) -> str:
    """Say what a team has converged to, unless that is the minimiser."""
    objective = _last_objective(summary, scenario)
    if objective.convex:
        return " to the best places in the workspace" if summary.get("held_by_workspace") else ""
    if isinstance(objective, LloydObjective):
        return " to a local optimum"
    known = objective.spectrum.beta_plus and scenario.limits.workspace is None
    return " to a global minimum" if known else " to a stationary point"


def clusters_in_words(summary: dict[str, Any]) -> str:
    """Name the clusters of a team that has ended in several."""
    clusters = summary.get("clusters", ())
    if len(clusters) < 2:
        return ""
    named = listed((f"[{listed(cluster)}]" for cluster in clusters), SHOWN_CLUSTERS)
    return f"The team is in {len(clusters):,} clusters, out of each other's range: {named}."


def slots_in_words(slots: dict[str, str]) -> str:
    """Say who takes which slot. A slot is named for the robot that it is written for."""
    moved = [f"{name} takes {slot}'s" for name, slot in slots.items() if name != slot]
    if not moved:
        return "each robot keeps its own place in the shape" if slots else ""
    text = f"{listed(moved, SHOWN_ROBOTS)} place in the shape"
    return text if len(moved) == len(slots) else f"{text}; the rest keep their own"


def separations(summary: dict[str, Any]) -> dict[str, str]:
    """Say how near blocks and bodies came, and how far edges stretched, where that was measured."""
    return {
        label: f"{summary[key]:.3f} m between {what}"
        for key, label, what in (
            ("min_separation", "Closest blocks", "centres"),
            ("longest_edge", "Longest edge", "blocks"),
            ("min_body_separation", "Closest bodies", "believed centres"),
        )
        if summary.get(key, math.inf) < math.inf
    }


def failures(summary: dict[str, Any]) -> dict[str, str]:
    """Say where a user's law or rule for talking first failed, and on which robots."""
    robots = defaultdict(list)
    for name, fault in summary.get("failures", {}).items():
        robots[fault].append(name)
    faults = [f"{fault} (on {listed(names, 4)})" for fault, names in robots.items()]
    return {"Your code failed": listed(faults, 3)} if faults else {}


def _distance(summary: dict[str, Any], scenario: Scenario) -> str:
    near = scenario.stop.near
    if math.isnan(summary["error"]):
        return "unknown"
    if summary["converged"] and summary["error"] >= near:
        return f"within {near:g} m when the timer last heard every robot"
    if summary["error"] < NOISE:
        return "0 m"
    spectrum = _last_objective(summary, scenario).spectrum
    proven = spectrum.beta_plus and spectrum.beta_proven
    return f"{'at most' if proven else 'about'} {summary['error']:.2g} m"


def describe(summary: dict[str, Any], scenario: Scenario) -> str:
    """Give the headline, the figures and the last blocks."""
    edge = summary.get("held_by_workspace")
    objective = _last_objective(summary, scenario)
    goal = "minimiser" if objective.spectrum.beta_plus and not edge else "optimum"
    if not (objective.spectrum.beta_plus or isinstance(objective, LloydObjective)):
        goal = "rest point"
    facts = {
        "L": f"{summary['L']:.6g}" if abs(summary["L"]) > NOISE else "0",
        f"From the {goal}": _distance(summary, scenario),
        "Rounds sat out": f"{summary['idle_fraction']:.1%}",
        "Messages": counted(summary["messages"], "block"),
    }
    if math.isnan(summary["L"]) and summary["end"] != "diverged":
        facts["L"] = "unknown, since some robot's last block was not heard"
    if summary["end"] == "refuted" or (summary.get("blocked") and not objective.convex):
        del facts[f"From the {goal}"]
    if edge:
        facts["Against the edge"] = listed(edge)
    if "stage" in summary:
        pose = "({:.3f}, {:.3f}), turned by {:.3f} rad".format(*summary["team_pose"])
        facts["The team's centre"] = "unknown" if math.isnan(summary["L"]) else pose
        if 0 < (count := len(scenario.mission.stages) - 1) >= summary["stage"]:
            facts["Stage"] = (
                f"{summary['stage']} of {count}: {scenario.mission.stage(summary['stage'])}"
            )
    if "slots" in summary:
        facts["Slots"] = slots_in_words(summary["slots"])
    if turns := summary.get("turns"):
        facts["Rounds talked in"] = listed(f"{name}: {count:,}" for name, count in turns.items())
    facts |= failures(summary)
    if summary["absent"]:
        facts["Absent at the end"] = listed(summary["absent"])
    if isinstance(scenario.objective, LloydObjective) and not scenario.mission.steerable:
        x = np.concatenate(list(summary["x"].values()))
        if idle := listed(scenario.team.names[robot] for robot in scenario.objective.idle(x)):
            facts["With an empty cell"] = idle
    facts |= separations(summary) | body_facts(summary, walls=bool(scenario.limits.floor))
    lines = [headline(summary, scenario), *(f"  {key:<19} {text}" for key, text in facts.items())]
    for name, block in list(summary["x"].items())[:SHOWN_ROBOTS]:
        more = " …" if len(block) > 6 else ""
        lines.append(f"  {name:<19}{' '.join(f'{value: 9.4f}' for value in block[:6])}{more}")
    if len(summary["x"]) > SHOWN_ROBOTS:
        lines.append(f"  … and {len(summary['x']) - SHOWN_ROBOTS:,} more; --json lists them all")
    return "\n".join(lines)
