"""What obstacles that are on no map cost a run: detours, and waits where no way was left."""

import math
from itertools import groupby
from typing import Any

import numpy as np

from hybrid_gd_ros.analysis.record.record import Jump, Record
from hybrid_gd_ros.common.phrases import duration

MOST_PLANS = 100  # lists of obstacles that are routed round anew, since each takes time
LEAST_DETOUR = 0.01  # [m] that is worth a word


def find_obstacles(record: Record) -> dict[str, Any]:
    """Return the findings on seen obstacles, or nothing for a team that has no lidar."""
    scenario = record.scenario
    if not any(base.scan_topic for base in scenario.bases):
        return {}
    spans = [list(jumps) for key, jumps in groupby(record.jumps, _situation) if key[0]]
    longest = sorted(spans, key=len, reverse=True)[:MOST_PLANS]
    detours = np.zeros(len(scenario.team))
    shut: dict[str, float] = {}
    for jumps in longest:
        first = jumps[0]
        task = record.task(first).arrived()
        if not task.has_routes:
            continue
        free = scenario.mission.task(first.decisions._replace(seen=())).arrived()
        extra = task.ways(first.x) - np.nan_to_num(free.ways(first.x))
        detours = np.maximum(detours, np.where(extra < math.inf, extra, 0))
        if obstruction := task.obstruction(first.x):
            shut[obstruction] = shut.get(obstruction, 0.0) + sum(jump.period for jump in jumps)
    named = zip(scenario.team.names, detours.tolist(), strict=True)
    last = record.jumps[-1].decisions.seen
    return {
        "obstacles": {
            "at_the_end": [[disc.centre.real, disc.centre.imag, disc.radius] for disc in last],
            "detours": {name: detour for name, detour in named if detour > LEAST_DETOUR},
            "obstructions": shut,
        }
    }


def obstacles_in_words(findings: dict[str, Any]) -> str:
    """Say what `find_obstacles` found to have cost time, if anything."""
    found = findings.get("obstacles", {})
    said = []
    if shut := found.get("obstructions"):
        worst = max(shut, key=shut.get)
        said.append(f"for {duration(shut[worst])}, {worst}")
    if detours := found.get("detours"):
        worst = max(detours, key=detours.get)
        said.append(f"going round made the way of {worst} up to {detours[worst]:.2f} m longer")
    return "; ".join(said)


def _situation(jump: Jump) -> tuple[object, int]:
    return jump.decisions.seen, jump.decisions.stage
