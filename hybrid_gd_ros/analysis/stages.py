"""How each stage of a mission, and each live order of each group, went."""

import math
from dataclasses import replace
from typing import Any

from hybrid_gd_ros.analysis.guarantees import Rise
from hybrid_gd_ros.analysis.record.record import Jump, Record
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.problem.decisions import DRIVEN, Decisions, Shape
from hybrid_gd_ros.problem.mission import Mission, goal_in_words, path_in_words, shape_in_words


def judge_stages(record: Record, rises: list[Rise]) -> list[dict[str, Any]]:
    """Return an entry for each stage that the record holds. Empty for a team that has none."""
    scenario = record.scenario
    mission = scenario.mission
    found = []
    for before, jumps in _spans(record) if mission.steerable else ():
        first, last = max(jumps[0].j - 1, 0), jumps[-1]
        number = last.decisions.stage
        what = _describe(mission, before, jumps[0].decisions, last.decisions)
        robots = [scenario.team.names[robot] for robot in jumps[0].decisions.robots or ()]
        if scenario.stop.stay and mission.is_last(number):  # leave out its idle time
            jumps = jumps[: _arrival(record, jumps) + 1]
        grouped = jumps[0].decisions.robots is not None
        found.append(
            {
                "stage": number,
                "what": f"{what} ({listed(robots) or 'no robots'})" if grouped else what,
                "first_round": first,
                "rounds": jumps[-1].j - first,
                "seconds": sum(jump.period for jump in jumps),
                "reached": record.reached(last) or (grouped and record.reached(jumps[-1])),
                "error": record.error(last) if last.known else math.nan,
                "rises": sum(first <= rise.round < last.j for rise in rises),
                "unexplained_rises": sum(first <= r.round < last.j and not r.cause for r in rises),
                "robots": robots if grouped else list(scenario.team.names),
            }
        )
    return found


def _spans(record: Record) -> list[tuple[Decisions, list[Jump]]]:
    """Return each stage's jumps as its group saw them, and the whole team's decisions before it."""
    spans: dict[tuple[int, str], tuple[Decisions, list[Jump]]] = {}
    before = Decisions()
    for jump in record.jumps:
        for index, part in enumerate(jump.decisions.parts()):
            own = replace(jump, decisions=part) if jump.decisions.others else jump
            key = part.stage, part.order if index else ""
            spans.setdefault(key, (before, []))[1].append(own)
        before = jump.decisions
    return list(spans.values())


def ordered_shape(before: Decisions, after: Decisions) -> Shape | None:
    """Return the new shape of a stage, unless a goal only loosened one that a cancel had left."""
    loosened = before.status.frozen and not (after.status.frozen or after.status.forming)
    return after.shape if after.shape != before.shape and not loosened else None


def _describe(mission: Mission, team_before: Decisions, first: Decisions, last: Decisions) -> str:
    goal = mission.goal(last if last.order == DRIVEN else first)
    if last.stage < len(mission.stages) or not goal:
        return str(mission.stage(last.stage))
    count = len(mission.team)
    members = first.groups[0].members(count)
    before = team_before.around(members[0]) if members else team_before
    if last.order == DRIVEN:
        return f"live: driven by cmd_vel to {goal_in_words(goal)}"
    if first.via:
        return f"live: follow {path_in_words(first.via)}"
    if before.groups[0].members(count) != members:
        return f"live: {'to' if first.goal else 'regroup at'} {goal_in_words(goal)}"
    if shape := ordered_shape(before, first):
        return f"live: form {shape_in_words(shape)}"
    return f"live: to {goal_in_words(goal)}"


def _arrival(record: Record, jumps: list[Jump]) -> int:
    """Return the index of the first of these jumps at which the team was there, or of the last."""
    return next((k for k, jump in enumerate(jumps) if record.reached(jump)), len(jumps) - 1)
